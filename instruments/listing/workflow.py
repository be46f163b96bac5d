"""An application, and a list that staff load, are one kind of case. They start apart, and meet at the decision."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from instruments.issuers.queries import APPLICANTS, LISTERS, LISTING_VIEWERS
from instruments.listing import clocks
from instruments.listing.consents import end_consents
from instruments.listing.editing import WITH_APPLICANT
from instruments.listing.page import page_of
from instruments.listing.queries import ACTING, BLOCKING, row_numbers, rows_that_are
from instruments.models import Listing
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow

APPROVERS = (Role.APPROVER,)
ADMIT, REFUSE = "admit", "refuse"
FILED = ("submitted", "review", "information", "paused", "approval")


def check_rows(listing: Listing) -> None:
    if blocked := row_numbers(rows_that_are(listing, *BLOCKING)):
        raise ValidationError(_("Complete these rows of the preview, or leave them out: %(rows)s.") % {"rows": blocked})
    count = rows_that_are(listing, *ACTING).count()
    if not count:
        raise ValidationError(_("There is nothing to admit: it has no row that is not already listed, or left out."))
    if listing.offer and count > 1:
        raise ValidationError(_("An offer is for one instrument. Apply for the others apart."))


def _with_staff(case: Case) -> str:
    return "loaded" if case.listing.applicant_id is None else "review" if case.listing.confirmed_on else "submitted"


def _decided(case: Case) -> str:
    decision = case.pending_decision()
    return "admitting" if decision and decision.outcome == ADMIT else "refused"


def _end(case: Case, note: str, actor: User) -> None:
    end_consents(case.listing)


def _has_clock(case: Case, viewer: User) -> bool:
    return bool(case.listing.limit)


WORKFLOW = Workflow(
    kind="listing",
    label=_("Admission of instruments"),
    prefix="LST",
    staff_roles=LISTING_VIEWERS,
    party_roles=APPLICANTS,
    template="instruments/listing.html",
    context=page_of,
    states={
        "draft": State(
            _("Draft"), _("The applicant answers the questions, adds the instruments and signs."), APPLICANTS, "warn"
        ),
        "loaded": State(_("Loaded"), _("Listing staff check the preview, and propose a decision."), LISTERS, "warn"),
        "submitted": State(_("Submitted"), _("Listing staff check that it is complete."), LISTERS),
        "review": State(_("Under review"), _("Listing staff propose a decision."), LISTERS),
        "information": State(
            _("Waiting for information"),
            _("The applicant completes it and signs again, or it lapses."),
            APPLICANTS,
            "warn",
        ),
        "paused": State(
            _("Suspended at the applicant's request"), _("The applicant resumes it, or it lapses."), APPLICANTS, "warn"
        ),
        "approval": State(
            _("Awaiting a second person"), _("An approver confirms the decision, or sends it back."), APPROVERS
        ),
        "admitting": State(
            _("Approved"),
            _("The Notice is being published, and the rows carried out."),
            tone="good",
            waits_for_job=True,
        ),
        "admitted": State(_("Carried out"), tone="good"),
        "refused": State(_("Refused"), tone="bad"),
        "lapsed": State(_("Lapsed"), tone="quiet"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
        "discarded": State(_("Discarded"), tone="quiet"),
    },
    transitions={
        "sign": Transition(
            _("Check and sign"),
            _("Signed and sent"),
            WITH_APPLICANT,
            _with_staff,
            APPLICANTS,
            "listing_sign",
            guard=clocks.check_not_lapsed,
            deadline=clocks.from_zero,
        ),
        "confirm": Transition(
            _("Confirm that it is complete"),
            _("Found complete"),
            ("submitted",),
            "review",
            LISTERS,
            explanation=_("Any time that the rules give the venue to decide runs from today."),
            effect=clocks.start,
            deadline=clocks.from_zero,
        ),
        "propose": Transition(
            _("Propose a decision"),
            _("Decision proposed"),
            ("loaded", "review"),
            "approval",
            LISTERS,
            "listing_propose",
            is_staff_only=True,
        ),
        "ask": Transition(
            _("Ask for information"),
            _("Information asked for"),
            ("submitted", "review"),
            "information",
            LISTERS,
            explanation=_("The time to decide is interrupted, and starts again from zero when the applicant answers."),
            needs_note=True,
            is_main=False,
            deadline=clocks.lapse,
        ),
        "pause": Transition(
            _("Suspend the review"),
            _("Review suspended"),
            ("review",),
            "paused",
            APPLICANTS,
            explanation=_("The venue's time to decide stops, and goes on from there when you resume."),
            needs_note=True,
            is_main=False,
            applies=_has_clock,
            effect=clocks.pause,
            deadline=clocks.lapse,
        ),
        "resume": Transition(
            _("Resume the review"),
            _("Review resumed"),
            ("paused",),
            "review",
            APPLICANTS,
            guard=clocks.check_not_lapsed,
            deadline=clocks.with_days_left,
        ),
        "approve": Transition(
            _("Review and approve"),
            _("Decided"),
            ("approval",),
            _decided,
            APPROVERS,
            "listing_approve",
            needs_second_person=True,
            deadline=lambda case: None,
        ),
        "send_back": Transition(
            _("Send back"),
            _("Sent back"),
            ("approval",),
            _with_staff,
            APPROVERS,
            "listing_send_back",
            needs_second_person=True,
            is_staff_only=True,
            is_main=False,
        ),
        "withdraw": Transition(
            _("Withdraw it"), _("Withdrawn"), ("draft", *FILED), "withdrawn", APPLICANTS, is_main=False, effect=_end
        ),
        "discard": Transition(
            _("Discard the list"),
            _("List discarded"),
            ("loaded",),
            "discarded",
            LISTERS,
            explanation=_("None of its rows is carried out."),
            is_main=False,
        ),
    },
)
