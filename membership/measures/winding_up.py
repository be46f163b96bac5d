"""When a membership ends, so does each record that was only about that market."""

from typing import Any

from django.db import transaction
from django.db.models.functions import Greatest

from membership.models import (
    AccessCode,
    CancelListEntry,
    CloseOut,
    DirectAccess,
    Firm,
    Measure,
    Membership,
    ResponderAuthorisation,
)
from portal import clock
from portal.audit.actions import record
from portal.language.phrases import phrase

OF_ONE_MARKET: tuple[type[Any], ...] = (
    AccessCode,
    CancelListEntry,
    CloseOut,
    DirectAccess,
    Measure,
    ResponderAuthorisation,
)


def wind_up(firm: Firm) -> None:
    """Part of an action that holds the firm's lock. The engine has refused its orders since the day itself."""
    for membership in firm.memberships.filter(ends_on__lte=clock.today(), is_wound_up=False):
        day = membership.ends_on or clock.today()
        for model in OF_ONE_MARKET:
            records = model.objects.confirmed_from(day).filter(firm=firm, market=membership.market)
            records.update(
                until=Greatest("since", day), ends_on=Greatest("since", day), end_reason=phrase("The membership ended.")
            )
        membership.is_wound_up = True
        membership.save()
        record("membership.ended", membership, actor=None, rule=membership.end_rule)


def wind_up_leavers() -> None:
    """A job, since a resignation takes effect with nobody there."""
    leavers = Membership.objects.filter(ends_on__lte=clock.today(), is_wound_up=False)
    for firm in Firm.objects.filter(pk__in=leavers.values("firm")):
        with transaction.atomic():
            firm.lock()
            wind_up(firm)
