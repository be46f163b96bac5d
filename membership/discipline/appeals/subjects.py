"""What is appealed: a sanction, or a measure against a risk to the market (AIM 1021)."""

from django.db.models import Q

from membership.discipline.appeals.models import Appeal
from membership.discipline.independence import is_independent
from membership.discipline.proceedings.following import follow
from membership.discipline.sanctions.effects import put_in_force
from membership.discipline.sanctions.models import Sanction
from membership.discipline.sanctions.publishing import publish_change
from membership.discipline.steps import lock
from membership.measures.models import PRECAUTIONS, Measure
from membership.records.actions import finish
from membership.records.models import RecordQuerySet
from portal import clock
from portal.accounts.models import User
from portal.casework.workflows import Deadline
from portal.language.phrases import worded
from portal.rulebook.calendars import local_date
from portal.rulebook.markets import get_market


def unappealed_measures(viewer: User) -> RecordQuerySet[Measure]:
    """Each change to one is notified, and so can be appealed in its turn."""
    return Measure.objects.filter(PRECAUTIONS, firm=viewer.organisation_id or 0, appeal=None).order_by("-pk")


def appeal_by(measure: Measure) -> Deadline:
    limit = get_market(measure.market).time_limit("appeal", on=clock.today())
    return Deadline(limit.ends(local_date(measure.recorded_at)), limit.rule)


def had_no_hand_in(appeal: Appeal, person: User) -> bool:
    if appeal.proceeding:
        return is_independent(appeal.proceeding, person)
    return appeal.measure is not None and appeal.measure.recorded_by_id != person.pk


def investigated_by(person: User) -> Q:
    return Q(proceeding__investigators=person) | Q(measure__recorded_by=person)


def follow_subject(appeal: Appeal) -> None:
    """After any step of the appeal, whose case is locked."""
    if proceeding := appeal.proceeding:
        lock(proceeding)
        follow(proceeding)


def relieve(appeal: Appeal, lesser: Sanction | None, *, reason: str, actor: User) -> None:
    """Withdraw the measure, or put a lesser one in its place. The appeal's case is locked."""
    if proceeding := appeal.proceeding:
        lock(proceeding)
        if proceeding.in_force is None:
            return
        put_in_force(proceeding, lesser, reason=reason, actor=actor)
        publish_change(proceeding)
        proceeding.case.timeline.create(actor=None, summary=reason, body=worded(str, lesser or ""))
    elif appeal.measure:
        appeal.measure.firm.lock()
        versions = Measure.objects.confirmed_from(clock.today()).filter(line=appeal.measure.line)
        # The latest first, since calling one off gives its days back to the one before it.
        for version in versions.order_by("-since"):
            version.refresh_from_db()
            finish(version, until=clock.today(), reason=reason, actor=actor)
