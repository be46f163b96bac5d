"""Another sequence or interval for the reference price (AIM 2061, 2062). It is a change of a parameter."""

from functools import cached_property
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.issuers.queries import live_instruments
from membership.fields import IsinField
from portal import clock
from portal.accounts.access import only
from portal.parameters.changing import SCHEDULERS, latest_version, schedule_change
from portal.parameters.loading import refresh_rulebook
from portal.rulebook.markets import Market, all_markets
from portal.web.actions import ActionView
from portal.web.forms import DateField, QuantityField, TextField, drop_fields, set_choices
from portal.web.parameter_labels import word
from portal.web.vocabulary import term
from trading.engine.rules import LATE_AVERAGE

STEPS = ("first", "second", "third", "fourth")
MOST_MINUTES = 12 * 60


class WayForm(forms.Form):
    group = forms.ChoiceField(label=_("Segment or class"), required=False)
    isin = IsinField(label=_("Or one instrument's ISIN"), required=False)
    first = forms.ChoiceField(label=_("First"), required=False)
    second = forms.ChoiceField(label=_("Failing that"), required=False)
    third = forms.ChoiceField(label=_("Failing both"), required=False)
    fourth = forms.ChoiceField(label=_("Failing all three"), required=False)
    minutes = QuantityField(
        label=_("Last minutes that are averaged"),
        help_text=_("If empty, the market's own interval."),
        min_value=1,
        max_value=MOST_MINUTES,
        required=False,
    )
    day = DateField(label=_("Applies from"))
    reason = TextField(label=_("Reason"), help_text=_("It is published in the Notice."))

    def __init__(self, *args: Any, market: Market, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.market = market
        allowed = market.parameter("reference_steps", on=clock.today()).value
        groups = [(name, term(name)) for name in (*market.segments, *market.classes)]
        set_choices(self, "group", [("", _("The whole market")), *groups])
        for name in STEPS:
            set_choices(self, name, [("", _("None")), *((step, word(step)) for step in allowed)])
        drop_fields(self, *STEPS[len(allowed) :], *([] if LATE_AVERAGE in allowed else ["minutes"]))

    def clean_isin(self) -> str:
        isin: str = self.cleaned_data["isin"]
        if isin and not live_instruments().filter(market=self.market.code, isin=isin).exists():
            raise ValidationError(_("No instrument of that market has this ISIN."))
        return isin

    def clean(self) -> None:
        data = self.cleaned_data
        data["sequence"] = [data[name] for name in STEPS if data.get(name)]
        if len(set(data["sequence"])) < len(data["sequence"]):
            raise ValidationError(_("Give each step once."))
        if data.get("group") and data.get("isin"):
            self.add_error("isin", _("Give a segment or a class, or an instrument, and not both."))


class WayView(ActionView):
    access = only(*SCHEDULERS)
    form_class = WayForm
    title = _("Set the reference price another way")
    submit_label = _("Schedule the change")
    done_message = _("It is scheduled, and waits for a second person.")

    @cached_property
    def market(self) -> Market:
        refresh_rulebook()
        market = all_markets().get(self.kwargs["market"])
        if market is None or not market.option("reference_steps", on=clock.today()):
            raise Http404
        return market

    @property
    def rule(self) -> str:
        return self.market.parameter("reference_steps", on=clock.today()).rule

    def get_caption(self) -> StrOrPromise:
        return f"{self.market.name} · {self.rule}"

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _(
                "The first step that gives a price sets it. If none does, the previous day's stays. "
                "With no step the sequence is the usual one. With no interval either, an earlier choice ends."
            ),
            _("An instrument's own way comes before its segment's, then its class's, and then the market's."),
            _("A second person approves it. A Notice then goes out, and it applies from the start of its day."),
        ]

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"market": self.market}

    def get_initial(self) -> dict[str, Any]:
        return {"day": self.market.calendar.add(clock.today(), 1)}

    def get_cancel_url(self) -> str:
        return f"{reverse('rulebook')}?market={self.market.code}"

    def perform(self, data: dict[str, Any]) -> None:
        key = ".".join(filter(None, ["reference_way", data["isin"] or data["group"]]))
        value = {"sequence": data["sequence"], "minutes": data.get("minutes") or 0}
        is_interval_only = value["sequence"] == latest_version(self.market, key).value["sequence"]
        rule = self.market.articles.get("reference_interval", self.rule) if is_interval_only else self.rule
        case = schedule_change(
            self.market, key, value=value, day=data["day"], reason=data["reason"], rule=rule, actor=self.actor
        )
        self.success_url, self.made = case.get_absolute_url(), {"case": case.reference}
