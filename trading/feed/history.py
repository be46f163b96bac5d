"""An instrument's published trades, and the chart drawn from them."""

from datetime import timedelta
from typing import Any

from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import F, Max, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import TruncMinute
from django.utils import timezone

from portal import clock
from portal.templatetags.figures import trim
from trading.orders.models import Amendment, DayPrice, Trade

PAST = timedelta(days=366)


def published_trades(isin: str) -> QuerySet[Trade]:
    is_out = Q(published_at=F("executed_at")) | Q(published_at__lte=clock.now())
    return Trade.objects.filter(is_out, instrument__isin=isin)


def tape_of(isin: str) -> QuerySet[Trade]:
    """Each with `amended_at` and, if its price was corrected, `corrected_from`."""
    amendments = Amendment.objects.filter(trade=OuterRef("pk"))
    return published_trades(isin).annotate(
        amended_at=Subquery(amendments.reverse().values("at")[:1]),
        corrected_from=Subquery(amendments.exclude(price=None).values("old_price")[:1]),
    )


def chart_of(isin: str) -> dict[str, Any]:
    """Each point is a time, the last price and the volume. Like the day's totals, it holds only the book's trades."""
    today = clock.today()
    trades = Trade.objects.filter(
        instrument__isin=isin, trade_date=today, kind__in=Trade.ON_THE_BOOK, is_cancelled=False
    )
    by_minute = trades.annotate(minute=TruncMinute("executed_at")).values("minute").order_by("minute")
    minutes = list(by_minute.annotate(prices=ArrayAgg("price", order_by="id"), volume=Sum("qty"), last=Max("id")))
    days = DayPrice.objects.filter(instrument__isin=isin, day__gte=today - PAST).order_by("day")
    return {
        "day": today.isoformat(),
        "today": [
            [timezone.localtime(each["minute"]).isoformat(), f"{trim(each['prices'][-1]):f}", int(each["volume"])]
            for each in minutes
        ],
        "last_trade": max((each["last"] for each in minutes), default=0),
        "days": [[each.day.isoformat(), f"{trim(each.reference_price):f}", int(each.volume)] for each in days],
    }
