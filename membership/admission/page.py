"""What an application adds to its case's page."""

from typing import Any

from membership.admission.conformance import results_of
from membership.admission.letters import request_facts, signature_facts
from membership.admission.queries import latest_changes, unchecked
from membership.admission.sections import sections_of
from membership.codes.queries import first_code
from membership.queries import FIRM_MANAGERS
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.casework.models import Case


def application_page(case: Case, viewer: User) -> dict[str, Any]:
    application = case.application
    is_reviewer = viewer.has_role(Role.MEMBERSHIP_STAFF)
    has_begun = application.editable_sections or application.completed_on
    decision = case.decisions.filter(status="approved").first()
    admitted = decision.verdicts.filter(is_admitted=True).values("market") if decision else []
    memberships = application.firm.memberships.on(clock.today()).filter(market__in=admitted)
    is_in_review = viewer.is_staff and case.state in ("review", "information", "approval")
    return {
        "application": application,
        "request_facts": [*request_facts(application), *signature_facts(application)],
        "sections": sections_of(application).values() if has_begun else [],
        "may_edit": is_reviewer or viewer.has_role(*FIRM_MANAGERS),
        "may_redraft": case.state == "draft" and viewer.has_role(*FIRM_MANAGERS),
        "conformance": results_of(application),
        "may_test": not case.closed_at and viewer.has_role(*FIRM_MANAGERS),
        "changes": latest_changes(application),
        "is_in_review": is_in_review,
        "unchecked": unchecked(application) if is_in_review else [],
        "may_check": is_reviewer and case.state in ("review", "information"),
        "proposal": case.pending_decision() if viewer.is_staff else None,
        "decision": decision,
        "memberships": [(each, first_code(each)) for each in memberships],
    }
