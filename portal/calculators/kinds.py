from datetime import date
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.rulebook.markets import Market, get_market, market_choices
from portal.web.forms import DateField


class DayField(DateField):
    """Within the years that the calendars know."""

    default_validators = [MinValueValidator(date(2000, 1, 1)), MaxValueValidator(date(2099, 12, 31))]


class Calculator(forms.Form):
    name: str
    title: StrOrPromise
    # What a page calls each key of the answer.
    words: dict[str, StrOrPromise] = {"date": _("Date"), "rule": _("Article")}
    market = forms.ChoiceField(label=_("Market"), choices=market_choices)

    @property
    def rules(self) -> Market:
        return get_market(self.cleaned_data["market"])

    def answer(self) -> dict[str, Any]:
        """Call it on a valid form. It may refuse as an action does."""
        raise NotImplementedError


CALCULATORS: dict[str, type[Calculator]] = {}


def register(*calculators: type[Calculator]) -> None:
    CALCULATORS.update({each.name: each for each in calculators})
