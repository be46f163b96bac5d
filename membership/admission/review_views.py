"""The pages of staff's steps."""

from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.admission import deciding, forms
from membership.admission.conformance import results_of
from membership.admission.queries import unchecked
from membership.admission.sections import sections_of
from membership.admission.workflow import APPROVERS, STAFF, WORKFLOW, latest_extension
from portal.accounts.access import only
from portal.casework.forms import ReturnForm, ReviewForm
from portal.casework.models import Decision
from portal.casework.steps import StepView


def describe(decision: Decision) -> list[str]:
    return [*(f"{verdict.get_market_display()}: {verdict}" for verdict in decision.verdicts.all()), decision.reasons]


class StaffStep(StepView):
    access = only(*STAFF)
    kind = WORKFLOW.kind

    def get_form(self, form_class: Any = None) -> Any:
        is_particular = issubclass(self.form_class, forms.ReviewerForm)
        self.form = self.form_class(
            **self.get_form_kwargs() | ({"application": self.case.application} if is_particular else {})
        )
        return self.form


class ChecklistView(StaffStep):
    step = "propose"
    title = _("Checklist")
    template_name = "membership/checklist.html"
    form_class = forms.ChecklistForm
    done_message = _("The checklist is saved.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        application = self.case.application
        shown = {"sections": sections_of(application).values(), "conformance": results_of(application)}
        return super().get_context_data(**kwargs) | shown

    def perform(self, data: dict[str, Any]) -> None:
        deciding.tick_checklist(self.case.application, **data, actor=self.actor)


class AskView(StaffStep):
    step = "ask"
    form_class = forms.InformationForm
    submit_label = _("Send the request")
    done_message = _("The firm has been asked.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("The firm can change only the sections that you reopen. Any time to decide keeps running.")]

    def perform(self, data: dict[str, Any]) -> None:
        deciding.request_information(self.case.application, **data, actor=self.actor)


class ExtendView(StaffStep):
    step = "extend"
    form_class = forms.ExtensionForm
    submit_label = _("Extend")
    done_message = _("The review is extended, and the firm has been told.")

    def get_initial(self) -> dict[str, Any]:
        return {"until": self.case.deadline and latest_extension(self.case).day}

    def get_explanation(self) -> list[StrOrPromise]:
        if self.case.deadline is None:
            return []
        latest = latest_extension(self.case)
        text = _("The review can be extended once, to %(day)s at the latest (%(rule)s).")
        return [text % {"day": date_format(latest.day), "rule": latest.rule}]

    def perform(self, data: dict[str, Any]) -> None:
        deciding.extend_review(self.case.application, **data, actor=self.actor)


class ProposeView(StaffStep):
    step = "propose"
    form_class = forms.ProposalForm
    submit_label = _("Send for approval")
    done_message = _("The proposal waits for a second person.")

    def get_explanation(self) -> list[StrOrPromise]:
        return (
            [_("The checklist is not finished, so you can propose only a refusal.")]
            if unchecked(self.case.application)
            else []
        )

    def perform(self, data: dict[str, Any]) -> None:
        deciding.propose(self.case.application, **self.form.proposal(), actor=self.actor)


class StartView(StaffStep):
    step = "start"
    form_class = forms.StartForm
    submit_label = _("Confirm")
    done_message = _("The start date is confirmed, and the firm has its letter.")

    def perform(self, data: dict[str, Any]) -> None:
        deciding.confirm_start(
            self.case.application, starts_on=data["starts_on"], findings=data["findings"], actor=self.actor
        )


class ReviewView(StaffStep):
    access = only(*APPROVERS)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"case": self.case}

    def get_explanation(self) -> list[StrOrPromise]:
        decision = self.case.pending_decision()
        return [_("%(name)s proposes:") % {"name": decision.proposed_by}, *describe(decision)] if decision else []


class ApproveView(ReviewView):
    step = "approve"
    form_class = ReviewForm
    submit_label = _("Approve")
    done_message = _("The decision is taken, and the firm has its letter.")

    def perform(self, data: dict[str, Any]) -> None:
        deciding.approve(**data, actor=self.actor)


class SendBackView(ReviewView):
    step = "send_back"
    form_class = ReturnForm
    submit_label = _("Send back")
    done_message = _("The case is back with membership staff.")

    def perform(self, data: dict[str, Any]) -> None:
        deciding.send_back(**data, actor=self.actor)
