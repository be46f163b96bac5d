"""The demo trader's firm has a session on AIM, which demo.json names."""

from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist, PermissionDenied, ValidationError

from membership.codes.queries import order_defaults
from membership.firms.models import Firm
from portal.demo.cast import Cast, demo_secret
from trading.fix.actions import create_session
from trading.fix.models import VENUE_COMP_ID, FixSession

COMP_ID = "AURORA"
MARKET = "AIM"


def _password() -> str:
    return demo_secret("fix")[:32]


def seed_session(cast: Cast) -> None:
    trader = cast["trader"]
    terms = order_defaults(trader, MARKET)
    create_session(
        Firm.objects.get(people=trader), comp_id=COMP_ID, password=_password(), actor=cast["applicant"], **terms
    )


def credentials() -> dict[str, Any]:
    if not FixSession.objects.filter(comp_id=COMP_ID).exists():
        # A demo that was filled before there was a gateway. Its people may have moved since.
        with suppress(ObjectDoesNotExist, PermissionDenied, ValidationError):
            seed_session(Cast())
    names = {"sender": COMP_ID, "target": VENUE_COMP_ID, "username": COMP_ID.lower(), "password": _password()}
    return {"fix": {"port": settings.DATA_DIR.read().get("fix_port"), **names}}
