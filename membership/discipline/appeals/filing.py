"""The party's petition to the Appeals Board."""

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.translation import gettext as _

from membership.discipline.appeals.models import Appeal
from membership.discipline.appeals.subjects import appeal_by, follow_subject
from membership.discipline.appeals.workflow import WORKFLOW
from membership.discipline.letters import file_upload
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.roles import INVESTIGATORS, PARTIES
from membership.discipline.steps import begin_step, check_in_time, lock
from membership.measures.models import PRECAUTIONS, Measure
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.casework.actions import lock_case, open_case, take_step
from portal.casework.models import Document
from portal.files.uploads import Upload
from portal.language.phrases import compose, phrase
from portal.notifications.actions import notify
from portal.rulebook.markets import get_market
from portal.rulebook.refusal import RuleViolation


def _check_once(subject: Proceeding | Measure, rule: str) -> None:
    if earlier := getattr(subject, "appeal", None):
        raise RuleViolation(rule, _("This has already been appealed, in %(case)s.") % {"case": earlier})


def check_appealable(proceeding: Proceeding) -> None:
    rule = proceeding.limit("appeal").rule
    if proceeding.imposed_id is None:
        raise RuleViolation(rule, _("No measure has been applied, so there is nothing to appeal."))
    _check_once(proceeding, rule)
    check_in_time(proceeding.appeal_by, rule, _("The time to appeal ended on %(day)s."))


@transaction.atomic
def appeal_sanction(proceeding: Proceeding, *, petition: str, upload: Upload | None = None, actor: User) -> Appeal:
    """The Board gets the papers that the party has, and none that is for staff alone."""
    lock_case(proceeding.case, actor=actor, roles=PARTIES)
    lock(proceeding)
    check_appealable(proceeding)
    appeal = _file(Appeal(proceeding=proceeding, party=proceeding.party, market=proceeding.market), petition, actor)
    papers = list(proceeding.case.documents.filter(is_staff_only=False))
    for paper in papers:
        paper.pk, paper.case = None, appeal.case
    Document.objects.bulk_create(papers)
    take_step(proceeding.case, "appeal", note=appeal.case.reference, actor=actor)
    file_upload(appeal, upload, phrase("Petition"), actor)
    return appeal


@transaction.atomic
def appeal_measure(measure: Measure, *, petition: str, upload: Upload | None = None, actor: User) -> Appeal:
    require_role(actor, *PARTIES)
    if measure.firm_id != actor.organisation_id:
        raise PermissionDenied
    measure.firm.lock()
    measure.refresh_from_db()
    last = appeal_by(measure)
    if not Measure.objects.filter(PRECAUTIONS, pk=measure.pk).exists():
        problem = _("The Board reviews sanctions, and measures against a risk to %(market)s. This is neither.")
        raise RuleViolation(last.rule, problem % {"market": get_market(measure.market).name})
    _check_once(measure, last.rule)
    check_in_time(last.day, last.rule, _("The time to appeal ended on %(day)s."))
    appeal = _file(Appeal(measure=measure, party=measure.firm, market=measure.market), petition, actor)
    file_upload(appeal, upload, phrase("Petition"), actor)
    return appeal


def _file(appeal: Appeal, petition: str, actor: User) -> Appeal:
    due = appeal.deadline("appeal_decision", clock.today())
    title = compose("{}, {}", appeal.party, appeal.rules.name)
    case = open_case(
        WORKFLOW, title=title, summary=phrase("Petition filed"), parties=[appeal.party], deadline=due, actor=actor
    )
    if appeal.proceeding:
        case.owner = appeal.proceeding.case.owner
        case.save()
    appeal.case, appeal.petition, appeal.filed_on, appeal.decide_by = case, petition, clock.today(), due.day
    appeal.save()
    text = phrase("%(case)s %(title)s: an appeal is filed, and the venue may reply.") % {"case": case, "title": title}
    notify(User.objects.with_role(INVESTIGATORS), text, case.get_absolute_url())
    return appeal


@transaction.atomic
def withdraw(appeal: Appeal, *, actor: User) -> None:
    begin_step(appeal, "withdraw", actor)
    take_step(appeal.case, "withdraw", actor=actor)
    follow_subject(appeal)
