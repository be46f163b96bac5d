"""The declaration that a member and its settlement agent both sign (AIM 1100)."""

from django.utils.translation import gettext_lazy as _

from membership.queries import FIRM_MANAGERS, FIRM_VIEWERS
from membership.records.workflow import WITHDRAWAL, confirm, record_page, refuse
from membership.routes.kinds import BY_AGENT
from membership.routes.models import SettlementArrangement
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow

AGENT = (Role.SETTLEMENT_AGENT,)


def _is_the_agent(case: Case, viewer: User) -> bool:
    return SettlementArrangement.objects.filter(case=case, agent=viewer.organisation_id or 0).exists()


WORKFLOW = Workflow(
    kind=BY_AGENT,
    label=_("Settlement agent's declaration"),
    prefix="AGT",
    staff_roles=FIRM_VIEWERS,
    party_roles=(*FIRM_MANAGERS, *AGENT),
    template="membership/record_case.html",
    context=record_page,
    states={
        "waiting": State(_("Awaiting the agent"), _("The settlement agent countersigns it."), AGENT, "warn"),
        "countersigned": State(_("Countersigned"), tone="good"),
        "declined": State(_("Declined"), tone="bad"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
    },
    transitions={
        "countersign": Transition(
            _("Countersign the declaration"),
            _("Countersigned"),
            ("waiting",),
            "countersigned",
            AGENT,
            explanation=_(
                "Your organisation undertakes to settle this firm's contracts until it withdraws, and attests that it "
                "takes part in the daily trade-checking service for it. At your request and on your responsibility, "
                "the venue will suspend the firm."
            ),
            effect=confirm,
            applies=_is_the_agent,
        ),
        "decline": Transition(
            _("Decline"),
            _("Declined"),
            ("waiting",),
            "declined",
            AGENT,
            is_main=False,
            effect=refuse,
            applies=_is_the_agent,
        ),
        "withdraw": WITHDRAWAL,
    },
)
