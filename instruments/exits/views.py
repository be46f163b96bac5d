from typing import Any

from django import forms
from django.http import Http404
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.actions import earliest_revocation
from instruments.exits import actions, proceedings
from instruments.exits.workflow import WORKFLOW
from instruments.life.views import CaretakerView
from instruments.models import Instrument
from instruments.status_views import LISTERS, DelistForm, StatusView
from portal import clock
from portal.casework.steps import StepView
from portal.files.uploads import UploadField
from portal.language.phrases import worded
from portal.web.facts import answers_in_words
from portal.web.forms import (
    ConditionalForm,
    DateField,
    QuantityField,
    TextField,
    drop_fields,
    set_choices,
    show_only_when,
    statement,
    yes_or_no,
)
from portal.web.vocabulary import choices

# The questions that each of a market's conditions brings.
QUESTIONS = {
    "quiet_sessions": ("holds_all", "will_not_trade"),
    "quiet_months": ("has_meeting", "resolution", "outstanding", "is_bank", "holders", "will_buy"),
}


class RequestForm(ConditionalForm):
    reason = TextField(label=_("Reason"))
    preferred_day = DateField(label=_("Preferred first day without trading"))
    holds_all = statement(_("The issuer holds all of the instruments."))
    will_not_trade = statement(_("It undertakes that they will not trade until they are delisted."))
    has_meeting = yes_or_no(_("Does the law give the decision to a meeting of the bondholders?"))
    resolution = UploadField(label=_("The meeting's resolution"), required=False)
    outstanding = QuantityField(label=_("Nominal amount outstanding"), min_value=0, required=False)
    is_bank = forms.BooleanField(label=_("The issuer is a bank"), required=False)
    holders = QuantityField(label=_("Number of holders"), min_value=0, required=False)
    will_buy = statement(
        _("Until the delisting, the issuer will buy the bonds of any holder who asks."), required=False
    )
    may_sign = statement(_("I am the legal representative, or am authorised to sign this."))
    show_only_when("has_meeting", ["yes"], resolution)
    show_only_when("has_meeting", ["no"], outstanding, is_bank, holders, will_buy)
    optional = ("resolution", "is_bank")

    def __init__(self, *args: Any, instrument: Instrument, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        conditions = proceedings.request_conditions(instrument)
        drop_fields(
            self, *(name for condition, names in QUESTIONS.items() if condition not in conditions for name in names)
        )


class RequestView(CaretakerView):
    form_class = RequestForm
    title = submit_label = _("Ask for its delisting")

    def get_form(self, form_class: Any = None) -> RequestForm:
        self.form = RequestForm(instrument=self.instrument, **self.get_form_kwargs())
        return self.form

    def perform(self, data: dict[str, Any]) -> None:
        facts = [fact for fact in worded(lambda: list(answers_in_words(self.form))) if fact[1]]
        case = proceedings.request_delisting(
            self.instrument, data, facts, resolution=data.get("resolution"), actor=self.actor
        ).case
        self.success_url, self.made = case.get_absolute_url(), {"case": case.reference}
        self.done_message = _("It is filed as %(case)s. %(next)s") % {"case": case, "next": case.stage.next_step}


class DecideView(StepView):
    access = LISTERS
    kind, step = WORKFLOW.kind, "delist"
    form_class = DelistForm
    title = _("Delist it")
    submit_label = _("Delist, and publish the Notice")
    done_message = _("The delisting is announced in a Notice.")
    is_destructive = True

    def get_initial(self) -> dict[str, Any]:
        proceeding = self.case.proceeding
        return {
            "day": max(proceeding.preferred_day, clock.today())
            if proceeding.preferred_day
            else earliest_revocation(proceeding.instrument)
        }

    def perform(self, data: dict[str, Any]) -> None:
        proceedings.delist_after(self.case.proceeding, **data, actor=self.actor)


class KeepView(StatusView):
    access = LISTERS
    title = submit_label = _("Keep it listed until maturity")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("Its early observation, or the end of its conversion, no longer delists it. The reason is published.")
        ]

    def perform(self, data: dict[str, Any]) -> None:
        actions.keep_listed(self.instrument, **data, actor=self.actor)


class TransferForm(forms.Form):
    day = DateField(label=_("First trading day there"))
    instrument_class = forms.ChoiceField(label=_("Class there"))
    segment = forms.ChoiceField(label=_("Segment there"))
    reason = TextField(label=_("The issuer's request"), help_text=_("It is published in the Notice."))


class TransferView(StatusView):
    access = LISTERS
    form_class = TransferForm
    title: StrOrPromise = _("Transfer it")
    submit_label = title

    def get_form(self, form_class: Any = None) -> TransferForm:
        form, target = TransferForm(**self.get_form_kwargs()), actions.market_above(self.instrument)
        if target is None:
            raise Http404
        self.title = _("Transfer it to %(market)s") % {"market": target.name}
        set_choices(form, "instrument_class", choices(target.classes))
        set_choices(form, "segment", choices(target.segments))
        return form

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("On that morning it leaves this market, and keeps its ISIN, its history and its reference price.")]

    def perform(self, data: dict[str, Any]) -> None:
        actions.transfer(self.instrument, **data, actor=self.actor)
