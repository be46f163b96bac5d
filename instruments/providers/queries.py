from collections.abc import Collection
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from instruments.issuers.queries import live_instruments
from instruments.models import Appointment, Instrument, ProviderRequest
from instruments.providers.models import LEADS
from membership.queries import FIRM_MANAGERS
from portal import clock
from portal.accounts.roles import Role
from portal.rulebook.markets import Market, all_markets

# Who speaks for a firm about its quoting.
UNDERTAKERS = (*FIRM_MANAGERS, Role.SPECIALIST)


def roles_on(market: Market, day: date) -> dict[str, dict[str, Any]]:
    """Each role's `article`, the one that it `ceases_under`, and the part that its `issuer` has."""
    return {row["role"]: row for row in market.option("appointments", on=day) or []}


def standing() -> QuerySet[Appointment]:
    """Those in force, and those still to start."""
    found = Appointment.objects.exclude(state=Appointment.State.ENDED)
    return found.exclude(instrument__status=Instrument.Status.DELISTED)


def in_force() -> QuerySet[Appointment]:
    return standing().filter(state=Appointment.State.IN_FORCE)


def own_account_rules(firm: int, instruments: Collection[Instrument]) -> dict[int, str]:
    """By instrument, the article under which a firm may quote it only for its own account."""
    markets = {each.pk: each.rules for each in instruments}
    found = {}
    for each in in_force().filter(firm=firm, instrument__in=markets).order_by():
        duty = markets[each.instrument_id].find("own_account", on=clock.today())
        if duty and each.role in duty.value["roles"] and not (each.is_issuers and duty.value["unless_issuers"]):
            found[each.instrument_id] = duty.rule
    return found


def _needing_a_provider(market: Market, day: date) -> Q:
    """A segment, or a route to admission, can be exempt."""
    variants = [key.partition(".")[2] for key in market.parameters if key.startswith("required_provider.")]
    exempt = [name for name in variants if not market.option("required_provider", on=day, variant=name)]
    if not market.option("required_provider", on=day):
        return Q(pk=None)
    return Q(market=market.code) & ~Q(segment__in=exempt) & ~Q(route__in=exempt)


def losing_their_provider() -> QuerySet[Instrument]:
    """Those that need one, and whose last has gone, is going or has given notice, with nobody to follow at once."""
    needing = Q(pk=None)
    for market in all_markets().values():
        needing |= _needing_a_provider(market, clock.today())
    notices = ProviderRequest.objects.filter(case__kind="cessation", case__closed_at=None)
    under_notice = Exists(notices.filter(firm=OuterRef("firm"), instruments=OuterRef("instrument")))
    leads = Appointment.objects.filter(role__in=LEADS, instrument=OuterRef("pk"))
    handed_over = Appointment.objects.filter(
        role__in=LEADS, instrument=OuterRef("instrument"), ends_on__gte=OuterRef("starts_on")
    )
    staying = leads.filter(Q(state=Appointment.State.IN_FORCE) | Exists(handed_over), ~under_notice, ends_on=None)
    touched = Q(pk__in=Appointment.objects.filter(role__in=LEADS, ends_on__isnull=False).values("instrument"))
    touched |= Q(pk__in=notices.filter(role__in=LEADS).values("instruments"))
    return live_instruments().filter(needing, touched, ~Exists(staying))
