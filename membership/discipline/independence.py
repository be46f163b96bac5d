"""Whoever investigated a case cannot approve its decision."""

from django.db import transaction
from django.db.models import Q, QuerySet

from membership.discipline.matter import Investigated
from portal.accounts.models import User
from portal.casework.actions import propose_decision, review_decision
from portal.casework.models import Case, Decision


def _hands_in(case: Case, after: int = 0) -> Q:
    """Its owner, and the staff on its timeline."""
    actors = case.timeline.filter(pk__gt=after, actor__organisation=None).values("actor")
    return Q(pk=case.owner_id) | Q(pk__in=actors)


def investigators_of(matter: Investigated) -> QuerySet[User]:
    """As of its last proposal. The case that it came from can go on, and so is read again."""
    found = Q(pk__in=matter.investigators.values("pk")) | Q(pk=matter.case.owner_id)
    return User.objects.filter(found | _hands_in(matter.source) if matter.source else found)


def is_independent(matter: Investigated, person: User) -> bool:
    return not investigators_of(matter).filter(pk=person.pk).exists()


def note_investigators(matter: Investigated) -> None:
    matter.investigators.add(*User.objects.filter(_hands_in(matter.case, matter.reviewed_up_to)))
    matter.investigators.add(*investigators_of(matter))


def put_to_approver(matter: Investigated, step: str, *, outcome: str, reasons: str, actor: User) -> Decision:
    decision = propose_decision(matter.case, step, outcome=outcome, reasons=reasons, actor=actor)
    note_investigators(matter)
    return decision


@transaction.atomic
def review(matter: Investigated, decision: Decision, step: str, *, approve: bool, note: str = "", actor: User) -> None:
    decision.case = matter.case
    review_decision(decision, step, approve=approve, note=note, actor=actor)
    matter.reviewed_up_to = matter.case.timeline.latest("pk").pk
    matter.save(update_fields=["reviewed_up_to"])
