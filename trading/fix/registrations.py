from collections import Counter
from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _
from prometheus_client import Metric

from portal import registry
from portal.monitoring.metrics import gauge, total
from trading.fix import demo
from trading.fix.endings import finish_abandoned
from trading.fix.models import CONNECTED, FixSession
from trading.fix.store import forget_old_messages


def fix_sessions() -> Iterator[Metric]:
    kinds = Counter(FixSession.objects.filter(CONNECTED).values_list("kind", flat=True))
    connected = {kind: kinds[kind] for kind in FixSession.Kind.values}
    yield gauge("fix_sessions_connected", "FIX sessions that are logged on, at any gateway", "kind", connected)
    owing = FixSession.objects.filter(owes_cancel=True).count()
    yield total("fix_cancels_owed", "Disconnected FIX sessions whose orders have yet to be cancelled", owing)


registry.jobs |= {"finish_fix_sessions": finish_abandoned, "forget_fix_messages": forget_old_messages}
registry.metrics.append(fix_sessions)
registry.demo_seeders.append(demo.seed_session)
registry.demo_credentials.append(demo.credentials)
registry.menu.append(registry.MenuItem("trading", _("FIX sessions"), "fix_sessions", 60))
