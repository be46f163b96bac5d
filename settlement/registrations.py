from collections.abc import Iterator

from django.db.models import Count
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal import clock, registry
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.registry import MenuItem, Task
from settlement.actions import close_ended_days, follow_amendments
from settlement.models import TO_SETTLE
from trading.orders.queries import fills_for


def coming_settlements(user: User) -> Iterator[Task]:
    if not user.has_role(Role.BACK_OFFICE):
        return
    coming = fills_for(user).filter(TO_SETTLE, trade__settlement_date__gte=clock.today()).order_by()
    for day, count in coming.values_list("trade__settlement_date").annotate(count=Count("trade", distinct=True)):
        title = _("Contracts to settle: %(count)d") % {"count": count}
        yield Task(title, _("Check them against your own records."), f"{reverse('contracts')}?settles={day}", day)


registry.jobs["close_days"] = close_ended_days
registry.jobs["amendments"] = follow_amendments
registry.work_queues.append(coming_settlements)
registry.menu += [
    MenuItem("trading", _("Contracts to settle"), "contracts", 50),
    MenuItem("trading", _("Daily statements"), "statements", 60),
]
