"""One form for each measure. The pages add `TargetForm` to it, and the admin applies it to the rows chosen."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.providers.forms import InstrumentsField
from portal import clock
from portal.accounts.models import User
from portal.rulebook.calendars import to_microseconds
from portal.rulebook.markets import all_markets, get_market, market_choices
from portal.web.forms import PriceField, QuantityField, TextField, settle_conditions, show_only_when
from portal.web.vocabulary import choices
from trading.control.actions import intervene, tell_members
from trading.control.models import Intervention
from trading.control.targets import Target
from trading.control.wording import OPEN_ENDED_US
from trading.engine import measures, rules
from trading.engine.measures import AT_ONCE, BY_AUCTION, BY_CANCELLING, EXCEPTIONAL, STRESSED, Measure
from trading.units import MINUTE_US, to_basis_points, to_optional_units

DAY_MINUTES = 24 * 60
DELAYED = (rules.OPENING_AUCTION, rules.CALL, rules.CONTINUOUS, rules.CLOSING_AUCTION, rules.CLOSED)


def _classes() -> list[tuple[str, StrOrPromise]]:
    names = dict.fromkeys(name for market in all_markets().values() for name in market.classes)
    return [("", _("Every class")), *choices(names)]


class TargetForm(forms.Form):
    market = forms.ChoiceField(
        label=_("Market"), choices=lambda: [("", _("That of the instruments")), *market_choices()], required=False
    )
    instrument_class = forms.ChoiceField(label=_("Class"), choices=_classes, required=False)
    instruments = InstrumentsField(
        required=False, help_text=_("ISINs or symbols. Leave it empty for the whole market, or the whole class.")
    )

    field_order = ["market", "instrument_class", "instruments"]

    def clean(self) -> dict[str, Any]:
        data = super().clean() or self.cleaned_data
        if self.errors.keys().isdisjoint(TargetForm.base_fields):
            data["target"] = self._target(data["market"], data.get("instrument_class", ""), data["instruments"])
        return data

    def _target(self, code: str, instrument_class: str, instruments: list[Any]) -> Target:
        codes = {each.market for each in instruments} | ({code} if code else set())
        if len(codes) != 1:
            problem = (
                _("The instruments are not all on this one market.")
                if codes
                else _("Choose a market, or name instruments.")
            )
            raise ValidationError({"market": problem})
        market = get_market(codes.pop())
        if instrument_class and instrument_class not in market.classes:
            raise ValidationError({"instrument_class": _("%(market)s has no such class.") % {"market": market.name}})
        if instrument_class and any(each.instrument_class != instrument_class for each in instruments):
            raise ValidationError({"instrument_class": _("The instruments are not all of this class.")})
        return Target(market, instrument_class, instruments)


def _minutes(label: StrOrPromise, **options: Any) -> QuantityField:
    return QuantityField(label=label, **{"min_value": 1, "max_value": DAY_MINUTES} | options)


def _percent(label: StrOrPromise) -> PriceField:
    return PriceField(label=label, decimal_places=2, min_value=Decimal("0.01"), max_value=10_000, required=False)


def _price(label: StrOrPromise) -> PriceField:
    return PriceField(label=label, min_value=Decimal("0.000001"), required=False)


class MeasureForm(forms.Form):
    title: StrOrPromise
    explanation: StrOrPromise
    # One that changes the same books, which is all that a preview needs before the figures are typed.
    sample: Measure = measures.Announce()

    reason = TextField(label=_("Reason"), max_length=1000, help_text=_("It is published with the measure."))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"] = self.fields.pop("reason")

    @classmethod
    def measure(cls, data: dict[str, Any]) -> Measure:
        return cls.sample

    @classmethod
    def take(cls, target: Target, data: dict[str, Any], actor: User) -> Intervention:
        return intervene(target, cls.measure(data), reason=data["reason"], actor=actor)


class ProlongForm(MeasureForm):
    title = _("Prolong the phase")
    explanation = _("Continuous trading gives up the time where it can. Otherwise the close moves, within the day.")
    sample: Measure = measures.Delay(MINUTE_US)

    minutes = _minutes(_("By, in minutes"))

    @classmethod
    def measure(cls, data: dict[str, Any]) -> Measure:
        return measures.Delay(data["minutes"] * MINUTE_US, data.get("phase", ""))


class DelayForm(ProlongForm):
    title = _("Delay a phase")
    sample = measures.Announce()

    phase = forms.ChoiceField(label=_("Phase"), choices=lambda: choices(DELAYED), initial=rules.CONTINUOUS)


class AuctionForm(MeasureForm):
    title = _("Call an auction")
    explanation = _("Orders keep their places. Where a liquidity provider leads the market, it is a call phase.")
    sample = measures.CallAuction(MINUTE_US)

    minutes = _minutes(_("Length, in minutes"), initial=5)

    @classmethod
    def measure(cls, data: dict[str, Any]) -> Measure:
        return measures.CallAuction(data["minutes"] * MINUTE_US)


class LimitsForm(MeasureForm):
    title = _("Change the price limits")
    explanation = _(
        "For the rest of the day. A limit left empty stays. With all three empty, the usual ones come back."
    )

    order_limit = _percent(_("Orders, in % from the static price"))
    static_limit = _percent(_("Contracts, in % from the static price"))
    dynamic_limit = _percent(_("Contracts, in % from the dynamic price"))

    @classmethod
    def measure(cls, data: dict[str, Any]) -> Measure:
        given = (data[name] for name in ("order_limit", "static_limit", "dynamic_limit"))
        return measures.SetLimits(*(None if each is None else to_basis_points(each) for each in given))


class PricesForm(MeasureForm):
    title = _("Set the static or dynamic price")
    explanation = _(
        "The limits are measured from the new price. Orders on the book stay. Where a liquidity provider leads the "
        "market, give the static price alone: it is the base of the limit on orders until the provider quotes again."
    )
    sample = measures.SetPrices()

    static_price = _price(_("Static price"))
    dynamic_price = _price(_("Dynamic price"))

    def clean(self) -> dict[str, Any]:
        if not self.errors and self.measure(self.cleaned_data) == self.sample:
            self.add_error("static_price", _("Give one price, or both."))
        return self.cleaned_data

    @classmethod
    def measure(cls, data: dict[str, Any]) -> Measure:
        return measures.SetPrices(to_optional_units(data["static_price"]), to_optional_units(data["dynamic_price"]))


class SuspendForm(MeasureForm):
    title = _("Suspend trading")
    explanation = _("Until it is resumed. Orders keep their places, and can be cancelled.")
    sample = measures.Halt()


class ResumeForm(MeasureForm):
    title = _("Resume trading")
    explanation = _("An instrument that was suspended by name is resumed only by name. A crossed book gets an auction.")
    sample = measures.Resume(AT_ONCE)

    method = forms.ChoiceField(
        label=_("How"),
        widget=forms.RadioSelect,
        choices=[
            (BY_CANCELLING, _("After a phase in which orders can only be cancelled")),
            (BY_AUCTION, _("With an auction")),
            (AT_ONCE, _("Straight into continuous trading")),
        ],
    )
    minutes = _minutes(_("Length, in minutes"), initial=5, required=False)

    show_only_when("method", [BY_CANCELLING, BY_AUCTION], minutes)

    def clean(self) -> dict[str, Any]:
        settle_conditions(self)
        return self.cleaned_data

    @classmethod
    def measure(cls, data: dict[str, Any]) -> Measure:
        return measures.Resume(data["method"], (data["minutes"] or 0) * MINUTE_US)


class CloseForm(MeasureForm):
    title = _("Close early")
    explanation = _("Day orders expire and the day's prices are set. It cannot be undone, and trading opens next day.")
    sample = measures.CloseEarly()


class EndConditionsForm(MeasureForm):
    title = _("End stressed or exceptional conditions")
    explanation = _("The usual quoting obligations apply again at once.")

    conditions = forms.ChoiceField(
        label=_("Conditions"), choices=lambda: choices([STRESSED, EXCEPTIONAL]), widget=forms.RadioSelect
    )

    @classmethod
    def measure(cls, data: dict[str, Any]) -> Measure:
        return measures.EndRelief(data["conditions"])


class ConditionsForm(EndConditionsForm):
    title = _("Declare stressed or exceptional conditions")
    explanation = _("Stressed conditions reduce the obligations of those entitled. Exceptional ones lift everyone's.")

    minutes = _minutes(_("Length, in minutes"), required=False, help_text=_("Leave it empty to end them by hand."))

    @classmethod
    def measure(cls, data: dict[str, Any]) -> Measure:
        now_us = to_microseconds(clock.now())
        return measures.Relief(
            data["conditions"], now_us, now_us + ((data["minutes"] or 0) * MINUTE_US or OPEN_ENDED_US)
        )


class MessageForm(MeasureForm):
    title = _("Send members a message")
    explanation = _("It appears on their trading screens, and goes to their traders and compliance officers by email.")

    reason = TextField(label=_("Message"), max_length=1000)

    @classmethod
    def take(cls, target: Target, data: dict[str, Any], actor: User) -> Intervention:
        return tell_members(target, text=data["reason"], actor=actor)


MEASURES: dict[str, type[MeasureForm]] = {
    "suspend": SuspendForm,
    "resume": ResumeForm,
    "auction": AuctionForm,
    "prolong": ProlongForm,
    "delay": DelayForm,
    "close": CloseForm,
    "limits": LimitsForm,
    "prices": PricesForm,
    "conditions": ConditionsForm,
    "end_conditions": EndConditionsForm,
    "message": MessageForm,
}
