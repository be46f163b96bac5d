"""The day on which an instrument with a limited life stops trading (SeDeX 240, 241; ExtraMOT Sec.20)."""

from datetime import date

from instruments.terms.models import Instrument
from portal.casework.workflows import Deadline
from portal.rulebook.markets import Market


def delisting_date(
    market: Market,
    maturity: date | None,
    *,
    instrument_class: str = "",
    observation_day: date | None = None,
    conversion_ends: date | None = None,
    on: date,
) -> Deadline | None:
    """The first day on which it does not trade. None where it has no end, or the market no rule for one."""
    settling, trading, found = market.settlement_calendar, market.calendar, []
    for name, end in (("delisting", maturity), ("convertible_delisting", conversion_ends)):
        if end and (value := market.option(name, on=on)):
            found.append(
                Deadline(
                    trading.on_or_after(settling.add(end, -value["days_before"])), market.parameter(name, on=on).rule
                )
            )
    early = market.find("early_observation", on=on, variant=instrument_class)
    if (
        early
        and maturity
        and observation_day
        and observation_day <= settling.add(maturity, -early.value["days_before"])
    ):
        found.append(Deadline(trading.on_or_after(trading.add(observation_day, early.value["days_after"])), early.rule))
    return min(found, key=lambda each: each.day, default=None)


def follow_maturity(instrument: Instrument, *, on: date) -> None:
    """Set its delisting from its terms, unless a decision has set an earlier one."""
    early = (
        {}
        if instrument.is_kept
        else {"observation_day": instrument.observation_day, "conversion_ends": instrument.conversion_ends}
    )
    due = delisting_date(
        instrument.rules, instrument.maturity, instrument_class=instrument.instrument_class, **early, on=on
    )
    if instrument.is_delisting_decided and instrument.delists_on and (due is None or instrument.delists_on <= due.day):
        return
    instrument.delists_on, instrument.delisting_rule = (due.day, due.rule) if due else (None, "")
    instrument.is_delisting_decided = False
