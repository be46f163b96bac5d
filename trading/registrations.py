from collections.abc import Iterator
from typing import Any

from django.core import checks
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.events import trading_history
from membership.events import member_orders
from membership.queries import own_memberships
from portal import registry
from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES, Role
from portal.casework import workflows
from portal.registry import MenuItem, Task
from portal.rulebook.markets import all_markets
from trading.contracts.history import History
from trading.day_rules import check_market
from trading.demo.traders import SimulatedTraders
from trading.negotiated.queries import awaiting
from trading.offers import cancellations
from trading.orders.for_membership import MemberOrders
from trading.orders.queries import orders_for
from trading.requests.queries import requests_for
from trading.sequencer import mailbox
from trading.sequencer.verification import verify_journal


def trading_tasks(user: User) -> Iterator[Task]:
    if user.has_role(*TRADING_ROLES) and own_memberships(user).filter(suspended_under="").exists():
        detail = _("Your firm's orders on the books: %(count)d.") % {
            "count": orders_for(user).filter(open_qty__gt=0).count()
        }
        yield Task(_("Open the trading screen"), detail, reverse("first_screen"))
    if user.has_role(Role.CUSTOMER):
        yield Task(
            _("Open the trading screen"),
            _("Your orders go through your member, within its limits."),
            reverse("first_screen"),
        )
    if user.has_role(*TRADING_ROLES):
        if count := awaiting(user).count():
            detail = _("Waiting for your firm: %(count)d.") % {"count": count}
            yield Task(_("Confirm negotiated trades"), detail, reverse("negotiated_trades"))
        if count := requests_for(user).filter(open_qty__gt=0).exclude(firm=user.organisation_id or 0).count():
            detail = _("Open to your firm: %(count)d.") % {"count": count}
            yield Task(_("Respond to requests for quote"), detail, reverse("requests"))
    if user.has_role(Role.SUPERVISION_STAFF, Role.ADMINISTRATOR) and not mailbox.is_answering():
        yield Task(_("The matching engine is not answering"), _("Orders are being turned away."), reverse("health"))


@checks.register()
def check_rulebooks(**options: Any) -> list[checks.Error]:
    """A file that was edited wrongly stops the start, and not the sequencer at midnight."""
    errors = []
    for market in all_markets().values():
        try:
            check_market(market)
        except ValueError as error:
            errors.append(checks.Error(str(error), id="trading.E001"))
    return errors


member_orders.provide(MemberOrders())
trading_history.provide(History())
workflows.register(cancellations.WORKFLOW)
registry.work_queues.append(trading_tasks)
registry.health_checks["sequencer"] = mailbox.is_answering
registry.verifiers.append(verify_journal)
registry.demo_actors.append(SimulatedTraders().take_turn)
registry.menu += [
    MenuItem("trading", _("Trading screen"), "first_screen", 10),
    MenuItem("trading", _("Orders"), "orders", 20),
    MenuItem("trading", _("Trades"), "trades", 30),
    MenuItem("trading", _("Negotiated trades"), "negotiated_trades", 32),
    MenuItem("trading", _("Requests for quote"), "requests", 34),
    MenuItem("market", _("Daily prices"), "prices", 22),
]
