"""The way from a Request for Services to the start of trading (1011 to 1013, Sec.110)."""

from django.utils.translation import gettext_lazy as _

from membership.admission.page import application_page
from membership.admission.queries import needs_acknowledgement, time_limits, yet_to_start
from membership.admission.sections import AFTER, BEFORE, sections_of
from membership.queries import FIRM_MANAGERS, FIRM_VIEWERS
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.casework.models import Case
from portal.casework.workflows import Deadline, State, Transition, Workflow
from portal.rulebook.refusal import RuleViolation

FIRM = FIRM_MANAGERS
STAFF = (Role.MEMBERSHIP_STAFF,)
APPROVERS = (Role.APPROVER,)
# Staff enter what a firm sends on paper.
FILERS = (*FIRM, *STAFF)
# The states in which sections are open.
FILING = ("documentation", "information", "systems")


def open_sections(case: Case, names: list[str]) -> None:
    """A firm that turns out to sponsor customers needs that section too."""
    application = case.application
    application.editable_sections = [*names, *(["sponsored_access"] if "direct_access" in names else [])]
    application.checked = [name for name in application.checked if name not in application.editable_sections]
    application.save(update_fields=["editable_sections", "checked"])


def _invite_documentation(case: Case, note: str, actor: User) -> None:
    open_sections(case, list(sections_of(case.application, BEFORE)))


def _after_signature(case: Case) -> str:
    return "submitted" if needs_acknowledgement(case.application) else "documentation"


def _signed(case: Case, note: str, actor: User) -> None:
    if not needs_acknowledgement(case.application):
        _invite_documentation(case, note, actor)


def check_documented(case: Case) -> None:
    for section in sections_of(case.application).values():
        if section.is_editable:
            section.check()


def _decision_deadline(case: Case) -> Deadline | None:
    """It runs from the first time that the documentation was complete, whatever is asked for later."""
    application = case.application
    if case.deadline:
        return Deadline(case.deadline, case.deadline_rule)
    start = application.completed_on or clock.today()
    found = [Deadline(limit.ends(start), limit.rule) for limit in time_limits(application, "member_decision")]
    return min(found, key=lambda each: each.day, default=None)


def latest_extension(case: Case) -> Deadline:
    start = case.deadline or clock.today()
    limits = time_limits(case.application, "member_decision_extension")
    return min((Deadline(limit.ends(start), limit.rule) for limit in limits), key=lambda each: each.day)


def _can_have_extension(case: Case, viewer: User) -> bool:
    return bool(case.deadline and time_limits(case.application, "member_decision_extension"))


def _may_be_extended(case: Case) -> None:
    rule = latest_extension(case).rule
    if case.application.extended_until:
        raise RuleViolation(rule, str(_("The review has already been extended once.")))
    if case.is_overdue:
        raise RuleViolation(rule, str(_("The time to decide has run out, so it can no longer be extended.")))


def _after_decision(case: Case) -> str:
    application = case.application
    if not yet_to_start(application).exists():
        return case.decisions.get(status="proposed").outcome
    return "systems" if any(each.gaps for each in sections_of(application, AFTER).values()) else "technical_check"


def _reopen_systems(case: Case, note: str, actor: User) -> None:
    open_sections(case, [*sections_of(case.application, AFTER), "settlement"])


def _close_sections(case: Case, note: str, actor: User) -> None:
    open_sections(case, [])


