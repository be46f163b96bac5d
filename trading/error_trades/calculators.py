"""The public calculators of error trades. They call the code that the worksheet and the decision use."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from instruments.terms.fields import class_choices
from portal import clock
from portal.calculators.kinds import Calculator, DayField
from portal.rates.queries import latest_rate
from portal.rulebook.currencies import all_currencies
from portal.rulebook.markets import all_markets
from portal.templatetags.figures import trim
from portal.web.forms import PriceField, QuantityField
from portal.web.vocabulary import choices
from trading.engine.commands import Terms
from trading.error_trades.fee import error_fee
from trading.error_trades.forms import LEAST_PRICE
from trading.error_trades.thresholds import CONTINUOUS, PHASES, UNDERLYINGS, Scale

USUAL = ("", _("The market's usual one"))


class Switch(forms.BooleanField):
    """As text in a query, where anything but true or false is a mistake."""

    widget = forms.Select(choices=[("false", _("No")), ("true", _("Yes"))])

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, **options)

    def to_python(self, value: Any) -> bool:
        if str(value or "false").lower() not in ("true", "false"):
            raise ValidationError(_("Give true or false."))
        return str(value).lower() == "true"


class OfAnError(Calculator):
    multiple_orders = Switch(label=_("From more than one order"))

    @property
    def day(self) -> date:
        return max(clock.today(), self.rules.since)


class ErrorFee(OfAnError):
    name, title = "error-fee", _("Fee for handling an error")
    words = Calculator.words | {"fee": _("Fee, in euro")}
    counterparties = QuantityField(label=_("Counterparties"), min_value=1)
    contracts = QuantityField(label=_("Contracts"), min_value=1)
    field_order = ["market", "counterparties", "contracts"]

    def answer(self) -> dict[str, Any]:
        counts = {name: self.cleaned_data[name] for name in ("counterparties", "contracts")}
        if counts["counterparties"] > counts["contracts"]:
            raise ValidationError({"counterparties": _("There cannot be more counterparties than contracts.")})
        fee, rule = error_fee(self.rules, self.day, is_multiple=self.cleaned_data["multiple_orders"], **counts)
        return {"fee": fee, "rule": rule}


def _of_any_market(name: str) -> list[str]:
    today = clock.today()
    return list(dict.fromkeys(each for market in all_markets().values() for each in getattr(market, name)(on=today)))


class ErrorThresholds(OfAnError):
    name, title = "error-thresholds", _("Thresholds of an error")
    words = Calculator.words | {
        "percent": _("Widest divergence, in percent"),
        "lower": _("Lower threshold"),
        "upper": _("Upper threshold"),
        "minimum_loss": _("Minimum loss, in euro"),
    }
    theoretical_price = PriceField(label=_("Theoretical price"), min_value=LEAST_PRICE)
    phase = forms.ChoiceField(label=_("The mistake was made in"), choices=PHASES, required=False)
    tick_band = forms.ChoiceField(
        label=_("Tick band"),
        choices=lambda: [USUAL, *((each, each) for each in _of_any_market("tick_bands"))],
        required=False,
    )
    limit_category = forms.ChoiceField(
        label=_("Category of price limits"),
        choices=lambda: [USUAL, *choices(_of_any_market("limit_categories"))],
        required=False,
    )
    currency = forms.ChoiceField(
        label=_("Currency"), choices=lambda: [USUAL, *choices(all_currencies())], required=False
    )
    maturity = DayField(label=_("Maturity, of a bond"), required=False)
    has_specialist = Switch(label=_("It has a specialist"))
    leverage = PriceField(label=_("Leverage, of a class B leverage certificate"), required=False)
    underlying = forms.ChoiceField(label=_("Its underlying"), choices=[("", "—"), *UNDERLYINGS], required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["class"] = forms.ChoiceField(label=_("Class"), choices=class_choices())
        self.order_fields(["market", "class", "theoretical_price", "phase"])

    def _scale(self) -> Scale:
        market, given = self.rules, self.cleaned_data
        if given["class"] not in market.classes:
            raise ValidationError({"class": _("Choose one of this market's classes.")})
        if market.needs_maturity(on=self.day) and not given["maturity"]:
            raise ValidationError({"maturity": _("This class's thresholds depend on it.")})
        terms = Terms(
            given["class"],
            lot=1,
            currency=given["currency"] or market.currency,
            tick_band=given["tick_band"] or market.option("default_tick_band", on=self.day) or "",
            limit_category=given["limit_category"] if market.limit_categories(on=self.day) else "",
            maturity=str(given["maturity"] or ""),
        )
        return Scale(market, self.day, terms, given["has_specialist"])

    def answer(self) -> dict[str, Any]:
        scale, given = self._scale(), self.cleaned_data
        found = scale.thresholds(
            given["theoretical_price"],
            given["phase"] or CONTINUOUS,
            per_euro=latest_rate(scale.terms.currency, self.day) if scale.find("error_bands") else Decimal(1),
            leverage=given["leverage"],
            underlying=given["underlying"],
        )
        figures = {"percent": f"{found.percent.normalize():f}", "lower": trim(found.lower), "upper": trim(found.upper)}
        return figures | {"minimum_loss": scale.least_loss(given["multiple_orders"]), "rule": found.rule}
