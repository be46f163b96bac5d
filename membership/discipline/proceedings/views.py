"""The pages that open a proceeding and take its steps."""

from functools import cached_property
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.discipline.proceedings import deciding, defence, following, forms, opening
from membership.discipline.proceedings.history import earlier_sanctions, record_in_words
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.proceedings.page import proposal_of
from membership.discipline.proceedings.stages import costs_of
from membership.discipline.proceedings.workflow import NOTIFICATION, WORKFLOW
from membership.discipline.quoting.wording import allegation_from
from membership.discipline.roles import APPROVERS, INVESTIGATORS, PARTIES
from membership.discipline.sanctions.forms import SanctionForm, initial_from, sanction_from
from membership.discipline.sanctions.models import Sanction
from membership.discipline.steps import OpensCase, StepPage, check_turn
from portal import clock
from portal.accounts.access import only
from portal.casework.queries import cases_for
from portal.casework.steps import CaseActionView
from portal.rulebook.calendars import local_date
from portal.web.facts import in_words
from portal.web.forms import set_queryset


class OpenView(OpensCase):
    access = only(*INVESTIGATORS)
    form_class = forms.OpeningForm
    title = _("Open a proceeding")
    submit_label = _("Open the proceeding")
    done_message = _("The proceeding is open. The party has not been told yet.")
    list_name = "proceedings"

    def get_initial(self) -> dict[str, Any]:
        given = {name: self.request.GET.get(name, "").replace("\0", "") for name in ("party", "market", "source")}
        source = cases_for(self.actor).filter(reference=given["source"]).first()
        learned = {"learned_on": local_date(source.opened_at) if source else clock.today()}
        return given | learned | (allegation_from(source) if source else {})

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        set_queryset(form, "source", cases_for(self.actor))
        return form

    def perform(self, data: dict[str, Any]) -> None:
        self.opened(opening.open_proceeding(**data, actor=self.actor))


class ProceedingStep(StepPage):
    access = only(*INVESTIGATORS)
    kind = WORKFLOW.kind

    @cached_property
    def proceeding(self) -> Proceeding:
        return self.case.discipline_proceeding


class AmendView(ProceedingStep):
    step, form_class = "amend", forms.FactsForm
    title = _("Change the facts")
    done_message = _("The facts are changed.")

    def get_initial(self) -> dict[str, Any]:
        return {name: getattr(self.proceeding, name) for name in forms.FactsForm.base_fields}

    def perform(self, data: dict[str, Any]) -> None:
        opening.amend_facts(self.proceeding, **data, actor=self.actor)


class SanctionStep(ProceedingStep):
    """It starts from the last measure that was proposed, and shows the party's earlier ones."""

    template_name = "discipline/sanction_form.html"

    def get_initial(self) -> dict[str, Any]:
        last = Sanction.objects.filter(decision__case=self.case).order_by("pk").last()
        # Over REST, measures that were left out must not come back from an earlier proposal.
        initial = initial_from(last) if last and self.given is None else {}
        return initial | {"record": record_in_words(self.proceeding)}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"earlier": earlier_sanctions(self.proceeding)}

    def get_explanation(self) -> list[StrOrPromise]:
        fine, criteria = self.proceeding.rules.parameter("fine", on=clock.today()), "sanction_criteria"
        text = _(
            "A fine is from %(least)s to %(most)s euro (%(rule)s). Any measure weighs ten criteria (%(criteria)s)."
        )
        figures = {name: in_words(amount) for name, amount in fine.value.items()}
        return [text % (figures | {"rule": fine.rule, "criteria": self.proceeding.rules.articles[criteria]})]


class NotifyView(SanctionStep):
    step, form_class = "notify", forms.NotificationForm
    title = _("Notify the party")
    submit_label = _("Send the notification")

    def get_initial(self) -> dict[str, Any]:
        days = self.proceeding.brief_days or self.proceeding.limit("written_brief").days
        return super().get_initial() | {"brief_days": days}

    def get_explanation(self) -> list[StrOrPromise]:
        told = _("The party gets a letter with the alleged violation. What staff have written so far stays with staff.")
        return [told, *super().get_explanation()]

    def perform(self, data: dict[str, Any]) -> None:
        intended = sanction_from(data)
        opening.notify_party(self.proceeding, brief_days=data["brief_days"], intended=intended, actor=self.actor)
        self.done_message = _("The notification waits for an approver.") if intended else _("The party is notified.")


