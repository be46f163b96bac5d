"""The end of the day. A Celery job calls this each minute, and it is safe to repeat."""

from decimal import Decimal

from django.db import transaction
from django.db.models import Count, F, Q, Sum
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.notifications.actions import notify
from settlement.models import DayClose, Statement
from trading.orders.models import Fill, MarketDay, Side


def close_ended_days() -> None:
    """A day is due once the journal holds its end, so none of its contracts can still be on the way."""
    for market_day in MarketDay.objects.filter(close=None).order_by("day"):
        close_day(market_day)


@transaction.atomic
def close_day(market_day: MarketDay) -> None:
    close, is_new = DayClose.objects.get_or_create(market_day=market_day)
    if not is_new:
        return
    fills = Fill.objects.filter(trade__trade_date=market_day.day, trade__instrument__market=market_day.market)
    totals = fills.values(
        "firm_id", settlement_date=F("trade__settlement_date"), currency=F("trade__instrument__currency")
    ).annotate(
        contract_count=Count("trade", distinct=True),
        to_pay=Sum("trade__amount", filter=Q(side=Side.BUY), default=Decimal()),
        to_receive=Sum("trade__amount", filter=Q(side=Side.SELL), default=Decimal()),
    )
    statements = Statement.objects.bulk_create(Statement(close=close, **row) for row in totals.order_by("firm_id"))
    record("day.closed", close, actor=None, statements=len(statements))
    text = _("%(market)s has closed for %(day)s, and your firm's statement is ready.")
    notify(
        User.objects.with_role([Role.BACK_OFFICE], {statement.firm_id for statement in statements}),
        text % {"market": market_day.get_market_display(), "day": date_format(market_day.day)},
        reverse("statements"),
    )
