from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from instruments.exits.dates import delisting_date
from instruments.terms.fields import class_choices
from portal.calculators.kinds import Calculator, DayField


class DelistingDate(Calculator):
    name, title = "delisting-date", _("Delisting date")
    words = Calculator.words | {"date": _("First day on which it does not trade")}
    maturity = DayField(label=_("Maturity or early redemption"))
    instrument_class = forms.ChoiceField(
        label=_("Class"), choices=lambda: [("", _("Any")), *class_choices()], required=False
    )
    observation_day = DayField(label=_("Day on which the final amount is observed"), required=False)
    conversion_ends = DayField(label=_("Last trading day for conversion"), required=False)

    def answer(self) -> dict[str, Any]:
        market, terms = self.rules, {name: value for name, value in self.cleaned_data.items() if name != "market"}
        if terms["instrument_class"] not in ("", *market.classes) or (
            terms["observation_day"] and not terms["instrument_class"]
        ):
            raise ValidationError({"instrument_class": _("Choose one of this market's classes.")})
        due = delisting_date(market, **terms, on=max(terms["maturity"], market.since))
        if due is None:
            raise ValidationError({"market": _("This market's rules set no such date.")})
        return {"date": due.day, "rule": due.rule}
