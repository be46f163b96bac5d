"""The end of the day, and later changes to it. Celery jobs call these each minute, and they are safe to repeat."""

from collections import defaultdict
from decimal import Decimal

from django.db import transaction
from django.db.models import Count, F, Q, Sum
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.database import lock_until_commit
from portal.notifications.actions import notify
from settlement.models import TO_SETTLE, DayClose, Restatement, Statement
from trading.orders.models import Amendment, Fill, MarketDay, Side
from trading.orders.queries import FIRM_VIEWERS

LOCK = "statements"


def close_ended_days() -> None:
    """A day is due once the journal holds its end, so none of its contracts can still be on the way."""
    for market_day in MarketDay.objects.filter(close=None).order_by("day"):
        close_day(market_day)


@transaction.atomic
def close_day(market_day: MarketDay) -> None:
    lock_until_commit(LOCK)
    close, is_new = DayClose.objects.get_or_create(market_day=market_day)
    if not is_new:
        return
    statements = _state(close)
    record("day.closed", close, actor=None, statements=len(statements))
    text = _("%(market)s has closed for %(day)s, and your firm's statement is ready.")
    notify(
        User.objects.with_role([Role.BACK_OFFICE], {statement.firm_id for statement in statements}),
        text % {"market": market_day.get_market_display(), "day": date_format(market_day.day)},
        reverse("statements"),
    )


def _state(close: DayClose) -> list[Statement]:
    """Write the day's statements, in place of any that it had."""
    fills = Fill.objects.filter(
        TO_SETTLE, trade__trade_date=close.market_day.day, trade__instrument__market=close.market_day.market
    )
    totals = fills.values(
        "firm_id", settlement_date=F("trade__settlement_date"), currency=F("trade__instrument__currency")
    ).annotate(
        contract_count=Count("trade", distinct=True),
        to_pay=Sum("trade__amount", filter=Q(side=Side.BUY), default=Decimal()),
        to_receive=Sum("trade__amount", filter=Q(side=Side.SELL), default=Decimal()),
    )
    close.statements.all().delete()
    return Statement.objects.bulk_create(Statement(close=close, **row) for row in totals.order_by("firm_id"))


@transaction.atomic
def follow_amendments() -> None:
    """Tell the firms of each contract that the venue has cancelled or corrected, and restate a day that has closed."""
    lock_until_commit(LOCK)
    amendments = list(Amendment.objects.filter(restatement=None).select_related("trade__instrument"))
    Restatement.objects.bulk_create(Restatement(amendment=each) for each in amendments)
    days = {f"{each.trade.instrument.market}/{each.trade.trade_date}" for each in amendments}
    for close in DayClose.objects.filter(market_day__in=days):
        record("day.restated", close, actor=None, before=list(close.statements.values()), statements=len(_state(close)))
    by_firm = defaultdict(list)
    for each in amendments:
        for firm in set(each.trade.fills.values_list("firm", flat=True)):
            by_firm[firm, each.trade.instrument, each.rule].append(each)
    for (firm, instrument, rule), found in by_firm.items():
        if len(found) == 1:
            text, url = _("Trade %(number)d in %(symbol)s: %(what)s (%(rule)s)."), found[0].trade.get_absolute_url()
        else:
            text, url = (
                _("The venue has cancelled or corrected %(count)d of your contracts in %(symbol)s (%(rule)s)."),
                f"{reverse('trades')}?q={instrument.isin}",
            )
        facts = {
            "number": found[0].trade_id,
            "what": found[0],
            "count": len(found),
            "symbol": instrument.symbol,
            "rule": rule,
        }
        notify(User.objects.with_role(FIRM_VIEWERS, [firm]), text % facts, url)
