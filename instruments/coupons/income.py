"""One instrument's interest and payments, from its terms and what its issuer has filed. A filing comes first."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from instruments.coupons.day_counts import ACTUAL
from instruments.coupons.schedule import Schedule
from instruments.models import Filing, Instrument
from portal.rulebook.calendars import ONE_DAY

KINDS = (
    *("coupon", "periodic_amount", "dividend", "pool_factor"),
    *("partial_redemption", "early_redemption", "settlement_amount"),
)
PAR = 100


class UnknownCoupon(Exception):
    """A floating coupon has not been filed for the period."""


@dataclass(frozen=True)
class Payment:
    kind: str
    # It belongs to whoever should hold the instrument at the end of this day.
    record_date: date
    paid_on: date
    # For each instrument, or each unit of nominal value.
    per_unit: Fraction

    @property
    def key(self) -> str:
        return f"{self.kind}/{self.record_date}"


def _day(filing: Filing, name: str) -> date:
    return date.fromisoformat(filing.details[name])


class Income:
    def __init__(self, instrument: Instrument, filings: Collection[Filing]) -> None:
        self.instrument, self.calendar = instrument, instrument.rules.calendar_for(instrument.currency)
        # One about the same day as an earlier one of its kind replaces it.
        latest = {(each.kind, each.day): each for each in sorted(filings, key=lambda each: each.pk)}
        self.filed = {kind: [latest[key] for key in sorted(latest) if key[0] == kind] for kind in KINDS}
        has_dates = instrument.coupon_frequency and (instrument.first_coupon or instrument.maturity)
        self.schedule = Schedule.of(instrument) if has_dates else None

    @classmethod
    def of_each(cls, instruments: Collection[Instrument]) -> dict[str, Income]:
        filings = defaultdict(list)
        for filing in Filing.objects.filter(instrument__in=instruments, kind__in=KINDS):
            filings[filing.instrument_id].append(filing)
        return {each.isin: cls(each, filings[each.pk]) for each in instruments}

    @classmethod
    def of(cls, instrument: Instrument) -> Income:
        return cls.of_each([instrument])[instrument.isin]

    def pool_factor(self, day: date) -> Decimal:
        known = [Decimal(each.details["pool_factor"]) for each in self.filed["pool_factor"] if each.day <= day]
        return known[-1] if known else Decimal(1)

    def _filed_coupon(self, day: date) -> Filing | None:
        covering = [each for each in self.filed["coupon"] if _day(each, "starts") <= day < each.day]
        return max(covering, key=lambda each: each.pk, default=None)

    def _record_date(self, period_end: date) -> date:
        return self.calendar.add(period_end, -(self.instrument.ex_coupon_days or 0) - 1)

    def accrued(self, day: date) -> Decimal:
        """For 100 of nominal value, in a contract that settles on a day."""
        schedule = self.schedule
        if filing := self._filed_coupon(day):
            period = (_day(filing, "starts"), filing.day)
            schedule = schedule or Schedule(filing.day, 1, self.instrument.day_count or ACTUAL)
            years = schedule.years(*period)
            if filing.details["is_cum"] or not years:
                return Decimal()
            rate = Fraction(filing.details["rate"]) / years
        elif schedule and (regular := schedule.period_of(day)):
            if self.instrument.coupon_rate is None:
                raise UnknownCoupon
            period, rate = regular, Fraction(self.instrument.coupon_rate)
        else:
            return Decimal()
        is_ex = bool(self.instrument.ex_coupon_days) and day > self._record_date(period[1])
        return schedule.accrued(rate, period, day, is_ex=is_ex)

    def payments(self, first: date, last: date) -> list[Payment]:
        """Those with a record date from one day to another, but for the final redemption."""
        found = (*self._coupons(first, last), *self._amounts(), *self._repayments())
        due = (each for each in found if first <= each.record_date <= last and each.per_unit > 0)
        return sorted(due, key=lambda each: each.record_date)

    def _coupons(self, first: date, last: date) -> Iterator[Payment]:
        for filing in self.filed["coupon"]:
            if self._filed_coupon(filing.day - ONE_DAY) == filing:
                paid_on = _day(filing, "paid_on")
                record = self.calendar.add(paid_on, -1) if filing.details["is_cum"] else self._record_date(filing.day)
                yield self._coupon(record, paid_on, Fraction(filing.details["rate"]))
        schedule, rate = self.schedule, self.instrument.coupon_rate
        day = max(first, self.instrument.accrues_from or first)
        while schedule and rate and day <= last and (period := schedule.period_of(day)):
            day = period[1]
            if not self._filed_coupon(day - ONE_DAY):
                paid_on = self.calendar.on_or_after(day)
                yield self._coupon(self._record_date(day), paid_on, Fraction(rate) * schedule.years(*period))

    def _coupon(self, record_date: date, paid_on: date, percent: Fraction) -> Payment:
        return Payment("coupon", record_date, paid_on, percent * Fraction(self.pool_factor(record_date)) / PAR)

    def _amounts(self) -> Iterator[Payment]:
        for filing in (*self.filed["periodic_amount"], *self.filed["dividend"]):
            yield Payment(filing.kind, filing.day, _day(filing, "paid_on"), Fraction(filing.details["amount"]))

    def _repayments(self) -> Iterator[Payment]:
        for filing in (*self.filed["pool_factor"], *self.filed["partial_redemption"]):
            if filing.kind == "pool_factor":
                part = Fraction(self.pool_factor(filing.day - ONE_DAY) - self.pool_factor(filing.day))
            else:
                part = Fraction(filing.details.get("repaid") or 0) / PAR
            yield Payment(filing.kind, self.calendar.add(filing.day, -1), self.calendar.on_or_after(filing.day), part)

    def redemption_price(self) -> Decimal | None:
        """As it is quoted. A bond is redeemed at par, unless its issuer has filed another price."""
        instrument = self.instrument
        for filing in (*self.filed["settlement_amount"], *self.filed["early_redemption"]):
            if filing.day == instrument.maturity and filing.details["amount"] is not None:
                return Decimal(filing.details["amount"])
        return Decimal(PAR) if instrument.rules.classes[instrument.instrument_class].quoted_per == PAR else None
