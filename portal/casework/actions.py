"""What every kind of case does the same way. A kind's own actions call these inside their transaction."""

from collections.abc import Collection, Iterable

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import Organisation, User
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.casework.documents import store_document
from portal.casework.models import Case, Decision
from portal.casework.queries import (
    cases_for,
    panel_of,
    people_of_parties,
    people_waited_for,
    possible_owners,
    viewer_proposals,
)
from portal.casework.workflows import Deadline, Transition, Workflow
from portal.files.uploads import Upload
from portal.language.phrases import Wording, compose, phrase, worded
from portal.models import Counter
from portal.notifications.actions import notify


@transaction.atomic
def open_case(
    workflow: Workflow,
    *,
    title: Wording,
    summary: Wording,
    parties: Iterable[Organisation],
    actor: User | None,
    note: str = "",
    deadline: Deadline | None = None,
    state: str = "",
    turn: Organisation | None = None,
) -> Case:
    series = f"{workflow.prefix}-{clock.today().year}"
    case = Case.objects.create(
        reference=f"{series}-{Counter.next(series):04d}",
        kind=workflow.kind,
        title=title,
        state=state or next(iter(workflow.states)),
        owner=actor if actor and actor.is_staff else None,
        turn=turn,
        deadline=deadline.day if deadline else None,
        deadline_rule=deadline.rule if deadline else "",
    )
    case.parties.set(parties)
    case.timeline.create(actor=actor, summary=summary, body=note)
    record("case.opened", case, actor=actor, title=title)
    _tell(case, people_waited_for(case), summary, actor)
    return case


def lock_case(case: Case, *, actor: User, roles: Collection[Role], states: Collection[str] | None = None) -> Case:
    """Lock a case and bring it up to date. Of two people who act at once, the second is told it has moved on."""
    require_role(actor, *roles)
    if not cases_for(actor).filter(pk=case.pk).exists():
        raise PermissionDenied
    case.refresh_from_db(from_queryset=Case.objects.select_for_update(no_key=True))
    if states is not None:
        check_state(case, states)
    return case


def check_state(case: Case, states: Collection[str]) -> None:
    if case.state not in states:
        problem = _("This cannot be done now: the status of %(case)s is “%(status)s”. Nothing was changed.")
        raise ValidationError(problem % {"case": case, "status": case.status})


def check_step(case: Case, step: Transition, actor: User) -> None:
    check_state(case, step.sources)
    if step.applies and not step.applies(case, actor):
        raise PermissionDenied
    if step.needs_second_person and viewer_proposals(actor).filter(pk=case.pk).exists():
        raise ValidationError(_("You proposed this decision, so a second person must review it."))
    if step.guard:
        step.guard(case)


@transaction.atomic
def take_step(case: Case, name: str, *, actor: User, note: str = "") -> None:
    step = case.workflow.transitions[name]
    lock_case(case, actor=actor, roles=step.roles)
    check_step(case, step, actor)
    if step.needs_note and not note:
        raise ValidationError({"note": _("Say why, or what.")})
    if step.effect:
        step.effect(case, note, actor)
    before = case.state
    case.state = step.target if isinstance(step.target, str) else step.target(case)
    summary = worded(str, step.done)
    closes = not (case.stage.waits_for or case.stage.waits_for_job)
    deadline = step.deadline(case) if step.deadline else None
    if closes or step.deadline:
        note = _with_lateness(case, note) if actor.is_staff and deadline is None else note
        case.deadline, case.deadline_rule = (deadline.day, deadline.rule) if deadline else (None, "")
        case.reminded_on = None
    if closes:
        summary = compose("{}: {}", summary, case.status) if callable(step.target) else summary
        case.closed_at = clock.now()
        case.decisions.filter(status=Decision.Status.PROPOSED).update(status=Decision.Status.LAPSED)
    if case.owner is None and actor.is_staff:
        case.owner = actor
    case.save()
    case.timeline.create(actor=actor, summary=summary, body=note, is_staff_only=step.is_staff_only)
    record(
        f"{case.kind}.{name}",
        case,
        actor=actor,
        before=before,
        after=case.state,
        deadline=case.deadline,
        note=note,
    )
    audience = [*people_waited_for(case), *filter(None, [case.owner])]
    _tell(case, audience if step.is_staff_only else [*audience, *_outsiders(case)], summary, actor)


def close_by_itself(case: Case, state: str, *, summary: Wording, note: str = "") -> None:
    """For a job that holds the case's lock: a time has run out, or the work that was ordered is done."""
    before, case.state = case.state, state
    case.closed_at, case.deadline, case.deadline_rule = clock.now(), None, ""
    case.decisions.filter(status=Decision.Status.PROPOSED).update(status=Decision.Status.LAPSED)
    case.save()
    case.timeline.create(actor=None, summary=summary, body=note)
    record(f"{case.kind}.{state}", case, actor=None, before=before, after=state, note=note)
    _tell(case, [*filter(None, [case.owner]), *_outsiders(case)], summary, None)


