"""Starts and ends appointments on their days, and tells the engine."""

from django.db import transaction
from django.db.models import Q, QuerySet

from instruments.models import Appointment, Instrument
from instruments.providers.leads import ENDED, IN_FORCE, name_in_terms
from instruments.terms.changes import tell_engine
from portal import clock
from portal.audit.actions import record_each

JOB = "appointments"
PER_COMMIT = 500


def _due() -> QuerySet[Appointment]:
    today = clock.today()
    due = Q(ends_on__lte=today) | Q(state=Appointment.State.PENDING, starts_on__lte=today)
    return Appointment.objects.exclude(state=ENDED).filter(due).order_by()


@transaction.atomic
def follow_dates(keys: list[int]) -> None:
    """Of these instruments' appointments."""
    instruments = list(Instrument.objects.select_for_update(no_key=True).filter(pk__in=keys).order_by("pk"))
    due = _due().filter(instrument__in=keys)
    changed = list(due.select_related("firm", "instrument"))
    due.filter(ends_on__lte=clock.today()).update(state=ENDED)
    due.update(state=IN_FORCE)
    record_each(
        "appointment.dated", [(each, {"starts": each.starts_on, "ends": each.ends_on}) for each in changed], actor=None
    )
    touched = {each.instrument_id for each in changed}
    instruments = [each for each in instruments if each.pk in touched]
    for instrument in instruments:
        name_in_terms(instrument)
    tell_engine(instruments, actor=None)


def follow_due_dates() -> None:
    while keys := list(_due().values_list("instrument", flat=True).distinct()[:PER_COMMIT]):
        follow_dates(keys)
