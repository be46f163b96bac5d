"""Starting an arbitration, naming its three arbitrators, and carrying out its award."""

from django.db import transaction
from django.utils.translation import gettext as _

from membership.discipline.appeals.deciding import stored_lesser
from membership.discipline.appeals.models import Appeal, Finding, Side
from membership.discipline.appeals.subjects import follow_subject, relieve
from membership.discipline.arbitration.models import Arbitration
from membership.discipline.arbitration.workflow import WORKFLOW
from membership.discipline.letters import file_letter, file_upload
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.roles import INVESTIGATORS, PARTIES
from membership.discipline.sanctions.models import Sanction
from membership.discipline.steps import begin_step, check_in_time, lock
from portal import clock
from portal.accounts.models import User
from portal.casework.actions import close_by_itself, lock_case, open_case, take_step
from portal.files.letters import Block
from portal.files.uploads import Upload
from portal.language.phrases import phrase, verbatim, worded
from portal.rulebook.refusal import RuleViolation
from portal.web.facts import facts_of, in_words


def appeal_to_arbitrate(dispute: Appeal | Proceeding) -> Appeal:
    """The Appeals Board must have been tried first."""
    appeal = dispute if isinstance(dispute, Appeal) else getattr(dispute, "appeal", None)
    if appeal is None or appeal.arbitration_by is None:
        problem = _("An arbitration can start only once the Appeals Board has reviewed the measure.")
        raise RuleViolation(dispute.rules.articles["arbitration_condition"], problem)
    rule = appeal.limit("arbitration_start").rule
    if earlier := getattr(appeal, "arbitration", None):
        raise RuleViolation(rule, _("This is already in arbitration, as %(case)s.") % {"case": earlier})
    check_in_time(appeal.arbitration_by, rule, _("The time to start an arbitration ended on %(day)s."))
    return appeal


@transaction.atomic
def start(dispute: Appeal | Proceeding, *, subject: str, arbitrator: str, actor: User) -> Arbitration:
    appeal = appeal_to_arbitrate(dispute)
    lock_case(appeal.case, actor=actor, roles=(*INVESTIGATORS, *PARTIES))
    lock(appeal)
    appeal_to_arbitrate(appeal)
    due, side = appeal.deadline("arbitrator_choice", clock.today()), Side.VENUE if actor.is_staff else Side.PARTY
    case = open_case(
        WORKFLOW,
        title=verbatim(appeal.case.title),
        summary=phrase("Arbitration started"),
        parties=[appeal.party],
        state="party_names" if actor.is_staff else "venue_names",
        deadline=due,
        actor=actor,
    )
    terms = {"subject": subject, "first_arbitrator": arbitrator, "started_on": clock.today(), "second_by": due.day}
    arbitration = Arbitration.objects.create(
        case=case, appeal=appeal, party=appeal.party, market=appeal.market, started_by=side, **terms
    )
    invitation = phrase("The other side is invited to name its arbitrator by %(day)s (%(rule)s).")
    blocks: list[Block] = [
        *worded(facts_of, arbitration, "started_by", "appeal", "subject", "first_arbitrator"),
        invitation % {"day": due.day, "rule": due.rule},
    ]
    file_letter(arbitration, "instrument", phrase("Declaration that starts an arbitration"), lambda: blocks, actor)
    return arbitration


def _check_appointment(arbitration: Arbitration, name: str, *, by_court: bool) -> None:
    """The sides, and then their arbitrators, have their time. Only after it does the court appoint."""
    last = arbitration.chair_by or arbitration.second_by
    rule = arbitration.rules.articles["arbitrators"]
    if name.casefold() in (arbitration.first_arbitrator.casefold(), arbitration.second_arbitrator.casefold()):
        raise RuleViolation(rule, _("The three arbitrators are different people."))
    if not by_court:
        check_in_time(last, rule, _("The time to name this arbitrator ended on %(day)s, so the court appoints one."))
    elif clock.today() <= last:
        raise RuleViolation(rule, _("The court appoints only if nobody is named by %(day)s.") % {"day": in_words(last)})


@transaction.atomic
def name_second(arbitration: Arbitration, *, name: str, by_court: bool = False, actor: User) -> None:
    begin_step(arbitration, "second", actor)
    _check_appointment(arbitration, name, by_court=by_court)
    arbitration.second_arbitrator, arbitration.is_second_by_court = name, by_court
    arbitration.chair_by = arbitration.limit("arbitrator_choice").ends(clock.today())
    arbitration.save()
    take_step(arbitration.case, "second", note=name, actor=actor)


@transaction.atomic
def record_chair(arbitration: Arbitration, *, name: str, place: str, by_court: bool = False, actor: User) -> None:
    begin_step(arbitration, "chair", actor)
    _check_appointment(arbitration, name, by_court=by_court)
    arbitration.chair, arbitration.is_chair_by_court, arbitration.place = name, by_court, place
    arbitration.save()
    take_step(arbitration.case, "chair", note=name, actor=actor)


@transaction.atomic
def record_award(
    arbitration: Arbitration, *, finding: str, reasons: str, upload: Upload, lesser: Sanction | None = None, actor: User
) -> None:
    """It is final, so it takes effect at once."""
    begin_step(arbitration, "award", actor)
    appeal = arbitration.appeal
    lock(appeal)
    arbitration.finding, arbitration.reasons = finding, reasons
    arbitration.lesser = stored_lesser(appeal, finding, lesser)
    arbitration.save()
    take_step(arbitration.case, "award", note=worded(arbitration.get_finding_display), actor=actor)
    if appeal.case.closed_at is None:
        close_by_itself(appeal.case, "arbitrated", summary=phrase("The arbitrators have made their award"))
    if finding != Finding.STANDS:
        why = (
            phrase("Reduced by the award in %(case)s")
            if arbitration.lesser
            else phrase("Withdrawn by the award in %(case)s")
        )
        relieve(appeal, arbitration.lesser, reason=why % {"case": arbitration}, actor=actor)
    follow_subject(appeal)
    file_upload(arbitration, upload, phrase("Award"), actor)
