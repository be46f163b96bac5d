"""The states and steps of a disciplinary proceeding."""

from functools import partial

from django.db.models import QuerySet
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from membership.discipline.independence import is_independent
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.proceedings.page import proceeding_page
from membership.discipline.proceedings.stages import decide_by, stage_of, start_by
from membership.discipline.roles import APPROVERS, INVESTIGATORS, PARTIES, STAFF
from membership.discipline.steps import check_in_time
from portal import clock
from portal.accounts.models import User
from portal.casework.models import Case
from portal.casework.workflows import Deadline, State, Transition, Workflow
from portal.rulebook.calendars import local_date
from portal.rulebook.refusal import RuleViolation

# What an approver is asked to approve.
NOTIFICATION, MEASURE, NO_MEASURE = "notification", "measure", "no_measure"
# Before the notification has gone out, and from then until a decision is proposed.
UNSENT = ("preparing", "notice_approval", "approval")
RUNNING = ("notified", "hearing_wanted", "hearing", "further_brief", "deciding")


def check_not_barred(proceeding: Proceeding) -> None:
    if proceeding.notified_on is None:
        last = start_by(proceeding)
        check_in_time(last.day, last.rule, _("The time to start a proceeding for this violation ended on %(day)s."))


def check_time_to_decide(proceeding: Proceeding) -> None:
    if last := decide_by(proceeding):
        problem = _("The time to decide ended on %(day)s, so the proceeding can only end with no measure.")
        check_in_time(last.day, last.rule, problem)


def _may_answer(case: Case) -> None:
    proceeding = case.discipline_proceeding
    problem = _("The time for a brief, or to ask for a hearing, ended on %(day)s.")
    check_in_time(proceeding.brief_by, proceeding.limit("written_brief").rule, problem)
    if proceeding.is_answered:
        raise RuleViolation(proceeding.rules.articles["notification"], _("You have given your whole answer."))


def _is_answerable(case: Case, viewer: User) -> bool:
    proceeding = case.discipline_proceeding
    return not proceeding.is_answered and proceeding.brief_by is not None and clock.today() <= proceeding.brief_by


def _may_brief_again(case: Case) -> None:
    proceeding = case.discipline_proceeding
    hearing, rule = proceeding.hearing, proceeding.limit("further_brief").rule
    if hearing is None or hearing.brief_by is None:
        raise RuleViolation(rule, _("A further brief follows a hearing, if the venue has allowed one there."))
    check_in_time(hearing.brief_by, rule, _("The time for a further brief ended on %(day)s."))


def _hearing_has_come(case: Case) -> None:
    proceeding = case.discipline_proceeding
    if (hearing := proceeding.hearing) and clock.today() < (day := local_date(hearing.at)):
        problem = _("The hearing is set for %(day)s, and cannot be recorded before then.")
        raise RuleViolation(proceeding.rules.articles["hearing"], problem % {"day": date_format(day)})


def _state(case: Case) -> str:
    return stage_of(case.discipline_proceeding)[0]


def _deadline(case: Case) -> Deadline | None:
    return stage_of(case.discipline_proceeding)[1]


def _time_to_appeal(case: Case) -> Deadline | None:
    proceeding = case.discipline_proceeding
    return Deadline(proceeding.appeal_by, proceeding.limit("appeal").rule) if proceeding.appeal_by else None


def _is_independent(case: Case, viewer: User) -> bool:
    return is_independent(case.discipline_proceeding, viewer)


def _investigated_by(viewer: User) -> QuerySet[Case]:
    return Case.objects.filter(state__in=("notice_approval", "approval"), discipline_proceeding__investigators=viewer)


def _not_barred(case: Case) -> None:
    check_not_barred(case.discipline_proceeding)