def move_by_itself(case: Case, state: str, *, turn: int | None, deadline: Deadline | None) -> None:
    """For a kind whose state follows from its facts, under the case's lock. The case stays open."""
    before, is_new = case.state, (case.state, case.turn_id) != (state, turn)
    due = (deadline.day, deadline.rule) if deadline else (None, "")
    if is_new or due != (case.deadline, case.deadline_rule):
        case.state, case.turn_id, (case.deadline, case.deadline_rule), case.reminded_on = state, turn, due, None
        case.save()
    if before != state:
        case.timeline.create(actor=None, summary=case.status)
        record(f"{case.kind}.{state}", case, actor=None, before=before, after=state)
    if is_new:
        _tell(case, people_waited_for(case), worded(str, case.stage.next_step), None)


def _with_lateness(case: Case, note: str) -> str:
    if not (case.deadline and case.is_overdue):
        return note
    late = phrase("Decided after the deadline of %(day)s (%(rule)s).")
    return compose("{}\n\n{}", note, late % {"day": case.deadline, "rule": case.deadline_rule})


@transaction.atomic
def propose_decision(case: Case, name: str, *, outcome: str, reasons: str, actor: User) -> Decision:
    take_step(case, name, actor=actor, note=reasons)
    decision = case.decisions.create(outcome=outcome, reasons=reasons, proposed_by=actor)
    record("decision.proposed", decision, actor=actor, reasons=reasons)
    return decision


@transaction.atomic
def review_decision(decision: Decision, name: str, *, approve: bool, actor: User, note: str = "") -> None:
    """The second person answers the very proposal that they read, never one that has since replaced it."""
    case = decision.case
    step = case.workflow.transitions[name]
    lock_case(case, actor=actor, roles=step.roles, states=step.sources)
    if case.pending_decision() != decision:
        raise ValidationError(_("The proposal was replaced after you opened it. Read the new one first."))
    take_step(case, name, actor=actor, note=decision.reasons if approve else note)
    decision.status = Decision.Status.APPROVED if approve else Decision.Status.RETURNED
    decision.reviewed_by, decision.reviewed_at = actor, clock.now()
    decision.save()


@transaction.atomic
def post_message(
    case: Case, *, body: str, upload: Upload | None = None, is_staff_only: bool = False, actor: User
) -> None:
    workflow = case.workflow
    outside_roles = () if is_staff_only else workflow.party_roles + workflow.panel_roles
    lock_case(case, actor=actor, roles=workflow.staff_roles + outside_roles)
    summary = phrase("Staff note") if is_staff_only else phrase("Message")
    document = store_document(case, upload, is_staff_only=is_staff_only, actor=actor) if upload else None
    entry = case.timeline.create(
        actor=actor, summary=summary, body=body, document=document, is_staff_only=is_staff_only
    )
    record("case.message", case, actor=actor, entry=entry.pk, body=body, staff_only=is_staff_only)
    staff = [case.owner] if case.owner else [person for person in people_waited_for(case) if person.is_staff]
    _tell(case, staff if is_staff_only else [*staff, *_outsiders(case)], summary, actor)


@transaction.atomic
def assign_owner(case: Case, *, owner: User, actor: User) -> None:
    lock_case(case, actor=actor, roles=case.workflow.staff_roles)
    if not possible_owners(case).filter(pk=owner.pk).exists():
        raise ValidationError({"owner": _("This person's roles do not let them see the case.")})
    if case.owner != owner:
        before, case.owner = case.owner_id, owner
        case.save()
        summary = phrase("Assigned to %(name)s") % {"name": owner}
        case.timeline.create(actor=actor, summary=summary, is_staff_only=True)
        record("case.assigned", case, actor=actor, before=before, after=owner.pk)
        _tell(case, [owner], summary, actor)


def disclose(case: Case, party: Organisation) -> None:
    """Let a party into a case that staff have prepared, under its lock. What they wrote until now stays theirs."""
    if not case.parties.exists():
        case.timeline.update(is_staff_only=True)
        case.documents.update(is_staff_only=True)
        case.parties.add(party)


def _outsiders(case: Case) -> list[User]:
    return [*people_of_parties(case), *panel_of(case.workflow)]


def _tell(case: Case, people: Iterable[User], summary: Wording, actor: User | None) -> None:
    # An owner may since have lost the role that let them see the case.
    allowed = (*case.workflow.staff_roles, *case.workflow.party_roles, *case.workflow.panel_roles)
    audience = User.objects.with_role(allowed, case.parties.all()).filter(pk__in=[person.pk for person in people])
    notify(
        audience.exclude(pk=actor.pk if actor else 0),
        compose("{} {}: {}", case, case.title, summary),
        case.get_absolute_url(),
    )
