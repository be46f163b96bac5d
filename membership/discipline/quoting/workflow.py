"""A specialist's breach can lead to a proceeding. A market maker's takes a shorter route, with no defence or appeal."""

from typing import Any
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from membership.discipline.independence import is_independent
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.quoting.wording import MOST_IN_TEXT, summary_of
from membership.discipline.roles import APPROVERS, INVESTIGATORS, PARTIES, STAFF
from portal.accounts.models import User
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow
from portal.rulebook.refusal import RuleViolation
from portal.web.facts import facts_of


def _page(case: Case, viewer: User) -> dict[str, Any]:
    breach = case.discipline_breach
    query = urlencode({"party": breach.party_id, "market": breach.market, "source": case.reference})
    may_pursue = case.state == "open" and not breach.is_of_market_maker and viewer.has_role(*INVESTIGATORS)
    return {
        "breach": breach,
        "facts": [*facts_of(breach, "party", "market"), (_("Under"), breach.rule), (_("Breach"), summary_of(breach))],
        "days": breach.days.all()[:MOST_IN_TEXT],
        "more_days": max(breach.days.count() - MOST_IN_TEXT, 0),
        "pursue_url": may_pursue and f"{reverse('discipline_new')}?{query}",
        "proceeding": Proceeding.objects.filter(source=case).first() if viewer.is_staff else None,
    }


def _is_market_makers(case: Case) -> None:
    breach = case.discipline_breach
    if not breach.is_of_market_maker:
        raise RuleViolation(breach.rule, _("A specialist's or a provider's breach takes a full proceeding."))


def _is_independent(case: Case, viewer: User) -> bool:
    return is_independent(case.discipline_breach, viewer)


def _investigated_by(viewer: User) -> QuerySet[Case]:
    return Case.objects.filter(state="approval", discipline_breach__investigators=viewer)


WORKFLOW = Workflow(
    kind="quoting_breach",
    label=_("Missed quoting obligation"),
    prefix="MQO",
    staff_roles=STAFF,
    party_roles=PARTIES,
    template="discipline/breach.html",
    context=_page,
    left_to_others=_investigated_by,
    states={
        "open": State(
            _("To be looked at"), _("Supervision acts on the missed obligation, or closes it."), INVESTIGATORS, "warn"
        ),
        "approval": State(_("Awaiting approval"), _("An approver who did not investigate decides."), APPROVERS),
        "noticed": State(_("Written notice given"), tone="bad"),
        "pursued": State(_("Proceeding opened"), tone="warn"),
        "closed": State(_("Closed with no action"), tone="quiet"),
    },
    transitions={
        "propose": Transition(
            _("Propose a written notice"),
            _("Written notice proposed"),
            ("open",),
            "approval",
            INVESTIGATORS,
            "breach_propose",
            guard=_is_market_makers,
            applies=lambda case, viewer: case.discipline_breach.is_of_market_maker,
            is_staff_only=True,
        ),
        "approve": Transition(
            _("Review and approve"),
            _("Written notice given"),
            ("approval",),
            "noticed",
            APPROVERS,
            "breach_approve",
            needs_second_person=True,
            applies=_is_independent,
        ),
        "send_back": Transition(
            _("Send back"),
            _("Sent back"),
            ("approval",),
            "open",
            APPROVERS,
            "breach_send_back",
            needs_second_person=True,
            applies=_is_independent,
            is_main=False,
        ),
        "pursue": Transition(
            _("Open a proceeding"),
            _("Proceeding opened"),
            ("open",),
            "pursued",
            INVESTIGATORS,
            "discipline_new",
            is_listed=False,
        ),
        "close": Transition(
            _("Close with no action"), _("Closed"), ("open",), "closed", INVESTIGATORS, is_main=False, needs_note=True
        ),
    },
)
