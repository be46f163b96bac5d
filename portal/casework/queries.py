"""Cases as one person may see them."""

from django.db.models import Q, QuerySet

from portal.accounts.models import User
from portal.casework.models import Case, Document, TimelineEntry
from portal.casework.workflows import Transition, Workflow, workflows


def cases_for(viewer: User) -> QuerySet[Case]:
    if viewer.is_staff:
        return Case.objects.filter(kind__in=[w.kind for w in workflows.values() if viewer.has_role(*w.staff_roles)])
    if judged := [w for w in workflows.values() if viewer.has_role(*w.panel_roles)]:
        return Case.objects.filter(kind__in=[w.kind for w in judged if viewer in panel_of(w)])
    kinds = [w.kind for w in workflows.values() if viewer.has_role(*w.party_roles)]
    return Case.objects.filter(kind__in=kinds, parties=viewer.organisation_id)


def cases_waiting_for(viewer: User) -> QuerySet[Case]:
    waiting = Q(pk=None)
    for workflow in workflows.values():
        states = [name for name, state in workflow.states.items() if viewer.has_role(*state.waits_for)]
        others = Q(pk__in=workflow.left_to_others(viewer)) if states and workflow.left_to_others else Q()
        waiting |= Q(kind=workflow.kind, state__in=states) & ~others
    if not viewer.is_staff:
        waiting &= Q(turn=None) | Q(turn=viewer.organisation_id)
    own_proposals = viewer_proposals(viewer)
    return cases_for(viewer).filter(waiting).exclude(pk__in=own_proposals)


def viewer_proposals(viewer: User) -> QuerySet[Case]:
    """Cases whose pending decision this person proposed, and so cannot approve."""
    return Case.objects.filter(decisions__status="proposed", decisions__proposed_by=viewer)


def timeline_for(case: Case, viewer: User) -> QuerySet[TimelineEntry]:
    entries = case.timeline.select_related("actor", "document__case")
    return entries if viewer.is_staff else entries.filter(is_staff_only=False)


def documents_for(case: Case, viewer: User) -> QuerySet[Document]:
    return case.documents.all() if viewer.is_staff else case.documents.filter(is_staff_only=False)


def steps_for(case: Case, viewer: User) -> dict[str, Transition]:
    is_proposer = viewer_proposals(viewer).filter(pk=case.pk).exists()
    return {
        name: step
        for name, step in case.workflow.transitions.items()
        if case.state in step.sources
        and step.is_listed
        and viewer.has_role(*step.roles)
        and not (step.needs_second_person and is_proposer)
        and (step.applies is None or step.applies(case, viewer))
    }


def people_waited_for(case: Case) -> QuerySet[User]:
    if not set(case.stage.waits_for).isdisjoint(case.workflow.panel_roles):
        return panel_of(case.workflow)
    return User.objects.with_role(case.stage.waits_for, [case.turn_id] if case.turn_id else case.parties.all())


def panel_of(workflow: Workflow) -> QuerySet[User]:
    return workflow.panel() if workflow.panel else User.objects.none()


def people_of_parties(case: Case) -> QuerySet[User]:
    return User.objects.with_role(case.workflow.party_roles, case.parties.all())


def possible_owners(case: Case) -> QuerySet[User]:
    return User.objects.with_role(case.workflow.staff_roles)
