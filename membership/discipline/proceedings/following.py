"""What time alone does to a proceeding: the bar, the measure by default, publication, and the end of a membership."""

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from membership.discipline.proceedings.deciding import impose
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.proceedings.stages import follow_stage, is_in_default, start_by
from membership.discipline.proceedings.workflow import RUNNING, UNSENT
from membership.discipline.roles import PARTIES
from membership.discipline.sanctions.effects import complete_exclusion
from membership.discipline.sanctions.publishing import (
    is_to_be_published,
    names_in_full,
    publication_day,
    publish,
)
from membership.discipline.steps import lock
from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.casework.actions import close_by_itself, lock_case, move_by_itself
from portal.casework.queries import people_of_parties
from portal.casework.workflows import Deadline
from portal.language.phrases import compose, phrase, worded
from portal.notifications.actions import notify
from portal.rulebook.refusal import RuleViolation


def follow_proceedings() -> None:
    for proceeding in Proceeding.objects.filter(Q(case__closed_at=None) | Q(ends_membership=True)):
        with transaction.atomic():
            lock(proceeding)
            follow(proceeding)


def follow(proceeding: Proceeding) -> None:
    """With its case locked. Safe to repeat."""
    case = proceeding.case
    if proceeding.imposed_id:
        _follow_decision(proceeding)
    elif case.state in RUNNING and is_in_default(proceeding):
        _apply_by_default(proceeding)
    elif case.state in RUNNING:
        follow_stage(proceeding)
    elif case.state in UNSENT and not proceeding.notified_on and clock.today() > (last := start_by(proceeding)).day:
        note = phrase("The last day was %(day)s (%(rule)s).") % {"day": last.day, "rule": last.rule}
        close_by_itself(case, "barred", summary=phrase("The time to start has run out"), note=note)


def _apply_by_default(proceeding: Proceeding) -> None:
    """In the name of whoever approved the notification."""
    case, sanction = proceeding.case, proceeding.intended
    assert sanction is not None
    approver = case.decisions.get(sanction=sanction).reviewed_by
    assert approver is not None
    proceeding.is_by_default = True
    impose(proceeding, sanction, approver)
    rule = proceeding.rules.articles["measure_by_default"]
    summary = phrase("No answer came, so the measure indicated applies (%(rule)s)") % {"rule": rule}
    case.timeline.create(actor=None, summary=summary, body=worded(str, sanction))
    told = [*people_of_parties(case), *filter(None, [case.owner])]
    notify(told, compose("{} {}: {}", case, case.title, summary), case.get_absolute_url())
    _follow_decision(proceeding)


def _follow_decision(proceeding: Proceeding) -> None:
    case, today, day = proceeding.case, clock.today(), publication_day(proceeding)
    assert proceeding.appeal_by is not None
    if day and today >= day.day and is_to_be_published(proceeding):
        publish(proceeding)
    if day is None:
        move_by_itself(case, "appealed", turn=None, deadline=None)
    elif not hasattr(proceeding, "appeal") and today <= proceeding.appeal_by:
        move_by_itself(
            case, "decided", turn=None, deadline=Deadline(proceeding.appeal_by, proceeding.limit("appeal").rule)
        )
    elif is_to_be_published(proceeding):
        case.closed_at = None
        move_by_itself(case, "to_publish", turn=None, deadline=None)
    else:
        state = "sanctioned" if proceeding.in_force_id else "withdrawn"
        if case.state != state:
            close_by_itself(case, state, summary=worded(str, case.workflow.states[state].label))
        if proceeding.ends_membership and not _can_be_arbitrated(proceeding):
            complete_exclusion(proceeding)


def _can_be_arbitrated(proceeding: Proceeding) -> bool:
    appeal = getattr(proceeding, "appeal", None)
    if arbitration := getattr(appeal, "arbitration", None):
        return arbitration.case.closed_at is None
    return bool(appeal and appeal.arbitration_by and clock.today() <= appeal.arbitration_by)


@transaction.atomic
def ask_for_full_text(proceeding: Proceeding, *, extent: str, actor: User) -> None:
    """It is published on the sanction's own day, or at once if that has passed."""
    lock_case(proceeding.case, actor=actor, roles=PARTIES)
    lock(proceeding)
    articles = proceeding.rules.articles
    if proceeding.imposed is None:
        raise RuleViolation(
            articles["full_publication"], _("No measure has been applied, so there is none to publish.")
        )
    if proceeding.full_text:
        raise RuleViolation(articles["full_publication"], _("You have already asked for this."))
    if extent == Proceeding.FullText.ACTS and not names_in_full(proceeding):
        problem = _("A warning is never published with a name, and the acts would give it away.")
        raise RuleViolation(articles["sanction_names"], problem)
    proceeding.full_text = extent
    proceeding.save()
    summary = phrase("The party asked for publication in full")
    proceeding.case.timeline.create(actor=actor, summary=summary, body=worded(proceeding.get_full_text_display))
    record("proceeding.full_text_asked", proceeding, actor=actor, extent=extent)
    follow(proceeding)
