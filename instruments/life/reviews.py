"""What the venue's own figures say that staff should look at. Each is a job, and opens a proceeding once."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from statistics import mean

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from instruments.events import trading_history
from instruments.exits.proceedings import open_proceeding
from instruments.exits.workflow import LOW_CAPITALISATION
from instruments.issuers.queries import live_instruments
from instruments.models import Instrument, Proceeding
from portal import clock
from portal.database import lock_until_commit
from portal.language.phrases import worded
from portal.rulebook.markets import Market, all_markets
from portal.templatetags import figures
from portal.web.facts import in_words

Kind = Proceeding.Kind


def _not_looked_at(instruments: QuerySet[Instrument], kinds: list[str], since: date) -> QuerySet[Instrument]:
    recent = Proceeding.objects.filter(Q(case__closed_at=None) | Q(case__closed_at__date__gte=since), kind__in=kinds)
    return instruments.exclude(pk__in=recent.values("instrument"))


@transaction.atomic
def review_instruments() -> None:
    lock_until_commit("instrument reviews")
    today = clock.today()
    for market in all_markets().values():
        if market.option("capitalisation_test", on=today):
            _test_capitalisation(market, today)
        if market.option("longest_suspension", on=today):
            _review_suspensions(market, today)


def _capitalisation_facts(values: list[Decimal], threshold: int) -> list[tuple[str, str]]:
    return [
        (_("Trading days"), str(len(values))),
        (_("Average capitalisation"), figures.quantity(int(mean(values)))),
        (_("Lowest"), figures.quantity(int(min(values)))),
        (_("Threshold"), figures.quantity(threshold)),
    ]


def _test_capitalisation(market: Market, today: date) -> None:
    """AIM Sec.201. One that staff set aside comes back after as many days again."""
    test = market.parameter("capitalisation_test", on=today)
    days, since = test.value["sessions"], market.calendar.add(today, -test.value["sessions"])
    shares = live_instruments().filter(
        market=market.code, instrument_class=next(iter(market.classes)), outstanding__isnull=False
    )
    shares = _not_looked_at(
        shares.filter(restriction__in=["", LOW_CAPITALISATION]), [Kind.RESTRICTION, Kind.LIFTING], since
    )
    prices = trading_history.get().closing_prices([each.isin for each in shares], since)
    for share in shares:
        values = [price * (share.outstanding or 0) for price in prices.get(share.isin, [])[-days:]]
        if len(values) < days:
            continue
        facts = worded(_capitalisation_facts, values, test.value["capitalisation"])
        if not share.restriction and mean(values) < test.value["capitalisation"]:
            open_proceeding(share, Kind.RESTRICTION, test.rule, facts, actor=None)
        elif (
            share.restriction and min(values) >= (lifting := market.parameter("capitalisation_lifting", on=today)).value
        ):
            open_proceeding(share, Kind.LIFTING, lifting.rule, facts, actor=None)


def _review_suspensions(market: Market, today: date) -> None:
    """SeDeX 235, ExtraMOT 231. A suspension that staff prolong is looked at again after as long."""
    limit = market.time_limit("longest_suspension", on=today)
    suspended = Instrument.objects.filter(
        market=market.code, status=Instrument.Status.SUSPENDED, is_delisting_decided=False
    )
    for instrument in suspended.exclude(
        proceedings__in=Proceeding.objects.filter(kind=Kind.REVOCATION, case__closed_at=None)
    ):
        last = instrument.proceedings.filter(kind=Kind.REVOCATION).first()
        start = max(
            instrument.suspended_on or today, last.case.closed_at.date() if last and last.case.closed_at else date.min
        )
        if limit.ends(start) <= today:
            open_proceeding(
                instrument,
                Kind.REVOCATION,
                limit.rule,
                [(_("Suspended since"), in_words(instrument.suspended_on))],
                actor=None,
            )


def proposed_groups(market: Market, today: date) -> Iterator[tuple[Instrument, str]]:
    """Each instrument's specialists' group, by its average daily turnover over the last months (AIM-2009 Art.16)."""
    groups, listed = (
        market.option("specialist_groups", on=today) or [],
        list(live_instruments().filter(market=market.code)),
    )
    since = market.time_limit("turnover_period", on=today).starts(today) if groups else today
    totals = trading_history.get().turnover([each.isin for each in listed], since) if groups else {}
    for each in listed:
        average = totals.get(each.isin, Decimal()) / max(market.calendar.count(max(since, each.first_day), today), 1)
        yield each, next((row["group"] for row in reversed(groups) if average > row["above"] or not row["above"]), "")
