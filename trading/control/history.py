"""What the venue weighs before a measure: recent trading (AIM 6012), and who has broken down (Sec.660.3)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import ROUND_HALF_UP, Decimal

from django.db.models import Count, Q
from django.utils.translation import gettext as _

from instruments.models import Instrument
from membership.models import Report
from membership.queries import members_of
from portal import clock
from portal.rulebook.markets import Market
from portal.rulebook.time_limits import add_months
from portal.templatetags import figures
from trading.orders.models import DayPrice, Fill

MONTHS = 3


def _in_words(days: Sequence[DayPrice]) -> str:
    prices = [each.reference_price for each in days]
    change = (100 * (prices[-1] / prices[0] - 1)).quantize(Decimal("0.01"), ROUND_HALF_UP)
    text = _(
        "a volume of %(volume)s, traded on %(active)d of %(count)d days. "
        "Its reference price lay from %(low)s to %(high)s, and changed by %(change)s%% in all."
    )
    return text % {
        "volume": figures.quantity(sum(each.volume for each in days)),
        "active": sum(each.trade_count > 0 for each in days),
        "count": len(days),
        "low": figures.price(min(prices)),
        "high": figures.price(max(prices)),
        "change": figures.exact(f"{change:+}"),
    }


def recent_trading(instruments: Sequence[Instrument]) -> Iterator[str]:
    days: dict[str, list[DayPrice]] = defaultdict(list)
    since, isins = add_months(clock.today(), -MONTHS), [each.isin for each in instruments]
    for day in DayPrice.objects.filter(instrument__isin__in=isins, day__gte=since).order_by("day"):
        days[day.instrument_id].append(day)
    for each in instruments:
        words = _in_words(days[each.isin]) if days[each.isin] else _("no day has closed.")
        yield _("%(symbol)s in the last three months: %(words)s") % {"symbol": each.symbol, "words": words}


def breakdowns(market: Market) -> Iterator[str]:
    """Nothing while no member has reported one. Contracts are counted, since their values are in many currencies."""
    reports = Report.objects.filter(kind=Report.Kind.BREAKDOWN, case__closed_at=None, markets__contains=[market.code])
    if not (down := set(reports.values_list("firm", flat=True))):
        return
    facts = {"count": len(down), "members": members_of(market.code).count()}
    yield _("Members that report a breakdown: %(count)d of %(members)d.") % facts
    sides = Fill.objects.filter(
        trade__trade_date=market.calendar.add(clock.today(), -1),
        trade__instrument__market=market.code,
        trade__is_cancelled=False,
    ).aggregate(all=Count("pk"), theirs=Count("pk", filter=Q(firm__in=down)))
    if sides["all"]:
        share = (Decimal(100 * sides["theirs"]) / sides["all"]).quantize(Decimal("0.1"), ROUND_HALF_UP)
        yield _("They made %(share)s%% of the last session's purchases and sales.") % {"share": figures.exact(share)}
