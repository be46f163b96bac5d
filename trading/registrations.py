from collections.abc import Iterator
from typing import Any

from django.core import checks
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.events import placement, trading_history
from instruments.models import Appointment
from membership.events import member_orders
from membership.queries import own_memberships
from portal import registry
from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES, Role
from portal.casework import workflows
from portal.registry import MenuItem, Task
from portal.rulebook.markets import all_markets
from trading import metrics
from trading.contracts.history import History
from trading.control import complaints, order_queries, stress, suspended_trades
from trading.day_rules import check_market
from trading.demo.traders import SimulatedTraders
from trading.negotiated.queries import awaiting
from trading.offers import cancellations
from trading.orders.for_membership import MemberOrders
from trading.orders.queries import orders_for
from trading.partitions.queries import spread
from trading.presence import waivers
from trading.presence.breaches import open_breaches
from trading.presence.warning import quoting_tasks, warn_of_lapses
from trading.replay.rehearsing import rehearse_waiting
from trading.requests.queries import requests_for
from trading.sequencer.routing import all_answering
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
    if user.has_role(Role.SUPERVISION_STAFF, Role.ADMINISTRATOR) and not all_answering():
        yield Task(_("The matching engine is not answering"), _("Orders are being turned away."), reverse("health"))


def has_quoting_to_watch(user: User) -> bool:
    if user.is_staff or user.has_role(Role.SPECIALIST):
        return True
    return Appointment.objects.filter(firm=user.organisation_id or 0).exists()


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
placement.provide(spread)
trading_history.provide(History())
for module in (cancellations, complaints, order_queries, suspended_trades, waivers):
    workflows.register(module.WORKFLOW)
registry.work_queues += [trading_tasks, quoting_tasks, stress.stress_tasks]
registry.rulebook_checks.append(check_market)
registry.jobs |= {
    "warn_of_lapses": warn_of_lapses,
    "open_breaches": open_breaches,
    "close_answered_queries": order_queries.close_answered_queries,
    "rehearse": rehearse_waiting,
}
registry.health_checks["sequencer"] = all_answering
registry.metrics += [metrics.leadership, metrics.queues]
registry.verifiers.append(verify_journal)
registry.demo_actors.append(SimulatedTraders().take_turn)
registry.menu += [
    MenuItem("trading", _("Trading screen"), "first_screen", 10),
    MenuItem("trading", _("Orders"), "orders", 20),
    MenuItem("trading", _("Trades"), "trades", 30),
    MenuItem("trading", _("Negotiated trades"), "negotiated_trades", 32),
    MenuItem("trading", _("Requests for quote"), "requests", 34),
    MenuItem("trading", _("Quoting monitor"), "monitor", 12, when=has_quoting_to_watch),
    MenuItem("trading", _("Presence reports"), "presence_days", 36, when=has_quoting_to_watch),
    MenuItem("trading", _("Market control"), "control", 5),
    MenuItem("venue", _("Partitions"), "partitions", 80),
    MenuItem("supervision", _("Make a complaint"), "complaint_new", 90),
    MenuItem("market", _("Market prices"), "markets", 5),
    MenuItem("market", _("Announcements"), "announcements", 24),
    MenuItem("market", _("Daily prices"), "prices", 22),
]
