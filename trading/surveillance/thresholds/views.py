from decimal import Decimal
from typing import Any

from django import forms
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from portal.rulebook.markets import all_markets
from portal.templatetags.figures import exact
from portal.web.actions import ActionView
from portal.web.forms import PriceField, QuantityField, TextField
from trading.surveillance.access import SURVEILLANCE
from trading.surveillance.alerts.wording import DESCRIPTIONS
from trading.surveillance.thresholds.actions import set_thresholds
from trading.surveillance.thresholds.models import Detector, Setting
from trading.surveillance.thresholds.table import TABLE, Threshold, Values, as_text, thresholds_in_force

CHANGES_SHOWN = 20
NOT_A_NUMBER = {"invalid": _("Enter a number with a decimal point and no separators, such as 2.5.")}


class ThresholdsView(TemplateView):
    access = SURVEILLANCE
    template_name = "surveillance/thresholds.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        in_force = thresholds_in_force()
        detectors = [
            {
                "detector": detector,
                "description": DESCRIPTIONS[detector],
                "rows": [
                    (each.label, [exact(as_text(of_market[detector])[name]) for of_market in in_force.values()])
                    for name, each in TABLE[detector].items()
                ],
            }
            for detector in Detector
        ]
        changes = Setting.objects.select_related("set_by")[:CHANGES_SHOWN]
        return {"markets": all_markets().values(), "detectors": detectors, "changes": changes}


def _field(threshold: Threshold) -> forms.Field:
    options: dict[str, Any] = {"label": threshold.label, "max_value": threshold.most}
    if threshold.is_whole:
        return QuantityField(min_value=1, **options)
    return PriceField(decimal_places=2, min_value=Decimal("0.01"), error_messages=NOT_A_NUMBER, **options)


class ThresholdsForm(forms.Form):
    everywhere = forms.BooleanField(label=_("Make these changes on every market"), required=False)
    reason = TextField(label=_("Reason"))

    def __init__(self, *args: Any, detector: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {name: _field(each) for name, each in TABLE[detector].items()} | self.fields


class SetThresholdsView(ActionView):
    access = SURVEILLANCE
    form_class = ThresholdsForm
    title = _("Adjust a detector's thresholds")
    done_message = _("The thresholds are set.")

    def in_force(self) -> Values:
        try:
            return thresholds_in_force()[self.kwargs["market"]][self.kwargs["detector"]]
        except KeyError:
            raise Http404 from None

    def get_initial(self) -> dict[str, Any]:
        return as_text(self.in_force())

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"detector": self.kwargs["detector"]}

    def get_caption(self) -> StrOrPromise:
        self.in_force()
        return f"{Detector(self.kwargs['detector']).label} · {all_markets()[self.kwargs['market']].name}"

    def get_explanation(self) -> list[StrOrPromise]:
        return [DESCRIPTIONS[self.kwargs["detector"]], _("A change applies from now on, and is never published.")]

    def get_success_url(self) -> str:
        return reverse("thresholds")

    def perform(self, data: dict[str, Any]) -> None:
        changes = {name: Decimal(data[name]) for name, old in self.in_force().items() if data[name] != old}
        markets = list(all_markets()) if data["everywhere"] else [self.kwargs["market"]]
        set_thresholds(self.kwargs["detector"], markets, changes, reason=data["reason"], actor=self.actor)
