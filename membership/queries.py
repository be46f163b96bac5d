"""Firms and memberships as one person may see them."""

from __future__ import annotations

from datetime import date
from typing import TypedDict

from django.db.models import OuterRef, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django_stubs_ext import WithAnnotations

from membership.models import Application, Firm, Measure, Membership
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import FIRM_ROLES, Role
from portal.rulebook.markets import Market, all_markets

SUPERVISORS = (Role.MEMBERSHIP_STAFF, Role.SUPERVISION_STAFF)
# Who speaks for a firm.
FIRM_MANAGERS = (Role.APPLICANT, Role.COMPLIANCE_OFFICER)
FIRM_VIEWERS = (*SUPERVISORS, Role.APPROVER, Role.ADMINISTRATOR)


class Suspended(TypedDict):
    suspended_under: str


def firms_for(viewer: User) -> QuerySet[Firm]:
    if viewer.has_role(*FIRM_VIEWERS):
        return Firm.objects.all()
    return Firm.objects.filter(pk__in=[viewer.organisation_id] if viewer.has_role(*FIRM_ROLES) else [])


def memberships_on(day: date) -> QuerySet[WithAnnotations[Membership, Suspended]]:
    """Each with `suspended_under`: the article of a suspension in force that day, or nothing."""
    suspensions = Measure.objects.on(day).filter(
        kind=Measure.Kind.SUSPENSION, firm=OuterRef("firm"), market=OuterRef("market")
    )
    rule = Coalesce(Subquery(suspensions.order_by("pk").values("rule")[:1]), Value(""))
    return Membership.objects.on(day).annotate(suspended_under=rule)  # type: ignore[return-value]


def status_of(membership: Membership, day: date) -> tuple[str, str]:
    """In words, with its tone, for one of `memberships_on`."""
    if rule := getattr(membership, "suspended_under", ""):
        return _("Excluded") if rule == membership.rules.articles["exclusion"] else _("Suspended"), "bad"
    if membership.starts_on is None or membership.starts_on > day:
        return _("Admitted, and yet to start"), "info"
    return (_("Leaving"), "warn") if membership.ends_on else (_("Admitted"), "good")


def own_memberships(viewer: User) -> QuerySet[WithAnnotations[Membership, Suspended]]:
    firms = [viewer.organisation_id] if viewer.has_role(*FIRM_ROLES) else []
    return memberships_on(clock.today()).filter(firm__in=firms)


def members_of(market: str) -> QuerySet[Firm]:
    return Firm.objects.filter(memberships__in=Membership.objects.on(clock.today()).filter(market=market)).order_by(
        "name"
    )


def member_markets(firm: Firm) -> list[Market]:
    codes = set(firm.memberships.on(clock.today()).values_list("market", flat=True))
    return [market for market in all_markets().values() if market.code in codes]


def open_applications(firm: Firm) -> QuerySet[Application]:
    return firm.applications.filter(case__closed_at=None).select_related("case")


def markets_of(firm: Firm) -> list[Market]:
    """Those that it is a member of, or is applying for."""
    codes = {market.code for market in member_markets(firm)}
    codes.update(*(application.live_markets for application in open_applications(firm)))
    return [market for market in all_markets().values() if market.code in codes]


def article_of(firm: Firm, name: str) -> str:
    """For a rule that all markets share, the article of the firm's first."""
    return (markets_of(firm) or list(all_markets().values()))[0].articles[name]


def people_to_tell(firm: Firm) -> QuerySet[User]:
    return User.objects.with_role(FIRM_ROLES, [firm])
