"""Whether a session may be connected now."""

from collections.abc import Collection

from membership.models import AccessCode, CustomerSuspension, DirectAccess, Membership
from portal import clock
from portal.rulebook.markets import get_market
from trading.fix.models import FixSession
from trading.fix.sponsors import missing_cover

Kind = FixSession.Kind


def bars_on(sessions: Collection[FixSession]) -> dict[int, str]:
    """For each that may not, the reason. A suspended member may, since it can still cancel and close out."""
    today, firms = clock.today(), {each.firm_id for each in sessions}
    members = set(Membership.objects.on(today).filter(firm__in=firms).values_list("firm", "market"))
    codes = set(AccessCode.objects.on(today).filter(firm__in=firms).values_list("code", flat=True))
    customers = {each.customer_id for each in sessions if each.customer_id}
    accesses = DirectAccess.objects.on(today).filter(customer__in=customers)
    own_codes = {(each.customer_id, each.market): each.access_code for each in accesses}
    suspensions = CustomerSuspension.objects.on(today).filter(customer__in=customers)
    suspended = set(suspensions.values_list("customer", flat=True))

    def bar_on(session: FixSession) -> str:
        articles = get_market(session.market).articles
        if not session.is_enabled:
            return "The session is disabled."
        if session.kind == Kind.CONFORMANCE:
            return ""
        if (session.firm_id, session.market) not in members:
            return "The firm is not a member of the session's market."
        if session.access_code not in codes:
            return f"Access code {session.access_code} is not in force ({articles['access_code']})."
        if session.customer_id is None or session.kind == Kind.DROP_COPY:
            return ""
        own_code = own_codes.get((session.customer_id, session.market))
        if own_code is None:
            return "The customer's access has ended."
        if session.customer_id in suspended:
            return f"The customer is suspended, until its member ends that ({articles['customer_suspension']})."
        # A connection that is live loses its cover by a suspension.
        if own_code and not session.is_logged_on and (missing := missing_cover(session)):
            return f"{missing} ({articles['customer_suspension']})."
        return ""

    return {session.pk: bar for session in sessions if (bar := bar_on(session))}
