from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.discipline.proceedings.forms import ReturnForm, ReviewForm
from membership.discipline.quoting import actions
from membership.discipline.quoting.wording import summary_of
from membership.discipline.quoting.workflow import WORKFLOW
from membership.discipline.roles import APPROVERS, INVESTIGATORS
from membership.discipline.steps import OpensCase, StepPage
from membership.firms.models import Firm
from portal.accounts.access import only
from portal.rulebook.markets import market_choices
from portal.web.forms import ReasonForm, TextField

CONSEQUENCES = _("Once approved, the firm gets a written notice, a Notice names it, and Consob is told.")


class BreachForm(forms.Form):
    firm = forms.ModelChoiceField(
        Firm.objects.filter(memberships__isnull=False).distinct().order_by("name"), label=_("Firm")
    )
    market = forms.ChoiceField(label=_("Market"), choices=market_choices)
    description = TextField(label=_("What was not complied with"), help_text=_("A Notice would publish this."))


class OpenView(OpensCase):
    access, form_class, list_name = only(*INVESTIGATORS), BreachForm, "breaches"
    title = _("Record a market maker's breach")
    submit_label = _("Open the case")
    done_message = _("The case is open. The firm has not been told.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("For making a market with no agreement, say. A day of missed presence opens a case by itself.")]

    def perform(self, data: dict[str, Any]) -> None:
        self.opened(actions.open_for_market_maker(**data, actor=self.actor))


class ProposeView(StepPage):
    access, kind, step, form_class = only(*INVESTIGATORS), WORKFLOW.kind, "propose", ReasonForm
    title = _("Propose a written notice")
    submit_label = _("Send for approval")
    done_message = _("The proposal waits for an approver who did not investigate.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [summary_of(self.case.discipline_breach), CONSEQUENCES, _("The firm is told your reason.")]

    def perform(self, data: dict[str, Any]) -> None:
        actions.propose_notice(self.case.discipline_breach, **data, actor=self.actor)


class ApproveView(StepPage):
    access, kind, step = only(*APPROVERS), WORKFLOW.kind, "approve"
    form_class: Any = ReviewForm
    title = _("Review and approve")
    submit_label = _("Approve")
    done_message = _("The firm, the market and Consob are told.")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"case": self.case}

    def get_explanation(self) -> list[StrOrPromise]:
        decision = self.case.pending_decision()
        proposal = [f"{decision.proposed_by}: {decision.reasons}"] if decision else []
        return [summary_of(self.case.discipline_breach), *proposal, CONSEQUENCES]

    def perform(self, data: dict[str, Any]) -> None:
        actions.approve_notice(self.case.discipline_breach, **data, actor=self.actor)


class SendBackView(ApproveView):
    step, form_class = "send_back", ReturnForm
    title = submit_label = _("Send back")
    done_message = _("The case is back with supervision.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.send_back(self.case.discipline_breach, **data, actor=self.actor)
