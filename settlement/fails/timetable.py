"""The dates of a fail. Each is counted from its own start, then moved on if the market is closed (Sec.502.3)."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from portal.rulebook.calendars import ROME, local_date, local_moment
from portal.rulebook.markets import Market, Parameter
from portal.rulebook.refusal import RuleViolation
from settlement.contracts.models import DayTerms

BUY_IN, SELL_OUT = "buy_in", "sell_out"


def moment_in_words(moment: datetime) -> str:
    local = timezone.localtime(moment)
    return date_format(local) if local.time() == time.min else date_format(local, "DATETIME_FORMAT")


def _time(value: object) -> time:
    return time.fromisoformat(str(value))


@dataclass(frozen=True)
class Dates:
    notice_day: date
    last_delivery: date
    executes_at: datetime


@dataclass(frozen=True)
class Timetable:
    market: Market
    settlement_date: date
    system: str
    instrument_class: str = ""
    currency: str = "EUR"

    @classmethod
    def of(cls, terms: DayTerms) -> Timetable:
        return cls(terms.rules, terms.settlement_date, terms.system, terms.instrument.instrument_class, terms.currency)

    def _parameter(self, name: str) -> Parameter:
        variant = self.system if name == SELL_OUT else self.instrument_class
        return self.market.parameter(name, on=max(self.settlement_date, self.market.since), variant=variant)

    def after(self, start: date, days: int) -> date:
        return self.market.calendar.on_or_after(self.market.calendar_for(self.currency).add(start, days))

    def rule(self, kind: str) -> str:
        return self._parameter(kind).rule

    def allows(self, kind: str) -> bool:
        return bool(self._parameter(kind).value)

    def _figures(self, kind: str) -> Any:
        if not self.allows(kind):
            raise RuleViolation(self.rule(kind), _("These instruments are not bought in. Ask for buyer protection."))
        return self._parameter(kind).value

    def first_notice(self, kind: str) -> datetime:
        figures = self._figures(kind)
        starts = figures.get("notice_from") or self._parameter("end_of_settlement").value
        return local_moment(self.after(self.settlement_date, figures["notice_days"]), _time(starts))

    def dates(self, kind: str, notice_at: datetime) -> Dates:
        figures, first, day = self._figures(kind), self.first_notice(kind), local_date(notice_at)
        if notice_at < first:
            reason = _("It is too early. The notice may be sent from %(first)s.") % {"first": moment_in_words(first)}
            raise RuleViolation(self.rule(kind), reason)
        is_open = self.market.calendar.is_open(day) and self.market.calendar_for(self.currency).is_open(day)
        if not is_open or notice_at.astimezone(ROME).time() > _time(figures["cut_off"]):
            day = self.after(day, 1)
        execution = local_moment(
            self.after(day, figures["execution_days"]), _time(figures.get("execution_from", time.min))
        )
        return Dates(day, self.after(day, figures["delivery_days"]), execution)

    @property
    def validity_rule(self) -> str:
        return self._parameter("end_of_validity").rule

    @property
    def valid_until(self) -> date:
        return self.after(self.settlement_date, self._parameter("end_of_validity").value)


def end_of_validity(terms: DayTerms) -> date:
    return Timetable.of(terms).valid_until
