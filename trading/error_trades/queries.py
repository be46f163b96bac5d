from datetime import timedelta

from django.db.models import QuerySet

from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.casework.queries import cases_for
from trading.error_trades.models import Answer, ErrorRequest, Item
from trading.orders.models import Fill, Trade
from trading.orders.numbers import seq_of
from trading.orders.queries import FIRM_VIEWERS

STAFF = (Role.SUPERVISION_STAFF,)
ASKERS = (*FIRM_VIEWERS, *STAFF)
# The kinds of contract that come from entering an order. An offer's have rules of their own.
ENTERED = (*Trade.ON_THE_BOOK, Trade.Kind.NEGOTIATED, Trade.Kind.REQUEST)
# Longer than any market's time limit, with a holiday in it.
RECENT = timedelta(days=7)


def requests_for(viewer: User) -> QuerySet[ErrorRequest]:
    return ErrorRequest.objects.filter(case__in=cases_for(viewer)).select_related("case", "firm", "instrument")


def answers_for(viewer: User) -> QuerySet[Answer]:
    return Answer.objects.filter(case__in=cases_for(viewer)).select_related(
        "case", "request__instrument", "request__firm"
    )


def items_of(request: ErrorRequest) -> list[Item]:
    return list(request.items.select_related("trade__instrument", "trade__correction", "counterparty"))


def is_multiple(items: list[Item]) -> bool:
    """The two sides of a quote are one entry."""
    return len({seq_of(each.order) for each in items}) > 1


def uncorrected_fills(firm: int) -> QuerySet[Fill]:
    fills = Fill.objects.filter(firm=firm, trade__trade_date__gte=clock.today() - RECENT, trade__kind__in=ENTERED)
    return fills.filter(trade__is_cancelled=False, trade__correction=None).select_related("trade__instrument")