class ProposeView(SanctionStep):
    step, form_class = "propose", SanctionForm
    title = _("Propose a decision")
    submit_label = _("Send for approval")
    done_message = _("The proposal waits for an approver who did not investigate.")

    def get_explanation(self) -> list[StrOrPromise]:
        if (costs := costs_of(self.proceeding)) is None:
            return [_("The party has not been notified, so the only measure that you can propose is a warning.")]
        text = _("Choose no measure to end the proceeding with none. With any, the party pays costs of %(costs)s euro.")
        return [text % {"costs": in_words(costs)}, *super().get_explanation()]

    def perform(self, data: dict[str, Any]) -> None:
        deciding.propose(self.proceeding, sanction=sanction_from(data), reasons=data["reasons"], actor=self.actor)


class ReviewStep(ProceedingStep):
    access = only(*APPROVERS)
    template_name = "discipline/sanction_form.html"

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"case": self.case}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        proposal = proposal_of(self.proceeding, self.case.pending_decision())
        return super().get_context_data(**kwargs) | {
            "proposal": proposal,
            "earlier": earlier_sanctions(self.proceeding),
        }


class ApproveView(ReviewStep):
    form_class = forms.ReviewForm
    title = _("Review and approve")
    submit_label = _("Approve")
    done_message = _("It is approved, and the party has its letter.")

    def check(self) -> None:
        check_turn(self.case, deciding.approval_step(self.case.pending_decision()), self.actor)

    def get_explanation(self) -> list[StrOrPromise]:
        decision = self.case.pending_decision()
        if decision and decision.outcome == NOTIFICATION:
            return [
                _("The party is notified. If it does not answer in time, these measures apply with no further step.")
            ]
        if hasattr(decision, "sanction"):
            return [_("The measures take effect at once: a fine goes on the invoice, and a bar cancels the orders.")]
        return [_("The proceeding ends with no measure and no costs.")]

    def perform(self, data: dict[str, Any]) -> None:
        deciding.approve(self.proceeding, **data, actor=self.actor)


class SendBackView(ReviewStep):
    step, form_class = "send_back", forms.ReturnForm
    title = submit_label = _("Send back")
    done_message = _("The case is back with supervision.")

    def perform(self, data: dict[str, Any]) -> None:
        deciding.send_back(self.proceeding, **data, actor=self.actor)


class AnswerView(ProceedingStep):
    access = only(*PARTIES)
    step, form_class = "answer", forms.AnswerForm
    title = _("Answer the notification")
    submit_label = _("Send the answer")
    done_message = _("The venue has your answer.")

    def get_explanation(self) -> list[StrOrPromise]:
        text = _(
            "You have until %(day)s. If a measure is applied, each brief and a hearing add to the costs (%(rule)s)."
        )
        rule = self.proceeding.rules.articles["sanction_costs"]
        return [text % {"day": in_words(self.proceeding.brief_by), "rule": rule}]

    def perform(self, data: dict[str, Any]) -> None:
        defence.answer(self.proceeding, **data, actor=self.actor)


class FurtherBriefView(ProceedingStep):
    access = only(*PARTIES)
    step, form_class = "further_brief", forms.BriefForm
    title = _("Submit a further brief")
    submit_label = _("Send the brief")
    done_message = _("The venue has your brief.")

    def perform(self, data: dict[str, Any]) -> None:
        defence.submit_further_brief(self.proceeding, **data, actor=self.actor)


class SetHearingView(ProceedingStep):
    step, form_class = "set_hearing", forms.HearingForm
    title = _("Set a hearing")
    submit_label = _("Summon the party")
    done_message = _("The hearing is set, and the party has its summons.")

    def perform(self, data: dict[str, Any]) -> None:
        defence.set_hearing(self.proceeding, **data, actor=self.actor)


class RecordHearingView(ProceedingStep):
    step, form_class = "record_hearing", forms.MinutesForm
    title = submit_label = _("Record the hearing")
    done_message = _("The hearing is recorded, and the party has the minutes.")

    def perform(self, data: dict[str, Any]) -> None:
        defence.record_hearing(self.proceeding, **data, actor=self.actor)


class FullTextView(CaseActionView):
    access = only(*PARTIES)
    kind, form_class = WORKFLOW.kind, forms.FullTextForm
    title = submit_label = _("Ask for publication in full")
    done_message = _("Your request is recorded.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("It becomes a public Notice once the time for publication has come, and cannot be taken back."),
            _("The Notice gives your name, unless the measure is a warning. Attachments are not published."),
        ]

    def perform(self, data: dict[str, Any]) -> None:
        following.ask_for_full_text(self.case.discipline_proceeding, **data, actor=self.actor)
