from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.discipline.appeals import deciding, filing, forms
from membership.discipline.appeals.page import finding_facts
from membership.discipline.appeals.subjects import unappealed_measures
from membership.discipline.appeals.workflow import WORKFLOW
from membership.discipline.board.queries import sitting
from membership.discipline.proceedings import workflow as proceedings
from membership.discipline.roles import APPROVERS, BOARD, PARTIES
from membership.discipline.sanctions.forms import sanction_from
from membership.discipline.steps import LeadsOn, OpensCase, StepPage
from membership.measures.models import Measure
from membership.queries import FIRM_MANAGERS
from portal.accounts.access import only
from portal.web.forms import ReasonForm, set_queryset

WHAT_AN_APPEAL_DOES = _(
    "The measure applies while the Board reviews it. The Board's decision binds neither side, "
    "and the side that loses bears its fees."
)


class AppealSanctionView(LeadsOn):
    access = only(*PARTIES)
    kind, form_class = proceedings.WORKFLOW.kind, forms.PetitionForm
    title = _("Appeal to the Appeals Board")
    submit_label = _("File the appeal")
    done_message = _("The appeal is before the Board.")

    def check(self) -> None:
        filing.check_appealable(self.case.discipline_proceeding)

    def get_explanation(self) -> list[StrOrPromise]:
        return [WHAT_AN_APPEAL_DOES, _("Any publication waits until the appeal is over.")]

    def perform(self, data: dict[str, Any]) -> None:
        self.opened(filing.appeal_sanction(self.case.discipline_proceeding, **data, actor=self.actor))


class AppealMeasureView(OpensCase):
    access = only(*FIRM_MANAGERS)
    form_class = forms.MeasurePetitionForm
    title = _("Appeal a measure")
    submit_label = _("File the appeal")
    done_message = _("The appeal is before the Board.")
    list_name = "appeals"

    def get_explanation(self) -> list[StrOrPromise]:
        if unappealed_measures(self.actor).exists():
            return [WHAT_AN_APPEAL_DOES]
        return [_("Your firm has no measure left to appeal here. A sanction is appealed from its proceeding's page.")]

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        # Any other of the firm's that is sent is refused by the action, which names the rule.
        own = Measure.objects.filter(firm=self.actor.organisation_id or 0)
        set_queryset(form, "measure", unappealed_measures(self.actor) if self.given is None else own)
        return form

    def perform(self, data: dict[str, Any]) -> None:
        self.opened(filing.appeal_measure(**data, actor=self.actor))


class WithdrawView(StepPage):
    access, kind, step = only(*PARTIES), WORKFLOW.kind, "withdraw"
    title = submit_label = _("Withdraw the appeal")
    done_message = _("The appeal is withdrawn.")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("The measure stands. You cannot appeal it again, or take it to arbitration.")]

    def perform(self, data: dict[str, Any]) -> None:
        filing.withdraw(self.case.discipline_appeal, actor=self.actor)


class AssignView(StepPage):
    access, kind, step = only(*BOARD), WORKFLOW.kind, "assign"
    form_class = forms.AssignmentForm
    title = _("Assign to one member")
    submit_label = _("Assign")
    done_message = _("The appeal is assigned.")

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        set_queryset(form, "member", sitting())
        return form

    def perform(self, data: dict[str, Any]) -> None:
        deciding.assign(self.case.discipline_appeal, member=data["member"], actor=self.actor)


class DecideView(StepPage):
    access, kind, step = only(*BOARD), WORKFLOW.kind, "decide"
    form_class = forms.DecisionForm
    title = _("Decide the appeal")
    submit_label = _("Notify the decision")
    done_message = _("Both sides have the decision.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("Under review: %(subject)s.") % {"subject": self.case.discipline_appeal.subject}]

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"can_reduce": self.case.discipline_appeal.proceeding_id is not None}

    def perform(self, data: dict[str, Any]) -> None:
        terms = {name: data[name] for name in ("finding", "reasons", "fees", "loser") if name in data}
        deciding.decide(self.case.discipline_appeal, lesser=sanction_from(data), **terms, actor=self.actor)


class FollowView(StepPage):
    access, kind, step = only(*APPROVERS), WORKFLOW.kind, "follow"
    title = submit_label = _("Follow the Board")
    done_message = _("The measure is changed as the Board found, and the party has been told.")
    effect = _("What the Board struck out ends today. A fine leaves the invoice, or gets a credit note.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [*(": ".join(fact) for fact in finding_facts(self.case.discipline_appeal)), self.effect]

    def perform(self, data: dict[str, Any]) -> None:
        deciding.respond(self.case.discipline_appeal, follows=self.step == "follow", **data, actor=self.actor)


class KeepView(FollowView):
    step, form_class = "keep", ReasonForm
    title = submit_label = _("Keep the measure")
    done_message = _("The measure stands, and the party has been told why.")
    effect = _("The measure stays as it is, and the party may go to arbitration. It is told your reason.")
