"""An instrument's terms name one specialist or liquidity provider. This keeps that name and the appointments alike."""

from collections.abc import Sequence

from django.db.models import QuerySet

from instruments.models import Appointment, Instrument
from instruments.providers.models import LEADS, PROVIDER, SPECIALIST
from portal import clock
from portal.database import copy_rows

IN_FORCE, ENDED = Appointment.State.IN_FORCE, Appointment.State.ENDED


def lead_of(instrument: Instrument) -> int | None:
    lead: int | None = instrument.liquidity_provider_id or instrument.specialist_id
    return lead


def _for_lead(instrument: Instrument) -> Appointment:
    role, day = PROVIDER if instrument.liquidity_provider_id else SPECIALIST, max(instrument.first_day, clock.today())
    # An issuer that applies for admission is the one that entrusts the firm (ExtraMOT 310).
    is_issuers = instrument.issuer_id is not None and instrument.applicant_id == instrument.issuer_id
    return Appointment(
        instrument=instrument,
        firm_id=lead_of(instrument) or 0,
        role=role,
        starts_on=day,
        state=IN_FORCE,
        is_issuers=is_issuers,
    )


def end_now(appointments: QuerySet[Appointment]) -> None:
    appointments.exclude(state=ENDED).update(state=ENDED, ends_on=clock.today())


def appoint_at_admission(instruments: Sequence[Instrument]) -> dict[str, list[Appointment]]:
    """Gives them by ISIN. Any from before a delisting end."""
    end_now(Appointment.objects.filter(instrument__in=[each.pk for each in instruments]))
    made = {each.isin: [_for_lead(each)] if lead_of(each) else [] for each in instruments}
    copy_rows(Appointment, (each for found in made.values() for each in found))
    return made


def follow_terms(instrument: Instrument, before: int | None) -> None:
    """Staff have named another firm in the terms. It takes over at once."""
    lead, appointments = lead_of(instrument), instrument.appointments.exclude(state=ENDED)
    if lead != before:
        end_now(appointments.filter(firm=before or 0))
    if lead and lead != before and not appointments.filter(firm=lead, role__in=LEADS, state=IN_FORCE).exists():
        end_now(appointments.filter(firm=lead))
        _for_lead(instrument).save()


def name_in_terms(instrument: Instrument) -> None:
    """After its appointments have changed. The caller saves it."""
    leads = list(instrument.appointments.filter(role__in=LEADS, state=IN_FORCE).order_by("pk"))
    if lead_of(instrument) not in [each.firm_id for each in leads]:
        instrument.liquidity_provider_id = next((each.firm_id for each in leads if each.role == PROVIDER), None)
        instrument.specialist_id = next((each.firm_id for each in leads if each.role != PROVIDER), None)
