"""What instruments asks about past trading."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet, Sum

from trading.feed.models import BookSummary
from trading.orders.models import DayPrice, Trade


def _standing() -> QuerySet[Trade]:
    return Trade.objects.filter(is_cancelled=False).exclude(kind__in=Trade.TRADES_BACK)


class History:
    def last_trade_day(self, isin: str) -> date | None:
        return _standing().filter(instrument__isin=isin).values_list("trade_date", flat=True).first()

    def closing_prices(self, isins: Collection[str], since: date) -> dict[str, list[Decimal]]:
        found: dict[str, list[Decimal]] = defaultdict(list)
        closes = DayPrice.objects.filter(instrument__isin__in=isins, day__gte=since).order_by("day")
        for isin, price in closes.values_list("instrument_id", "reference_price"):
            found[str(isin)].append(price)
        return found

    def turnover(self, isins: Collection[str], since: date) -> dict[str, Decimal]:
        trades = _standing().filter(instrument__isin__in=isins, trade_date__gte=since).order_by()
        return dict(trades.values_list("instrument_id").annotate(Sum("amount")))

    def reference_price(self, isin: str) -> Decimal | None:
        book = BookSummary.objects.filter(instrument__isin=isin).first()
        return Decimal(book.detail["reference_price"]) if book and book.detail else None
