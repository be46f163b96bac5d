"""The cases in which a member and the venue keep each other informed (1022, 1030, 1500, Sec.140)."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from membership.queries import FIRM_MANAGERS, FIRM_VIEWERS, SUPERVISORS
from membership.reports.models import Report
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import FIRM_ROLES, Role
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow
from portal.language.phrases import compose, phrase, verbatim, worded
from portal.notices.actions import publish_notice
from portal.notifications.actions import notify
from portal.rulebook.markets import get_market
from portal.web.facts import facts_of

STAFF = (Role.MEMBERSHIP_STAFF,)
Kind = Report.Kind


def _page(case: Case, viewer: User) -> dict[str, Any]:
    report = case.report
    leaving = report.firm.memberships.on(clock.today()).filter(market__in=report.markets, has_resigned=True)
    return {
        "report": report,
        "facts": facts_of(report, "kind", "markets", "rule", "effective_on", "details"),
        "leaving": leaving if report.kind == Kind.RESIGNATION else [],
        "may_ask_for_deletion": viewer.has_role(*FIRM_ROLES, *SUPERVISORS),
        "may_postpone": viewer.has_role(*STAFF),
    }


def _announce(case: Case, note: str, actor: User) -> None:
    report = case.report
    for code in report.markets:
        title = compose("{}: {}", report.firm, worded(report.get_kind_display))
        publish_notice(
            market=code, rule=get_market(code).articles["change_notice"], title=title, body=verbatim(note), actor=actor
        )


def _tell_supervision(case: Case, note: str, actor: User) -> None:
    """Its owner hears of every step anyway."""
    others = User.objects.with_role([Role.SUPERVISION_STAFF]).exclude(pk__in=[actor.pk, case.owner_id or 0])
    notify(others, compose("{} {}: {}", case, case.title, phrase("Systems restored")), case.get_absolute_url())


SHARED: dict[str, Any] = {"staff_roles": FIRM_VIEWERS, "template": "membership/report.html", "context": _page}
NOTICE = Workflow(
    kind="member_notice",
    label=_("Member's notice"),
    prefix="CHG",
    party_roles=FIRM_MANAGERS,
    states={
        "filed": State(_("Submitted"), _("Membership staff check it, and take any step that it needs."), STAFF),
        "noted": State(_("Noted"), tone="good"),
    },
    transitions={
        "note": Transition(_("Take note"), _("Noted"), ("filed",), "noted", STAFF),
        "announce": Transition(
            _("Take note, and tell the market"),
            _("Noted, and announced"),
            ("filed",),
            "noted",
            STAFF,
            explanation=_("Your note is published as a Notice on each of the firm's markets."),
            needs_note=True,
            effect=_announce,
            is_main=False,
            applies=lambda case, viewer: case.report.kind != Kind.RESIGNATION,
        ),
    },
    **SHARED,
)
BREAKDOWN = Workflow(
    kind="breakdown",
    label=_("Technical breakdown"),
    prefix="BRK",
    party_roles=FIRM_ROLES,
    states={
        "down": State(
            _("Systems down"),
            _("The firm follows supervision's instructions, and reports when its systems work again."),
            (*FIRM_ROLES, Role.SUPERVISION_STAFF),
            "bad",
        ),
        "restored": State(_("Systems restored"), tone="good"),
    },
    transitions={
        "restore": Transition(
            _("Report its end"),
            _("Systems restored"),
            ("down",),
            "restored",
            (*FIRM_ROLES, *SUPERVISORS),
            effect=_tell_supervision,
        )
    },
    **SHARED,
)
UPDATE = Workflow(
    kind="update_request",
    label=_("Request for an update"),
    prefix="UPD",
    party_roles=FIRM_MANAGERS,
    states={
        "asked": State(
            _("Awaiting the firm"), _("The firm brings its records up to date, and answers."), FIRM_MANAGERS, "warn"
        ),
        "answered": State(_("Answered"), _("Membership staff accept the answer, or ask again."), STAFF),
        "accepted": State(_("Accepted"), tone="good"),
    },
    transitions={
        "answer": Transition(
            _("Answer"),
            _("Answered"),
            ("asked",),
            "answered",
            FIRM_MANAGERS,
            explanation=_("Say what has changed, or that nothing has."),
            needs_note=True,
            deadline=lambda case: None,
        ),
        "accept": Transition(_("Accept and close"), _("Accepted"), ("asked", "answered"), "accepted", STAFF),
        "ask_again": Transition(
            _("Ask again"), _("Asked again"), ("answered",), "asked", STAFF, needs_note=True, is_main=False
        ),
    },
    **SHARED,
)
