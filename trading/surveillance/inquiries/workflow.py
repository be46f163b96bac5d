"""An inquiry gathers the facts, until staff decide whether a rule was broken (AIM 1210.5)."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from portal.accounts.models import User
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow
from portal.rulebook.refusal import RuleViolation
from trading.surveillance.access import WATCHERS
from trading.surveillance.alerts.wording import summary_of

OPEN = "open"
FOUND = "violation_found"


def _check_nothing_waits(case: Case) -> None:
    inquiry = case.inquiry
    if inquiry.reports.filter(status="prepared").exists():
        reason = _("Its report has yet to go to Consob. Record it as sent, or withdraw it.")
        raise RuleViolation(inquiry.rules.articles["abuse_report"], reason)
    if waiting := list(inquiry.requests.filter(case__closed_at=None).select_related("case")):
        raise ValidationError(_("Close these first: %(requests)s.") % {"requests": ", ".join(map(str, waiting))})


def _open_again(case: Case, note: str, actor: User) -> None:
    case.closed_at = None


def _context(case: Case, viewer: User) -> dict[str, Any]:
    inquiry = case.inquiry
    return {
        "inquiry": inquiry,
        "subjects": inquiry.subjects.all(),
        "alerts": [(each, summary_of(each)) for each in inquiry.alerts.select_related("instrument").defer("lines")],
        "requests": inquiry.requests.select_related("case", "party"),
        "reports": inquiry.reports.select_related("document__case", "sent_by", "inquiry__case"),
    }


WORKFLOW = Workflow(
    kind="inquiry",
    label=_("Inquiry"),
    prefix="INQ",
    staff_roles=WATCHERS,
    party_roles=(),
    template="surveillance/inquiry.html",
    context=_context,
    states={
        OPEN: State(_("Open"), _("Market supervision gathers the facts, and concludes."), WATCHERS, "warn"),
        FOUND: State(_("A violation appears"), tone="bad"),
        "no_violation": State(_("No violation found"), tone="quiet"),
    },
    transitions={
        "find_violation": Transition(
            _("Conclude: a violation appears"),
            _("Concluded that a violation appears"),
            (OPEN,),
            FOUND,
            WATCHERS,
            guard=_check_nothing_waits,
            explanation=_("Nobody outside supervision is told. A sanction needs a disciplinary proceeding."),
            needs_note=True,
            is_main=False,
        ),
        "find_nothing": Transition(
            _("Conclude: no violation"),
            _("Concluded that there was no violation"),
            (OPEN,),
            "no_violation",
            WATCHERS,
            guard=_check_nothing_waits,
            needs_note=True,
            is_main=False,
        ),
        "reopen": Transition(
            _("Reopen"),
            _("Reopened"),
            (FOUND, "no_violation"),
            OPEN,
            WATCHERS,
            needs_note=True,
            effect=_open_again,
            is_main=False,
        ),
    },
)
