from functools import cached_property
from typing import Any

from django import forms
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal import clock
from portal.accounts.access import only
from portal.casework.models import Case
from portal.parameters.changing import SCHEDULERS, schedule_change
from portal.parameters.figures import field_for, figures_of, plain, with_answers
from portal.parameters.loading import refresh_rulebook
from portal.rulebook.markets import Market, Parameter, all_markets
from portal.web.actions import ActionView
from portal.web.forms import DateField, TextField
from portal.web.parameter_labels import parameter_label


class ChangeForm(forms.Form):
    is_placeholder = forms.BooleanField(label=_("The value is still a placeholder"), required=False)
    day = DateField(label=_("Applies from"))
    reason = TextField(label=_("Reason"), help_text=_("It is published in the Notice."))

    def __init__(self, *args: Any, value: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {figure.name: field_for(figure) for figure in figures_of(value)} | self.fields


class ScheduleView(ActionView):
    access = only(*SCHEDULERS)
    form_class = ChangeForm
    title = submit_label = _("Schedule a change")
    done_message = _("It is scheduled, and waits for a second person.")
    case: Case | None = None

    @cached_property
    def market(self) -> Market:
        refresh_rulebook()
        market = all_markets().get(self.kwargs["market"])
        if market is None or self.kwargs["key"] not in market.parameters:
            raise Http404
        return market

    @property
    def latest(self) -> Parameter:
        return self.market.parameters[self.kwargs["key"]][-1]

    def get_caption(self) -> StrOrPromise:
        return f"{self.market.name} · {parameter_label(self.kwargs['key'])} · {self.latest.rule}"

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("A second person approves it. A Notice then goes out, and it applies from the start of its day.")]

    def get_initial(self) -> dict[str, Any]:
        day = max(self.market.calendar.add(clock.today(), 1), self.latest.since)
        return {"day": day, "is_placeholder": self.latest.placeholder}

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"value": plain(self.latest.value)}

    def get_success_url(self) -> str:
        return self.case.get_absolute_url() if self.case else f"{reverse('rulebook')}?market={self.market.code}"

    def perform(self, data: dict[str, Any]) -> None:
        terms = {name: data[name] for name in ChangeForm.base_fields}
        value = with_answers(plain(self.latest.value), data)
        self.case = schedule_change(self.market, self.kwargs["key"], value=value, **terms, actor=self.actor)
        self.made = {"case": self.case.reference}
