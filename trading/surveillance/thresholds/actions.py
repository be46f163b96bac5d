from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.database import lock_until_commit
from trading.surveillance.access import WATCHERS
from trading.surveillance.thresholds.models import Setting
from trading.surveillance.thresholds.table import Values, as_text, thresholds_in_force


@transaction.atomic
def set_thresholds(detector: str, markets: Iterable[str], changes: Values, *, reason: str, actor: User) -> None:
    """They apply to what the detectors read from now on. Unlike a market's parameter, no Notice tells of them."""
    require_role(actor, *WATCHERS)
    lock_until_commit("thresholds")
    in_force = thresholds_in_force()
    changing = {market: old for market in markets if (old := in_force[market][detector]) != old | changes}
    if not changing:
        raise ValidationError(_("These are the thresholds in force. Nothing was changed."))
    for market, old in changing.items():
        after = as_text(old | changes)
        setting = Setting.objects.create(detector=detector, market=market, values=after, reason=reason, set_by=actor)
        record("thresholds.set", setting, actor=actor, before=as_text(old), after=after, reason=reason)
