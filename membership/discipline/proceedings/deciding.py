"""The decision: proposed by supervision, and approved by somebody who did not investigate."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from membership.discipline.independence import put_to_approver, review
from membership.discipline.letters import file_letter
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.proceedings.opening import check_discreet, check_proposed, send_notification
from membership.discipline.proceedings.stages import costs_of, stage_of
from membership.discipline.proceedings.wording import allegation_facts, decision_blocks, what_follows
from membership.discipline.proceedings.workflow import MEASURE, NO_MEASURE, NOTIFICATION, check_time_to_decide
from membership.discipline.sanctions.checks import check_sanction
from membership.discipline.sanctions.effects import put_in_force
from membership.discipline.sanctions.models import Sanction
from membership.discipline.steps import begin_step
from portal import clock
from portal.accounts.models import User
from portal.casework.actions import disclose
from portal.casework.models import Decision
from portal.language.phrases import phrase
from portal.rulebook.refusal import RuleViolation
from portal.web.facts import in_words


def _check_heard(proceeding: Proceeding, sanction: Sanction) -> None:
    """No measure comes before the party's defence is over, or after the time to decide."""
    (state, deadline), articles = stage_of(proceeding), proceeding.rules.articles
    if state == "preparing" and not sanction.is_only_a_warning:
        raise RuleViolation(articles["notification"], _("Only a warning can be given without a notification."))
    if deadline and state in ("notified", "further_brief"):
        problem = _("The party has until %(day)s for its brief, so no measure can be decided yet.")
        raise RuleViolation(deadline.rule, problem % {"day": in_words(deadline.day)})
    if state in ("hearing_wanted", "hearing"):
        raise RuleViolation(articles["hearing"], _("The hearing must be held before a measure is decided."))
    check_time_to_decide(proceeding)


@transaction.atomic
def propose(proceeding: Proceeding, *, sanction: Sanction | None, reasons: str, actor: User) -> Decision:
    """With no sanction, that the proceeding ends with no measure."""
    begin_step(proceeding, "propose", actor)
    check_discreet(proceeding, reasons)
    if sanction is None:
        if proceeding.notified_on is None:
            raise ValidationError({"measures": _("Choose the warning. To take no measure, drop the proceeding.")})
        return put_to_approver(proceeding, "propose", outcome=NO_MEASURE, reasons=reasons, actor=actor)
    _check_heard(proceeding, sanction)
    check_proposed(proceeding, sanction)
    decision = put_to_approver(proceeding, "propose", outcome=MEASURE, reasons=reasons, actor=actor)
    sanction.decision, sanction.reasons = decision, reasons
    sanction.save()
    return decision


def approval_step(decision: Decision | None) -> str:
    return "approve_notice" if decision and decision.outcome == NOTIFICATION else "approve"


@transaction.atomic
def approve(proceeding: Proceeding, *, decision: Decision, actor: User) -> None:
    step = approval_step(decision)
    begin_step(proceeding, step, actor)
    if proceeding.case.pending_decision() != decision:
        raise ValidationError(_("The proposal was replaced after you opened it. Read the new one first."))
    if decision.outcome == NO_MEASURE:
        _close_with_no_measure(proceeding, decision.reasons, actor)
    else:
        check_time_to_decide(proceeding)
        check_sanction(proceeding, decision.sanction)
        if decision.outcome == NOTIFICATION:
            proceeding.intended = decision.sanction
            send_notification(proceeding, actor)
        else:
            impose(proceeding, decision.sanction, actor)
    review(proceeding, decision, step, approve=True, actor=actor)


@transaction.atomic
def send_back(proceeding: Proceeding, *, decision: Decision, note: str, actor: User) -> None:
    begin_step(proceeding, "send_back", actor)
    review(proceeding, decision, "send_back", approve=False, note=note, actor=actor)


def _close_with_no_measure(proceeding: Proceeding, reasons: str, actor: User) -> None:
    proceeding.decided_on = clock.today()
    proceeding.save()
    outcome = phrase("The venue applies no measure, and charges no costs.")

    file_letter(
        proceeding,
        "decision",
        phrase("Decision"),
        lambda: [*allegation_facts(proceeding), outcome, (_("Reasons"), reasons)],
        actor,
    )


def impose(proceeding: Proceeding, sanction: Sanction, approver: User) -> None:
    """Part of the step that decides. The measures take effect at once."""
    today = clock.today()
    proceeding.imposed, proceeding.costs = sanction, costs_of(proceeding)
    proceeding.decided_on, proceeding.appeal_by = today, proceeding.limit("appeal").ends(today)
    disclose(proceeding.case, proceeding.party)
    put_in_force(proceeding, sanction, actor=approver)
    file_letter(
        proceeding,
        "decision",
        phrase("Decision"),
        lambda: [*decision_blocks(proceeding), *what_follows(proceeding)],
        approver,
    )
