"""The public calculators of settlement. They call the code that contracts and fails use."""

from datetime import date
from fractions import Fraction
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from instruments.coupons.day_counts import DAY_COUNTS, FREQUENCIES
from instruments.coupons.schedule import Schedule
from instruments.terms.fields import class_choices
from portal.calculators.kinds import Calculator, DayField
from portal.rulebook.calendars import local_date
from portal.rulebook.currencies import all_currencies
from portal.rulebook.markets import MOST_SETTLEMENT_DAYS
from portal.rulebook.refusal import RuleViolation
from portal.web.forms import MomentField, PriceField, QuantityField
from portal.web.vocabulary import choices
from settlement.fails.timetable import BUY_IN, Timetable
from settlement.procedures.models import Procedure

SYSTEMS = {"domestic": "monte_titoli", "icsd": "euroclear_clearstream"}


class OfAnInstrument(Calculator):
    currency = forms.ChoiceField(
        label=_("Currency"), choices=lambda: [("", _("The market's own")), *choices(all_currencies())], required=False
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["class"] = forms.ChoiceField(
            label=_("Class"), choices=[("", _("Any")), *class_choices()], required=False
        )
        self.order_fields(["market", "class"])

    def instrument(self) -> tuple[str, str]:
        """Its class and currency."""
        if self.cleaned_data["class"] not in ("", *self.rules.classes):
            raise ValidationError({"class": _("Choose one of this market's classes.")})
        return self.cleaned_data["class"], self.cleaned_data["currency"] or self.rules.currency


class SettlementDate(OfAnInstrument):
    name, title = "settlement-date", _("Settlement date")
    trade_date = DayField(label=_("Trade date"))
    days = QuantityField(
        label=_("Days to settlement, if its Notice gives its own"),
        min_value=1,
        max_value=MOST_SETTLEMENT_DAYS,
        required=False,
    )

    def answer(self) -> dict[str, Any]:
        market, day, (name, currency) = self.rules, self.cleaned_data["trade_date"], self.instrument()
        if not market.calendar.is_open(day):
            raise RuleViolation(market.articles["sessions"], _("The market is closed on that day."))
        usual = market.parameter("settlement_days", on=max(day, market.since), variant=name)
        return {
            "date": market.settlement_date(day, name, currency, self.cleaned_data["days"] or usual.value),
            "rule": usual.rule,
        }


class FailTimetable(OfAnInstrument):
    name, title = "fail-timetable", _("Timetable of a fail")
    words = Calculator.words | {
        "earliest_notice": _("First day for the notice"),
        "notice": _("The notice counts as sent on"),
        "last_delivery": _("Last day to settle"),
        "execution": _("Execution day"),
        "cash_settlement": _("End of validity, and cash settlement"),
    }
    kind = forms.ChoiceField(label=_("Procedure"), choices=Procedure.Kind)
    system = forms.ChoiceField(
        label=_("Settlement system"),
        choices=[("domestic", _("Domestic")), ("icsd", _("International (ICSD)"))],
        required=False,
    )
    settlement_date = DayField(label=_("Settlement date"))
    notice_at = MomentField(label=_("Notice sent at"), required=False, help_text=_("If empty, at the first chance."))

    def answer(self) -> dict[str, Any]:
        data, market, kind = self.cleaned_data, self.rules, self.cleaned_data["kind"]
        system, day = SYSTEMS[data["system"] or "domestic"], data["settlement_date"]
        if system not in market.parameter("settlement_systems", on=max(day, market.since)).value:
            raise ValidationError({"system": _("This market does not settle there.")})
        timetable = Timetable(market, day, system, *self.instrument())
        first = timetable.first_notice(kind)
        dates = timetable.dates(kind, data["notice_at"] or first)
        return {
            "earliest_notice": local_date(first),
            "notice": dates.notice_day,
            "last_delivery": dates.last_delivery,
            "execution": local_date(dates.executes_at),
            **({"cash_settlement": timetable.valid_until} if kind == BUY_IN else {}),
            "rule": timetable.rule(kind),
        }


class AccruedInterest(Calculator):
    name, title = "accrued-interest", _("Accrued interest")
    words = {"per_100": _("Interest, for 100 of nominal value")}
    market = None  # type: ignore[assignment]
    convention = forms.ChoiceField(label=_("Day count"), choices=choices(DAY_COUNTS))
    rate = PriceField(label=_("Coupon, in percent a year"), min_value=0, max_value=100)
    frequency = forms.TypedChoiceField(label=_("Coupons a year"), choices=choices(map(str, FREQUENCIES)), coerce=int)
    period_start = DayField(label=_("First day of the period"))
    period_end = DayField(label=_("End of the period"))
    settlement_date = DayField(label=_("Settlement date"))
    is_last = forms.BooleanField(label=_("It is an irregular last period, and not a first one"), required=False)
    is_ex = forms.BooleanField(label=_("It settles ex coupon"), required=False)

    def answer(self) -> dict[str, Any]:
        data = self.cleaned_data
        period: tuple[date, date] = (data["period_start"], data["period_end"])
        if not period[0] <= data["settlement_date"] < period[1]:
            raise ValidationError({"settlement_date": _("Give a day from the period's first, and before its end.")})
        schedule = Schedule(period[0] if data["is_last"] else period[1], data["frequency"], data["convention"])
        return {
            "per_100": str(
                schedule.accrued(Fraction(data["rate"]), period, data["settlement_date"], is_ex=data["is_ex"])
            )
        }
