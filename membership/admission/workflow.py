"""The way from a Request for Services to a decision (AIM 1011 to 1013, Sec.110)."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from membership.models import Application, Contact, SettlementArrangement
from membership.queries import FIRM_VIEWERS
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.casework.models import Case
from portal.casework.workflows import Deadline, State, Transition, Workflow
from portal.rulebook.refusal import RuleViolation

FIRM = (Role.APPLICANT, Role.COMPLIANCE_OFFICER)
STAFF = (Role.MEMBERSHIP_STAFF,)
APPROVERS = (Role.APPROVER,)
OUTCOMES = {"admitted": _("Admit the firm"), "refused": _("Refuse the request")}


def compliance_officer(application: Application) -> Contact | None:
    return application.firm.contacts.filter(post=Contact.Post.COMPLIANCE_OFFICER).first()


def settlement_arrangement(application: Application) -> SettlementArrangement | None:
    return application.firm.settlement_arrangements.filter(market=application.market).first()


def _is_documented(case: Case) -> None:
    articles = case.application.rules.articles
    if compliance_officer(case.application) is None:
        raise RuleViolation(articles["compliance_officer"], str(_("Name the firm's compliance officer first.")))
    if settlement_arrangement(case.application) is None:
        raise RuleViolation(articles["direct_settlement"], str(_("Say how the firm settles its contracts first.")))


def _decision_deadline(case: Case) -> Deadline:
    limit = case.application.rules.time_limit("member_decision", on=clock.today())
    return Deadline(limit.ends(clock.today()), limit.rule)


def latest_extension(case: Case) -> Deadline:
    limit = case.application.rules.time_limit("member_decision_extension", on=clock.today())
    return Deadline(limit.ends(case.deadline or clock.today()), limit.rule)


def _may_be_extended(case: Case) -> None:
    rule = latest_extension(case).rule
    if case.application.extended_until:
        raise RuleViolation(rule, str(_("The review has already been extended once.")))
    if case.is_overdue:
        raise RuleViolation(rule, str(_("The time to decide has run out, so it can no longer be extended.")))


def _proposed_outcome(case: Case) -> str:
    return case.decisions.get(status="proposed").outcome


def _page(case: Case, viewer: User) -> dict[str, Any]:
    application = case.application
    proposal = case.pending_decision() if viewer.is_staff else None
    return {
        "application": application,
        "officer": compliance_officer(application),
        "arrangement": settlement_arrangement(application),
        "may_edit": case.state == "documentation" and viewer.has_role(*FIRM),
        "proposal": proposal,
        "proposed_outcome": proposal and OUTCOMES[proposal.outcome],
        "membership": application.firm.memberships.filter(market=application.market).first(),
    }


WORKFLOW = Workflow(
    kind="membership",
    label=_("Membership application"),
    prefix="MEM",
    staff_roles=FIRM_VIEWERS,
    party_roles=FIRM,
    template="membership/application.html",
    context=_page,
    states={
        "submitted": State(_("Submitted"), _("Staff acknowledge the request."), STAFF),
        "documentation": State(
            _("Documentation"), _("The firm completes its documentation and sends it."), FIRM, "warn"
        ),
        "review": State(_("Under review"), _("Staff review the documentation and propose a decision."), STAFF),
        "approval": State(_("Awaiting approval"), _("A second person reviews the proposed decision."), APPROVERS),
        "admitted": State(_("Admitted"), tone="good"),
        "refused": State(_("Refused"), tone="bad"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
    },
    transitions={
        "acknowledge": Transition(
            _("Acknowledge the request"),
            _("Request acknowledged"),
            ("submitted",),
            "documentation",
            STAFF,
            "application_acknowledge",
        ),
        "complete": Transition(
            _("Check and send the documentation"),
            _("Documentation completed"),
            ("documentation",),
            "review",
            FIRM,
            "application_complete",
            guard=_is_documented,
            deadline=_decision_deadline,
        ),
        "propose": Transition(
            _("Propose a decision"),
            _("Decision proposed"),
            ("review",),
            "approval",
            STAFF,
            "application_propose",
            is_staff_only=True,
        ),
        "extend": Transition(
            _("Extend the review"),
            _("Review extended"),
            ("review",),
            "review",
            STAFF,
            "application_extend",
            guard=_may_be_extended,
            is_main=False,
        ),
        "approve": Transition(
            _("Approve the decision"),
            _("Decision taken"),
            ("approval",),
            _proposed_outcome,
            APPROVERS,
            "application_approve",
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
        "withdraw": Transition(
            _("Withdraw the request"),
            _("Request withdrawn"),
            ("submitted", "documentation", "review", "approval"),
            "withdrawn",
            (Role.APPLICANT,),
            "application_withdraw",
            is_main=False,
        ),
    },
)
