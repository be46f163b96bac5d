from typing import Any

from django.forms import model_to_dict
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django_stubs_ext import StrOrPromise

from instruments.status_views import StatusView
from instruments.terms.actions import change_terms
from instruments.terms.fields import CHANGEABLE
from instruments.terms.forms import TermsForm


class TermsView(StatusView):
    form_class = TermsForm
    title = _("Change the trading terms")
    submit_label = _("Change them, and publish the Notice")

    def get_explanation(self) -> list[StrOrPromise]:
        effect = ngettext(
            "A new lot cancels the %(count)d resting order.",
            "A new lot cancels the %(count)d resting orders.",
            count := self.order_count,
        )
        return [
            _("A new segment or new hours apply from the next day, and other terms at once."),
            effect % {"count": count},
        ]

    def get_form(self, form_class: Any = None) -> TermsForm:
        initial = model_to_dict(self.instrument, CHANGEABLE)
        self.form = TermsForm(market=self.instrument.rules, **self.get_form_kwargs() | {"initial": initial})
        return self.form

    def perform(self, data: dict[str, Any]) -> None:
        # A route's body starts from the present terms, and has no hidden copy of them.
        names = self.form.changed_data if self.given is None else self.request.data
        terms = {name: data[name] for name in names if name in CHANGEABLE and name in data}
        change_terms(self.instrument, terms, day=data["day"], reason=data["reason"], actor=self.actor)
