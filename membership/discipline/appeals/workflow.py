"""The states and steps of an appeal."""

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from membership.discipline.appeals.models import Appeal, Finding
from membership.discipline.appeals.page import appeal_page
from membership.discipline.appeals.subjects import had_no_hand_in, investigated_by
from membership.discipline.board.models import Seat
from membership.discipline.board.queries import seat_of, sitting, sitting_people
from membership.discipline.roles import APPROVERS, BOARD, INVESTIGATORS, PARTIES, STAFF
from membership.discipline.steps import check_in_time
from portal.accounts.models import User
from portal.casework.models import Case
from portal.casework.workflows import Deadline, State, Transition, Workflow


def single_member(appeal: Appeal) -> Seat | None:
    """A question goes back to the full Board if the member who had it leaves."""
    return sitting().filter(pk=appeal.assigned_to_id or 0).first()


def _is_chair(case: Case, viewer: User) -> bool:
    return (seat := seat_of(viewer)) is not None and seat.is_chair


def _decides(case: Case, viewer: User) -> bool:
    member = single_member(case.discipline_appeal)
    return member == seat_of(viewer) if member else _is_chair(case, viewer)


def _in_time(case: Case) -> None:
    appeal = case.discipline_appeal
    check_in_time(appeal.decide_by, appeal.limit("appeal_decision").rule, _("The Board's time ended on %(day)s."))


def _response_due(case: Case) -> Deadline | None:
    """A sanction's publication is due then, and waits for the response."""
    appeal = case.discipline_appeal
    if case.state == "response" and appeal.proceeding_id and appeal.decided_on:
        return appeal.deadline("publication_after_appeal", appeal.decided_on)
    return None


def _left_to_others(viewer: User) -> QuerySet[Case]:
    assigned = Q(case__state="review", assigned_to__in=sitting().exclude(email=viewer.email.lower()))
    appeals = Appeal.objects.filter(assigned | Q(case__state="response") & investigated_by(viewer))
    return Case.objects.filter(discipline_appeal__in=appeals)


WORKFLOW = Workflow(
    kind="appeal",
    label=_("Appeal"),
    prefix="APL",
    staff_roles=STAFF,
    party_roles=PARTIES,
    panel_roles=BOARD,
    panel=sitting_people,
    left_to_others=_left_to_others,
    template="discipline/appeal.html",
    context=appeal_page,
    states={
        "review": State(_("Before the Board"), _("The Appeals Board hears both sides, and decides."), BOARD),
        "response": State(
            _("Found for the party"), _("The venue says whether it follows the Board."), APPROVERS, "warn"
        ),
        "dismissed": State(_("Dismissed"), tone="bad"),
        "followed": State(_("Upheld, and followed by the venue"), tone="good"),
        "not_followed": State(_("Upheld, but not followed"), tone="warn"),
        "arbitrated": State(_("Settled by arbitration"), tone="quiet"),
        "lapsed": State(_("Not decided in time"), tone="warn"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
    },
    transitions={
        "reply": Transition(
            _("Reply to the petition"),
            _("The venue replied"),
            ("review",),
            "review",
            INVESTIGATORS,
            guard=_in_time,
            explanation=_("The Board and the party both read this."),
            needs_note=True,
        ),
        "decide": Transition(
            _("Decide the appeal"),
            _("The Board decided"),
            ("review",),
            lambda case: "dismissed" if case.discipline_appeal.finding == Finding.STANDS else "response",
            BOARD,
            "appeal_decide",
            guard=_in_time,
            deadline=_response_due,
            applies=_decides,
        ),
        "assign": Transition(
            _("Assign to one member"),
            _("Assigned"),
            ("review",),
            "review",
            BOARD,
            "appeal_assign",
            guard=_in_time,
            applies=_is_chair,
            is_main=False,
        ),
        **{
            name: Transition(
                label,
                done,
                ("response",),
                target,
                APPROVERS,
                f"appeal_{name}",
                needs_second_person=True,
                applies=lambda case, viewer: had_no_hand_in(case.discipline_appeal, viewer),
                is_main=name == "follow",
            )
            for name, label, done, target in (
                ("follow", _("Follow the Board"), _("The venue follows the Board"), "followed"),
                ("keep", _("Keep the measure"), _("The venue keeps its measure"), "not_followed"),
            )
        },
        "withdraw": Transition(
            _("Withdraw the appeal"),
            _("Withdrawn"),
            ("review",),
            "withdrawn",
            PARTIES,
            "appeal_withdraw",
            is_main=False,
        ),
    },
)
