"""What follows from the end of a connection, also one whose gateway died and could not say so."""

import logging
from collections.abc import Collection
from contextlib import closing

from django.db import transaction
from django.db.models import Case, F, Q, When
from django.urls import reverse
from django.utils import timezone

from portal.web.errors import ServiceUnavailable
from trading.fix import leases, opening
from trading.fix.models import FixSession
from trading.fix.sponsors import stop_uncovered

logger = logging.getLogger(__name__)
GATEWAY_LOST = "The gateway stopped, or lost the database."


def load_routes() -> None:
    """A suspension's notice has a link, and the first link imports every view. That can outlast `lock_briefly`."""
    reverse("fix_sessions")


@transaction.atomic
def record_end(session: FixSession, reason: str) -> bool:
    """By whoever holds the session's lease. Says whether its orders are to be cancelled."""
    leases.lock_briefly()
    owes = Case(When(cancels_on_disconnect=True, then=True), default=F("owes_cancel"))
    ending = {"is_logged_on": False, "owes_cancel": owes, "ended_at": timezone.now(), "end_reason": reason}
    if leases.held(session).filter(is_logged_on=True).update(**ending):
        stop_uncovered(session)
    session.is_logged_on = False
    return leases.held(session).filter(owes_cancel=True).exists()


def cancel_if_owed(session: FixSession) -> None:
    """By whoever holds the session's lease. If the engine does not answer, the cancel stays owed."""
    owing = leases.held(session).filter(owes_cancel=True)
    if current := owing.first():
        with closing(opening.application_for(current)) as application:
            application.cancel_orders()
        owing.update(owes_cancel=False)
        logger.info("Session %s: its orders were cancelled on disconnection.", session)


def take_abandoned(but: Collection[int]) -> FixSession | None:
    """Take the lease of a session that nobody holds, and whose last connection is not done with."""
    abandoned = leases.lapsed().filter(Q(is_logged_on=True) | Q(owes_cancel=True)).exclude(pk__in=but)
    if not abandoned.exists():
        return None
    with transaction.atomic():
        leases.lock_briefly()
        session = abandoned.select_for_update(no_key=True, skip_locked=True).order_by("lease_until").first()
        if session:
            leases.take(session)
    return session


def let_go(session: FixSession) -> None:
    """Of the lease, once no cancel is owed. Otherwise it lapses, and whoever takes it tries again."""
    try:
        cancel_if_owed(session)
    except ServiceUnavailable:
        logger.warning("Session %s: its orders will be cancelled when the engine answers.", session)
    else:
        leases.release(session)


def finish_abandoned() -> None:
    """The gateways do this within a second. This job is for when none is left."""
    seen: set[int] = set()
    while session := take_abandoned(but=seen):
        seen.add(session.pk)
        load_routes()
        record_end(session, GATEWAY_LOST)
        let_go(session)
