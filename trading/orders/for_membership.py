"""What membership and instruments ask about orders."""

from collections.abc import Collection
from datetime import datetime

from django.db.models import Q

from instruments.models import Instrument
from membership.events import OrderFacts
from portal.rulebook.calendars import local_date
from trading.orders.models import Fill, Order


class MemberOrders:
    def count(
        self,
        *,
        firm: int | None = None,
        market: str | None = None,
        isin: str | None = None,
        customer: int | None = None,
    ) -> int:
        given = {"firm": firm, "instrument__market": market, "instrument": isin, "customer": customer}
        return Order.objects.filter(open_qty__gt=0, **{key: value for key, value in given.items() if value}).count()

    def market_of(self, isin: str) -> str:
        return Instrument.objects.filter(isin=isin).values_list("market", flat=True).first() or ""

    def numbers_under(self, firm: int, access_codes: Collection[str], numbers: Collection[int]) -> set[int]:
        return set(
            Order.objects.filter(firm=firm, access_code__in=access_codes, pk__in=numbers).values_list("pk", flat=True)
        )

    def after_deletion(
        self, deletion: int, firm: int, access_codes: Collection[str], named: Collection[int] | None, asked_at: datetime
    ) -> list[OrderFacts]:
        fills = Fill.objects.filter(firm=firm, trade__trade_date=local_date(asked_at))
        # Not "traded before it was asked": an order can trade in the moment that the request takes to arrive.
        traded = Q(pk__in=fills.values("order"), entered_at__lte=asked_at)
        concerned = Q(deletion=deletion) | (traded if named is None else Q(pk__in=named))
        orders = Order.objects.filter(concerned, firm=firm, access_code__in=access_codes).select_related("instrument")
        return [
            OrderFacts(
                id=order.pk,
                symbol=order.instrument.symbol,
                side=order.side,
                price=order.price,
                entered_at=order.entered_at,
                access_code=order.access_code,
                traded_qty=order.filled_qty,
                deleted_qty=order.qty - order.filled_qty if order.deletion == deletion else 0,
                status=order.get_status_display(),
            )
            for order in orders.order_by("pk")
        ]
