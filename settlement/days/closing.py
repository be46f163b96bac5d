"""The end of the day. Celery jobs call these each minute, and they are safe to repeat."""

from collections import defaultdict

from django.db import transaction
from django.db.models import Count, Exists, OuterRef, QuerySet, Sum
from django.urls import reverse

from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.database import refresh_statistics
from portal.language.phrases import phrase, worded
from portal.notifications.actions import notify
from settlement.access import ACTORS
from settlement.balances.netting import net
from settlement.contracts.confirming import confirm_trades, in_commits
from settlement.contracts.models import Contract, DayTerms
from settlement.days.models import DayClose, Statement
from settlement.locking import lock_balances
from trading.orders.models import MarketDay, Trade
from trading.orders.queries import ended_days


def closed_terms() -> QuerySet[DayTerms]:
    closes = DayClose.objects.filter(market_day__market=OuterRef("market"), market_day__day=OuterRef("trade_date"))
    return DayTerms.objects.filter(Exists(closes))


def close_ended_days() -> None:
    """A day is due once the journal holds its end, so none of its contracts can still be on the way."""
    for market_day in ended_days().filter(close=None).order_by("day"):
        close_day(market_day)
    confirm_trades(Trade.objects.filter(trade_date=clock.today()))


def close_day(market_day: MarketDay) -> None:
    """In many commits. One that is cut short goes on where it stopped."""
    confirm_trades(Trade.objects.filter(trade_date=market_day.day))
    of_day = DayTerms.objects.filter(market=market_day.market, trade_date=market_day.day)
    if of_day.exists():
        refresh_statistics(Contract, DayTerms)
    for some in in_commits(list(of_day.annotate(Count("contracts")).values_list("pk", "contracts__count"))):
        with transaction.atomic():
            lock_balances()
            net(list(DayTerms.objects.filter(pk__in=some).select_related("instrument")))
    _finish(market_day)


@transaction.atomic
def _finish(market_day: MarketDay) -> None:
    lock_balances()
    close, is_new = DayClose.objects.get_or_create(market_day=market_day)
    if not is_new:
        return
    statements = write_statements(close)
    record("day.closed", close, actor=None, statements=len(statements))
    text = phrase("%(market)s has closed for %(day)s. Your firm's confirmations and balances are ready.")
    notify(
        User.objects.with_role(ACTORS, {statement.firm_id for statement in statements}),
        text % {"market": worded(market_day.get_market_display), "day": market_day.day},
        reverse("statements"),
    )


def write_statements(close: DayClose) -> list[Statement]:
    """In place of any that the day had."""
    day = close.market_day
    contracts = Contract.objects.filter(terms__market=day.market, terms__trade_date=day.day, qty__gt=0).order_by()
    pairs = contracts.values_list("buyer", "seller", "terms__settlement_date", "terms__currency")
    totals: dict[tuple[object, ...], Statement] = defaultdict(
        lambda: Statement(close=close, contract_count=0, to_pay=0, to_receive=0)
    )
    for buyer, seller, settles, currency, amount, count in pairs.annotate(Sum("amount"), Count("pk")).iterator():
        totals[buyer, settles, currency].to_pay += amount
        totals[seller, settles, currency].to_receive += amount
        for firm in {buyer, seller}:
            statement = totals[firm, settles, currency]
            statement.firm_id, statement.settlement_date, statement.currency = firm, settles, currency
            statement.contract_count += count
    close.statements.all().delete()
    return Statement.objects.bulk_create(totals[key] for key in sorted(totals))