WORKFLOW = Workflow(
    kind="membership",
    label=_("Membership application"),
    prefix="MEM",
    staff_roles=FIRM_VIEWERS,
    party_roles=FIRM,
    template="membership/application.html",
    context=application_page,
    states={
        "draft": State(_("Draft"), _("The firm checks its request, and signs it."), FIRM, "warn"),
        "submitted": State(_("Submitted"), _("Staff acknowledge the request."), STAFF),
        "documentation": State(
            _("Documentation"), _("The firm completes its documentation and sends it."), FIRM, "warn"
        ),
        "review": State(_("Under review"), _("Staff review the documentation and propose a decision."), STAFF),
        "information": State(
            _("Information requested"), _("The firm revises the reopened sections and sends them."), FIRM, "warn"
        ),
        "approval": State(_("Awaiting approval"), _("A second person reviews the proposed decision."), APPROVERS),
        "systems": State(
            _("Admitted: systems to describe"), _("The firm describes its systems and sends that."), FIRM, "warn"
        ),
        "technical_check": State(
            _("Admitted: technical check"), _("Staff check its systems and settlement, and set the start date."), STAFF
        ),
        "admitted": State(_("Admitted"), tone="good"),
        "refused": State(_("Refused"), tone="bad"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
    },
    transitions={
        "sign": Transition(
            _("Check and sign the request"),
            _("Request for Services signed"),
            ("draft",),
            _after_signature,
            FIRM,
            "application_sign",
            effect=_signed,
        ),
        "enter_paper": Transition(
            _("Enter a paper filing"),
            _("Request for Services received on paper"),
            ("draft",),
            _after_signature,
            STAFF,
            "paper_filing",
            effect=_signed,
            applies=lambda case, viewer: case.application.is_on_paper,
        ),
        "acknowledge": Transition(
            _("Acknowledge the request"),
            _("Request acknowledged"),
            ("submitted",),
            "documentation",
            STAFF,
            explanation=_("The firm is invited to complete its documentation, and is bound by the rules from today."),
            effect=_invite_documentation,
        ),
        "complete": Transition(
            _("Check and send the documentation"),
            _("Documentation sent"),
            ("documentation", "information"),
            "review",
            FILERS,
            "application_complete",
            guard=check_documented,
            deadline=_decision_deadline,
            effect=_close_sections,
        ),
        "propose": Transition(
            _("Propose a decision"),
            _("Decision proposed"),
            ("review", "information"),
            "approval",
            STAFF,
            "application_propose",
            is_staff_only=True,
            effect=_close_sections,
        ),
        "ask": Transition(
            _("Request information"),
            _("Information requested"),
            ("review",),
            "information",
            STAFF,
            "application_ask",
            is_main=False,
        ),
        "extend": Transition(
            _("Extend the review"),
            _("Review extended"),
            ("review", "information"),
            lambda case: case.state,
            STAFF,
            "application_extend",
            guard=_may_be_extended,
            applies=_can_have_extension,
            is_main=False,
        ),
        "approve": Transition(
            _("Approve the decision"),
            _("Decision taken"),
            ("approval",),
            _after_decision,
            APPROVERS,
            "application_approve",
            deadline=lambda case: None,
            needs_second_person=True,
        ),
        "send_back": Transition(
            _("Send the proposal back"),
            _("Proposal sent back"),
            ("approval",),
            "review",
            APPROVERS,
            "application_send_back",
            needs_second_person=True,
            is_staff_only=True,
            is_main=False,
        ),
        "describe_systems": Transition(
            _("Check and send the description"),
            _("Systems described"),
            ("systems",),
            "technical_check",
            FILERS,
            "application_complete",
            guard=check_documented,
            effect=_close_sections,
        ),
        "start": Transition(
            _("Confirm the start date"),
            _("Start date confirmed"),
            ("technical_check",),
            "admitted",
            STAFF,
            "application_start",
        ),
        "fail_check": Transition(
            _("Report a failed check"),
            _("Technical check failed"),
            ("technical_check",),
            "systems",
            STAFF,
            explanation=_("Say what the firm must put right. Its systems and settlement sections open again."),
            needs_note=True,
            effect=_reopen_systems,
            is_main=False,
        ),
        "withdraw": Transition(
            _("Withdraw the request"),
            _("Request withdrawn"),
            ("draft", "submitted", "documentation", "review", "information", "approval"),
            "withdrawn",
            FIRM,
            explanation=_("This closes the case. The firm can file a new request later."),
            needs_note=True,
            effect=_close_sections,
            is_main=False,
        ),
    },
)