# A step after which the facts say where the proceeding stands.
moving_on = partial(Transition, target=_state, deadline=_deadline)
by_approver = partial(moving_on, roles=APPROVERS, needs_second_person=True, applies=_is_independent)
WORKFLOW = Workflow(
    kind="discipline",
    label=_("Disciplinary proceeding"),
    prefix="DIS",
    staff_roles=STAFF,
    party_roles=PARTIES,
    template="discipline/proceeding.html",
    context=proceeding_page,
    left_to_others=_investigated_by,
    states={
        "preparing": State(
            _("In preparation"), _("Supervision notifies the party, or proposes a warning."), INVESTIGATORS
        ),
        "notice_approval": State(
            _("Notification awaiting approval"), _("An approver reviews the measure that it indicates."), APPROVERS
        ),
        "notified": State(_("Notified"), _("The party may submit a brief, and ask for a hearing."), PARTIES, "warn"),
        "hearing_wanted": State(_("Hearing asked for"), _("Supervision sets the day of the hearing."), INVESTIGATORS),
        "hearing": State(_("Hearing set"), _("The hearing is held, and recorded."), (*INVESTIGATORS, *PARTIES)),
        "further_brief": State(_("Further brief allowed"), _("The party may submit another brief."), PARTIES, "warn"),
        "deciding": State(_("To be decided"), _("Supervision proposes a decision."), INVESTIGATORS),
        "approval": State(_("Awaiting approval"), _("An approver who did not investigate decides."), APPROVERS),
        "decided": State(_("Measure applied"), _("The party may appeal to the Appeals Board."), PARTIES, "bad"),
        "appealed": State(_("Under appeal"), _("The measure applies while the appeal runs."), waits_for_job=True),
        "to_publish": State(_("Awaiting publication"), _("It is published on its day."), waits_for_job=True),
        "sanctioned": State(_("Closed with a measure"), tone="bad"),
        "withdrawn": State(_("Measure withdrawn"), tone="good"),
        "no_measure": State(_("Closed with no measure"), tone="good"),
        "dropped": State(_("Dropped"), tone="quiet"),
        "barred": State(_("Out of time"), tone="quiet"),
    },
    transitions={
        "notify": moving_on(
            _("Notify the party"),
            _("Notification sent"),
            ("preparing",),
            roles=INVESTIGATORS,
            url_name="discipline_notify",
            guard=_not_barred,
        ),
        # The same page takes this step, where the notification indicates a measure.
        "indicate": Transition(
            _("Notify the party"),
            _("Notification proposed"),
            ("preparing",),
            "notice_approval",
            INVESTIGATORS,
            "discipline_notify",
            is_staff_only=True,
            is_listed=False,
        ),
        "approve_notice": by_approver(
            _("Review and approve"),
            _("Notification sent"),
            ("notice_approval",),
            url_name="discipline_approve",
            guard=_not_barred,
        ),
        "answer": moving_on(
            _("Answer the notification"),
            _("The party answered"),
            ("notified", "hearing_wanted", "hearing"),
            roles=PARTIES,
            url_name="discipline_answer",
            guard=_may_answer,
            applies=_is_answerable,
        ),
        "record_hearing": moving_on(
            _("Record the hearing"),
            _("Hearing recorded"),
            ("hearing",),
            roles=INVESTIGATORS,
            url_name="discipline_record_hearing",
            guard=_hearing_has_come,
        ),
        "further_brief": moving_on(
            _("Submit a further brief"),
            _("Further brief submitted"),
            ("further_brief",),
            roles=PARTIES,
            url_name="discipline_further_brief",
            guard=_may_brief_again,
        ),
        "propose": Transition(
            _("Propose a decision"),
            _("Decision proposed"),
            ("preparing", *RUNNING),
            "approval",
            INVESTIGATORS,
            "discipline_propose",
            guard=_not_barred,
            deadline=lambda case: decide_by(case.discipline_proceeding) or _deadline(case),
            is_staff_only=True,
        ),
        "set_hearing": moving_on(
            _("Set a hearing"),
            _("Hearing set"),
            ("notified", "hearing_wanted", "hearing", "deciding"),
            roles=INVESTIGATORS,
            url_name="discipline_set_hearing",
            guard=lambda case: check_time_to_decide(case.discipline_proceeding),
            is_main=False,
        ),
        "approve": by_approver(
            _("Review and approve"),
            _("Decision notified"),
            ("approval",),
            target=lambda case: "decided" if case.discipline_proceeding.imposed_id else "no_measure",
            deadline=_time_to_appeal,
            url_name="discipline_approve",
            guard=_not_barred,
        ),
        "send_back": by_approver(
            _("Send back"),
            _("Sent back"),
            ("notice_approval", "approval"),
            url_name="discipline_send_back",
            is_staff_only=True,
            is_main=False,
        ),
        "appeal": Transition(
            _("Appeal to the Appeals Board"),
            _("Appealed"),
            ("decided",),
            "appealed",
            PARTIES,
            "appeal_sanction",
            deadline=lambda case: None,
        ),
        "amend": moving_on(
            _("Change the facts"),
            _("Facts changed"),
            ("preparing",),
            roles=INVESTIGATORS,
            url_name="discipline_amend",
            is_main=False,
        ),
        "drop": Transition(
            _("Drop it"),
            _("Dropped"),
            ("preparing",),
            "dropped",
            INVESTIGATORS,
            is_main=False,
            needs_note=True,
            explanation=_("The party has not been told of it, and never is."),
        ),
    },
)
