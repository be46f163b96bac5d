"""The party's briefs, and its hearing."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from membership.discipline.letters import file_letter, file_upload
from membership.discipline.proceedings.models import Hearing, Proceeding
from membership.discipline.proceedings.opening import allowed_until, check_discreet
from membership.discipline.proceedings.stages import follow_stage
from membership.discipline.proceedings.wording import hearing_facts
from membership.discipline.steps import begin_step
from portal import clock
from portal.accounts.models import User
from portal.casework.actions import take_step
from portal.files.letters import Block
from portal.files.uploads import Upload
from portal.language.phrases import compose, joined, phrase, worded
from portal.rulebook.calendars import local_date
from portal.rulebook.refusal import RuleViolation
from portal.rulebook.time_limits import add_months
from portal.web.facts import in_words

MONTHS_AHEAD = 12


def _file_brief(proceeding: Proceeding, text: str, upload: Upload | None, after: Hearing | None, actor: User) -> None:
    brief = proceeding.briefs.create(text=text or phrase("See the attachment."), after=after, submitted_by=actor)
    file_upload(proceeding, upload, worded(str, brief), actor)


@transaction.atomic
def answer(
    proceeding: Proceeding,
    *,
    brief: str = "",
    upload: Upload | None = None,
    wants_hearing: bool = False,
    is_whole: bool = False,
    actor: User,
) -> None:
    """It can answer again until its time is up, unless it says that this is its whole answer."""
    begin_step(proceeding, "answer", actor)
    has_answered = proceeding.wants_hearing or proceeding.briefs.exists()
    if not (brief or upload or wants_hearing or (is_whole and has_answered)):
        raise ValidationError({"brief": _("Write or attach a brief, or ask for a hearing.")})
    proceeding.wants_hearing |= wants_hearing
    if brief or upload:
        _file_brief(proceeding, brief, upload, None, actor)
    proceeding.save()
    said = [
        (brief or upload, phrase("It submitted a written brief.")),
        (wants_hearing, phrase("It asks for a hearing.")),
    ]
    said += [(is_whole, phrase("This is its whole answer."))]
    note = joined(" ", [text for is_so, text in said if is_so])
    # Stored after the step's own checks, which refuse a party that has finished.
    take_step(proceeding.case, "answer", note=note, actor=actor)
    if is_whole:
        proceeding.is_answered = True
        proceeding.save()
        follow_stage(proceeding)


@transaction.atomic
def submit_further_brief(proceeding: Proceeding, *, brief: str = "", upload: Upload | None = None, actor: User) -> None:
    begin_step(proceeding, "further_brief", actor)
    if not (brief or upload):
        raise ValidationError({"brief": _("Write or attach the brief.")})
    _file_brief(proceeding, brief, upload, proceeding.hearing, actor)
    take_step(proceeding.case, "further_brief", actor=actor)


@transaction.atomic
def set_hearing(proceeding: Proceeding, *, at: datetime, place: str, actor: User) -> None:
    """One that is still to be recorded is moved, as when the party has due cause to be absent."""
    begin_step(proceeding, "set_hearing", actor)
    day, today, articles = local_date(at), clock.today(), proceeding.rules.articles
    check_discreet(proceeding, place)
    if at < clock.now() or day > add_months(today, MONTHS_AHEAD):
        raise ValidationError({"at": _("Give a moment that is still to come, within the next year.")})
    if proceeding.brief_by and day <= proceeding.brief_by and not proceeding.is_answered:
        problem = _("The party has until %(day)s for its brief. Set the hearing for a later day.")
        raise RuleViolation(articles["notification"], problem % {"day": in_words(proceeding.brief_by)})
    proceeding.hearings.filter(outcome="").update(outcome=Hearing.Outcome.MOVED)
    hearing = proceeding.hearings.create(at=at, place=place)
    take_step(proceeding.case, "set_hearing", note=compose("{}, {}", at, place), actor=actor)
    advice = phrase(
        "Send your legal representative, or a person appointed for the purpose. A lawyer may assist. If you stay away "
        "without due cause, the venue decides on the evidence that it has (%(rule)s)."
    )
    blocks: list[Block] = [*worded(hearing_facts, hearing), advice % {"rule": articles["hearing"]}]
    file_letter(proceeding, "hearing", phrase("Summons to a hearing"), lambda: blocks, actor)


@transaction.atomic
def record_hearing(
    proceeding: Proceeding, *, outcome: str, minutes: str, brief_days: int | None = None, actor: User, **attendance: str
) -> None:
    """`attendance` is who came: `representative`, `capacity` and `lawyer`."""
    begin_step(proceeding, "record_hearing", actor)
    check_discreet(proceeding, minutes)
    hearing = proceeding.hearing
    assert hearing is not None
    vars(hearing).update(attendance, outcome=outcome, minutes=minutes)
    if brief_days is not None:
        # From today, which is when the party is told of it here.
        hearing.brief_by = allowed_until(proceeding, "further_brief", brief_days, clock.today())
    hearing.save()
    take_step(proceeding.case, "record_hearing", note=worded(hearing.get_outcome_display), actor=actor)
    file_letter(proceeding, "minutes", phrase("Minutes of the hearing"), lambda: hearing_facts(hearing), actor)
