from typing import Any

from django.forms import model_to_dict
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.admission import actions, forms
from membership.admission.workflow import (
    APPROVERS,
    FIRM,
    OUTCOMES,
    STAFF,
    WORKFLOW,
    compliance_officer,
    latest_extension,
    settlement_arrangement,
)
from membership.models import Firm
from portal.accounts.access import Access, only
from portal.accounts.roles import Role
from portal.casework.actions import take_step
from portal.casework.forms import ReturnForm, ReviewForm
from portal.casework.steps import CaseActionView, StepView
from portal.web.actions import ActionView
from portal.web.forms import ReasonForm


class RequestView(ActionView):
    access = Access((Role.APPLICANT,), is_for_newcomers=True)
    form_class = forms.RequestForm
    title = _("Request for Services")
    submit_label = _("Sign and send")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("This asks for your firm's admission to trading. Have its LEI and its authorisation at hand."),
            _("Once staff acknowledge the request, you name a compliance officer and say how the firm settles."),
        ]

    def get_initial(self) -> dict[str, Any]:
        firm = Firm.objects.filter(pk=self.actor.organisation_id or 0).first()
        return model_to_dict(firm, ["name", "lei", "address"]) if firm else {}

    def get_cancel_url(self) -> str:
        return reverse("home")

    def perform(self, data: dict[str, Any]) -> None:
        del data["is_signed"]
        case = actions.file_request(**data, actor=self.actor).case
        self.success_url = case.get_absolute_url()
        receipt = _("Your request is filed as %(case)s. You will get an email when staff acknowledge it.")
        self.done_message = receipt % {"case": case}


class ApplicationStep(StepView):
    kind = WORKFLOW.kind


class AcknowledgeView(ApplicationStep):
    access = only(*STAFF)
    step = "acknowledge"
    form_class = forms.AcknowledgementForm
    submit_label = _("Acknowledge")
    done_message = _("The firm is invited to complete its documentation.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("The firm is invited to complete its documentation, and is bound by the market's rules from today.")]

    def perform(self, data: dict[str, Any]) -> None:
        actions.acknowledge_request(self.case.application, **data, actor=self.actor)


class DocumentationView(CaseActionView):
    access = only(*FIRM)
    kind = WORKFLOW.kind
    states = ["documentation"]
    done_message = _("Saved. You can change it until you send the documentation.")


class OfficerView(DocumentationView):
    form_class = forms.OfficerForm
    title = _("Compliance officer")

    def get_initial(self) -> dict[str, Any]:
        officer = compliance_officer(self.case.application)
        return model_to_dict(officer) if officer else {}

    def perform(self, data: dict[str, Any]) -> None:
        actions.name_compliance_officer(self.case.application, **data, actor=self.actor)


class SettlementView(DocumentationView):
    form_class = forms.SettlementForm
    title = _("Settlement arrangement")

    def get_initial(self) -> dict[str, Any]:
        arrangement = settlement_arrangement(self.case.application)
        return model_to_dict(arrangement) if arrangement else {}

    def perform(self, data: dict[str, Any]) -> None:
        del data["is_attested"]
        actions.set_settlement(self.case.application, **data, actor=self.actor)


class CompleteView(ApplicationStep):
    access = only(*FIRM)
    step = "complete"
    template_name = "membership/check_answers.html"
    submit_label = _("Send the documentation")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | WORKFLOW.context(self.case, self.actor) | {"case": self.case}

    def perform(self, data: dict[str, Any]) -> None:
        case = self.case
        actions.complete_documentation(case.application, actor=self.actor)
        if case.deadline:
            receipt = _("The documentation is sent. The venue decides by %(day)s (%(rule)s).")
            self.done_message = receipt % {"day": date_format(case.deadline), "rule": case.deadline_rule}


class ExtendView(ApplicationStep):
    access = only(*STAFF)
    step = "extend"
    form_class = forms.ExtensionForm
    submit_label = _("Extend")
    done_message = _("The review is extended, and the firm has been told.")

    def get_initial(self) -> dict[str, Any]:
        return {"until": latest_extension(self.case).day}

    def get_explanation(self) -> list[StrOrPromise]:
        latest = latest_extension(self.case)
        text = _("The review can be extended once, to %(day)s at the latest (%(rule)s).")
        return [text % {"day": date_format(latest.day), "rule": latest.rule}]

    def perform(self, data: dict[str, Any]) -> None:
        actions.extend_review(self.case.application, **data, actor=self.actor)


class ProposeView(ApplicationStep):
    access = only(*STAFF)
    step = "propose"
    form_class = forms.ProposalForm
    submit_label = _("Send for approval")
    done_message = _("The proposal waits for a second person.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.propose(self.case.application, **data, actor=self.actor)


class ReviewView(ApplicationStep):
    access = only(*APPROVERS)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"case": self.case}

    def get_explanation(self) -> list[StrOrPromise]:
        decision = self.case.pending_decision()
        if decision is None:
            return []
        text = _("%(name)s proposes: %(outcome)s.")
        return [text % {"name": decision.proposed_by, "outcome": OUTCOMES[decision.outcome]}, decision.reasons]


class ApproveView(ReviewView):
    step = "approve"
    form_class = ReviewForm
    submit_label = _("Approve")
    done_message = _("The decision is taken, and the firm has been told.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.approve(**data, actor=self.actor)


class SendBackView(ReviewView):
    step = "send_back"
    form_class = ReturnForm
    submit_label = _("Send back")
    done_message = _("The case is back with membership staff.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.send_back(**data, actor=self.actor)


class WithdrawView(ApplicationStep):
    access = only(Role.APPLICANT)
    step = "withdraw"
    form_class = ReasonForm
    submit_label = _("Withdraw")
    done_message = _("The request is withdrawn.")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("This closes the case. The firm can file a new request later.")]

    def perform(self, data: dict[str, Any]) -> None:
        take_step(self.case, self.step, note=data["reason"], actor=self.actor)
