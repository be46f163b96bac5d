from functools import cached_property
from typing import Any

from django import forms
from django.http import Http404
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.discipline.appeals.forms import FindingForm
from membership.discipline.appeals.models import Appeal
from membership.discipline.arbitration import actions
from membership.discipline.arbitration.workflow import WORKFLOW
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.roles import APPROVERS, INVESTIGATORS, PARTIES
from membership.discipline.sanctions.forms import sanction_from
from membership.discipline.steps import LeadsOn, StepPage
from portal.accounts.access import only
from portal.files.uploads import UploadField
from portal.web.forms import TextField, drop_fields

SIDES = only(*INVESTIGATORS, *PARTIES)


class StartForm(forms.Form):
    subject = TextField(label=_("Subject of the dispute"))
    arbitrator = forms.CharField(label=_("Your arbitrator"), max_length=150)


class ArbitratorForm(forms.Form):
    name = forms.CharField(label=_("Arbitrator's name"), max_length=150)
    by_court = forms.BooleanField(label=_("The court appointed them, since the time had run out"), required=False)


class ChairForm(ArbitratorForm):
    place = forms.CharField(label=_("Place in Milan that the chair has chosen"), max_length=200)


class AwardForm(FindingForm):
    upload = UploadField(label=_("The award"))


class StartView(LeadsOn):
    access, form_class = SIDES, StartForm
    title = submit_label = _("Start an arbitration")
    done_message = _("The other side has your declaration.")

    @cached_property
    def dispute(self) -> Appeal | Proceeding:
        found = Appeal.objects.filter(case=self.case).first() or Proceeding.objects.filter(case=self.case).first()
        if found is None:
            raise Http404
        return found

    def check(self) -> None:
        actions.appeal_to_arbitrate(self.dispute)

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("Three arbitrators sit in Milan, in Italian, and examine the whole dispute again. Their award is final."),
            _("A dispute about the venue's fees goes to the Court of Milan instead."),
        ]

    def perform(self, data: dict[str, Any]) -> None:
        self.opened(actions.start(self.dispute, **data, actor=self.actor))


class SecondView(StepPage):
    access, kind, step, form_class = SIDES, WORKFLOW.kind, "second", ArbitratorForm
    title = _("Name the second arbitrator")
    done_message = _("The second arbitrator is recorded.")

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        drop_fields(form, *([] if self.actor.is_staff else ["by_court"]))
        return form

    def perform(self, data: dict[str, Any]) -> None:
        actions.name_second(self.case.discipline_arbitration, **data, actor=self.actor)


class ChairView(StepPage):
    access, kind, step, form_class = only(*INVESTIGATORS), WORKFLOW.kind, "chair", ChairForm
    title = _("Record the chair")
    done_message = _("The chair is recorded.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.record_chair(self.case.discipline_arbitration, **data, actor=self.actor)


class AwardView(StepPage):
    access, kind, step, form_class = only(*APPROVERS), WORKFLOW.kind, "award", AwardForm
    title = submit_label = _("Record the award")
    done_message = _("The award is recorded, and has taken effect.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("It takes effect at once on the measure as it stands today, and on any Notice of it.")]

    def get_form_kwargs(self) -> dict[str, Any]:
        proceeding = self.case.discipline_arbitration.appeal.proceeding
        return super().get_form_kwargs() | {"can_reduce": bool(proceeding and proceeding.in_force_id)}

    def perform(self, data: dict[str, Any]) -> None:
        terms = {name: data[name] for name in ("finding", "reasons", "upload")}
        actions.record_award(self.case.discipline_arbitration, lesser=sanction_from(data), **terms, actor=self.actor)
