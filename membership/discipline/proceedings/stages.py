"""Where a proceeding stands before its decision, and what is due next. Both follow from its facts and the day."""

from datetime import date
from decimal import Decimal

from membership.discipline.proceedings.models import Hearing, Proceeding
from portal import clock
from portal.casework.actions import move_by_itself
from portal.casework.workflows import Deadline
from portal.rulebook.calendars import local_date


def start_by(proceeding: Proceeding) -> Deadline:
    """A year from when the venue learned of it, and never more than three from the violation."""
    limits = ("proceeding_start", proceeding.learned_on), ("proceeding_bar", proceeding.violated_on)
    return min((proceeding.deadline(*each) for each in limits), key=lambda deadline: deadline.day)


def _defence_ends(proceeding: Proceeding) -> date | None:
    """None while a hearing is still to come."""
    if hearing := proceeding.hearing:
        return (hearing.brief_by or local_date(hearing.at)) if hearing.outcome else None
    return None if proceeding.wants_hearing else proceeding.brief_by


def decide_by(proceeding: Proceeding) -> Deadline | None:
    day = _defence_ends(proceeding)
    return proceeding.deadline("sanction_decision", day) if day else None


def stage_of(proceeding: Proceeding) -> tuple[str, Deadline | None]:
    today, hearing = clock.today(), proceeding.hearing
    if proceeding.brief_by is None:
        return "preparing", start_by(proceeding)
    if hearing is None:
        if proceeding.wants_hearing:
            return "hearing_wanted", None
        if today <= proceeding.brief_by and not proceeding.is_answered:
            return "notified", Deadline(proceeding.brief_by, proceeding.limit("written_brief").rule)
    elif not hearing.outcome:
        return "hearing", Deadline(local_date(hearing.at), proceeding.rules.articles["hearing"])
    elif hearing.brief_by and today <= hearing.brief_by and not hasattr(hearing, "further_brief"):
        return "further_brief", Deadline(hearing.brief_by, proceeding.limit("further_brief").rule)
    return "deciding", decide_by(proceeding)


def follow_stage(proceeding: Proceeding) -> None:
    """With its case locked."""
    state, deadline = stage_of(proceeding)
    move_by_itself(proceeding.case, state, turn=None, deadline=deadline)


def is_in_default(proceeding: Proceeding) -> bool:
    """Whether the measure that the notification indicated applies, for want of an answer."""
    is_late = proceeding.brief_by is not None and clock.today() > proceeding.brief_by
    is_contested = proceeding.wants_hearing or proceeding.briefs.exists() or proceeding.hearings.exists()
    return proceeding.intended_id is not None and is_late and not is_contested


def costs_of(proceeding: Proceeding) -> Decimal | None:
    """A warning that needed no notification had no procedure to pay for. A hearing counts if the party asked for it."""
    if proceeding.notified_on is None:
        return None
    rates = proceeding.rules.parameter("proceeding_costs", on=clock.today()).value
    is_heard = proceeding.wants_hearing and proceeding.hearings.exclude(outcome=Hearing.Outcome.MOVED).exists()
    counts = {"fixed": 1, "per_brief": proceeding.briefs.count(), "per_hearing": int(is_heard)}
    return sum((Decimal(rates[name]) * count for name, count in counts.items()), Decimal())
