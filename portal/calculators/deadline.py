from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from portal.calculators.kinds import Calculator, DayField
from portal.rulebook.markets import all_markets
from portal.web.parameter_labels import LABELS


def _limits() -> list[tuple[str, Any]]:
    names = {name for market in all_markets().values() for name in market.time_limit_names()}
    return [(name, label) for name, label in LABELS.items() if name in names]


class Deadline(Calculator):
    name, title = "deadline", _("Deadline")
    limit = forms.ChoiceField(label=_("Time limit"), choices=_limits)
    start = DayField(label=_("Day of the event that starts it"))

    def answer(self) -> dict[str, Any]:
        market, name, start = self.rules, self.cleaned_data["limit"], self.cleaned_data["start"]
        if not market.option(name, on=max(start, market.since)):
            raise ValidationError({"limit": _("%(market)s has no such time limit.") % {"market": market.name}})
        limit = market.time_limit(name, on=max(start, market.since))
        return {"date": limit.ends(start), "rule": limit.rule}
