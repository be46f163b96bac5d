"""The filings that the calendar shows to be owed."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Max, QuerySet
from django.urls import reverse

from instruments.life.filing import ONLY_FOR, due_date, filing_rules
from instruments.models import Filing, Instrument, Issuer
from portal.rulebook.markets import Market, all_markets
from portal.rulebook.time_limits import add_months


@dataclass(frozen=True)
class Owed:
    kind: str
    subject: Instrument | Issuer
    due_on: date
    rule: str

    @property
    def url(self) -> str:
        if isinstance(self.subject, Issuer):
            return reverse("issuer_file", args=[self.subject.pk, self.kind])
        return reverse("instrument_file", args=[self.subject.isin, self.kind])


def owed_filings(instruments: QuerySet[Instrument], *, by: date) -> list[Owed]:
    """Those for some instruments, and their issuers, that are due by a day."""
    found: dict[tuple[str, Instrument | Issuer], Owed] = {}
    for market in all_markets().values():
        listed, rules = (
            instruments.filter(market=market.code).exclude(status=Instrument.Status.DELISTED),
            filing_rules(market),
        )
        for kind, find in (("annual_accounts", _accounts), ("green_report", _green_reports), ("coupon", _coupons)):
            for subject, due_on in find(listed, market) if kind in rules else []:
                if due_on <= by:
                    found.setdefault((kind, subject), Owed(kind, subject, due_on, rules[kind]["article"]))
    return sorted(found.values(), key=lambda each: each.due_on)


def _accounts(listed: QuerySet[Instrument], market: Market) -> Iterator[tuple[Instrument | Issuer, date]]:
    """A guarantor's stand for the issuer's."""
    issuers = Issuer.objects.filter(pk__in=listed.values("issuer"), filings__kind="annual_accounts")
    for issuer in issuers.annotate(year_end=Max("filings__day")):
        yield issuer, due_date(market, "annual_accounts", add_months(issuer.year_end, 12))


def _latest(listed: QuerySet[Instrument], kind: str) -> dict[int | None, Filing]:
    filings = Filing.objects.filter(kind=kind, instrument__in=listed).select_related("instrument")
    return {
        each.instrument_id: each for each in filings.order_by("instrument_id", "-day", "-pk").distinct("instrument_id")
    }


def _green_reports(listed: QuerySet[Instrument], market: Market) -> Iterator[tuple[Instrument | Issuer, date]]:
    green = listed.filter(labels__overlap=sorted(ONLY_FOR["green_report"]))
    reports = _latest(green, "green_report")
    for instrument in green:
        last = reports.get(instrument.pk)
        if last is None or Decimal(last.details["allocated"]) < 100:
            yield instrument, due_date(market, "green_report", last.day if last else instrument.first_day)


def _coupons(listed: QuerySet[Instrument], market: Market) -> Iterator[tuple[Instrument | Issuer, date]]:
    """A bond that has filed one owes the next. The day of a coupon that is in the price cannot be foreseen."""
    for last in _latest(listed, "coupon").values():
        if last.instrument and not last.details["is_cum"] and last.day < (last.instrument.maturity or date.max):
            yield last.instrument, due_date(market, "coupon", last.day)
