"""What every trading action does: say who is sending, give the command to the engine, and raise its refusal."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from msgspec.structs import asdict

from instruments.models import Instrument
from membership.codes.models import AccessCode, Capacity, Investor
from membership.codes.queries import order_defaults
from membership.customers.models import Customer
from membership.customers.queries import customer_origin, own_customer
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES
from portal.rulebook.markets import get_market
from portal.rulebook.refusal import RuleViolation
from trading.engine.commands import Command, Entry, MemberCommand, Origin
from trading.engine.events import Accepted, Event, Rejected
from trading.orders.models import Order
from trading.orders.numbers import numbers_of, reference_for, seq_of
from trading.refusals import violation
from trading.sequencer import journal
from trading.sequencer.models import PARTITION
from trading.sequencer.numbering import partition_of
from trading.sequencer.routing import send_routed

# A resend is the same in all but these. A colleague with other defaults may be the one who sends it.
NOT_COMPARED = ("id", "second_id", "origin", "other_origin")
# Whoever quotes or responds deals as a professional, unless it says otherwise.
DEALER = {"investor": Investor.PROFESSIONAL.value}
# All that a customer may say of its own order's origin.
CUSTOMERS_OWN = {"investment_code", "execution_code", "algorithmic"}


@dataclass(frozen=True)
class Entered:
    """The one or two orders that a command left. A resend gives those of the first time."""

    orders: list[Order]
    is_new: bool

    @property
    def order(self) -> Order:
        return self.orders[0]


def trading_firm(actor: User) -> int:
    require_role(actor, *TRADING_ROLES)
    return actor.organisation_id or 0


def member_behind(actor: User) -> tuple[int, Customer | None]:
    """The firm whose orders a person enters, and the customer that they do it for, if they are not the firm's own."""
    customer = own_customer(actor)
    return (customer.sponsor_id, customer) if customer else (trading_firm(actor), None)


def names_for(
    client_id: str, instrument: Instrument, actor: User, *, is_order: bool = False
) -> tuple[str, str, str, str]:
    """The first four fields of an entry. The sequencer fills in the id. A customer can enter nothing but orders."""
    firm_id = member_behind(actor)[0] if is_order else trading_firm(actor)
    check_priced(instrument)
    return "", reference_for(actor.organisation_id or 0, client_id), str(firm_id), instrument.isin


def check_priced(instrument: Instrument) -> None:
    if instrument.admission_price is None:
        raise RuleViolation(
            instrument.rules.articles["admission_notice"],
            _("It does not trade until the venue gives it a reference price."),
        )


def names_of(order: Order, actor: User) -> tuple[str, str, str]:
    """The first three fields of a command about one of the actor's orders."""
    firm_id, customer = member_behind(actor)
    if order.firm_id != firm_id or (customer and order.customer_id != customer.pk):
        raise PermissionDenied
    return str(order.pk), str(order.firm_id), order.instrument.market


def origin_for(
    instrument: Instrument, given: dict[str, Any] | None, actor: User, purpose: str = AccessCode.Purpose.GENERAL
) -> Origin:
    market, customer = instrument.market, own_customer(actor)
    if customer:
        return customers_origin(customer, market, given or {})
    return members_origin(actor.organisation_id, market, order_defaults(actor, market, purpose), given or {})


def customers_origin(customer: Customer, market: str, given: dict[str, Any]) -> Origin:
    settled = customer_origin(customer, market)
    if others := [name for name in given if name not in CUSTOMERS_OWN and given[name] != settled.get(name)]:
        reason = _("A customer cannot set %(names)s: its member does.") % {"names": ", ".join(others)}
        raise RuleViolation(get_market(market).articles["customer_controls"], reason)
    return Origin(**settled | given)


def members_origin(firm_id: int | None, market: str, defaults: dict[str, Any], given: dict[str, Any]) -> Origin:
    if given.get("customer") and (customer := Customer.objects.filter(sponsor=firm_id, pk=given["customer"]).first()):
        is_matched = given.get("capacity") == Capacity.MATCHED_PRINCIPAL
        defaults = defaults | customer_origin(customer, market)
        given = given | {"direct_access": True, "capacity": given["capacity"] if is_matched else Capacity.CLIENT.value}
    return Origin(**defaults | given)


def refusal_of(rejected: Rejected) -> RuleViolation:
    """The engine forgets an instrument that is delisted, and with it the article under which that was done."""
    if rejected.code == "unknown_instrument":
        gone = Instrument.objects.filter(isin=rejected.figures["symbol"], delists_on__lte=clock.today()).first()
        if gone and gone.delists_on:
            facts = {"symbol": gone.symbol, "day": date_format(gone.delists_on)}
            return RuleViolation(gone.delisting_rule, _("%(symbol)s was delisted on %(day)s.") % facts)
    return violation(rejected)


def send(command: MemberCommand, actor: User, instrument: Instrument | None = None) -> list[Event]:
    """With no instrument, it goes to every partition."""
    (events,) = send_routed([(command, instrument.partition if instrument else None)], actor_id=actor.pk)
    if events and isinstance(events[0], Rejected):
        raise refusal_of(events[0])
    return events


def _send_entries(entries: Sequence[Entry], actor: User) -> list[list[Event]]:
    named = Instrument.objects.filter(isin__in={entry.symbol for entry in entries}).order_by()
    partitions = dict(named.values_list("isin", "partition"))
    return send_routed([(entry, partitions.get(entry.symbol, PARTITION)) for entry in entries], actor_id=actor.pk)


def enter(entry: Entry, actor: User) -> Entered:
    return _entered(entry, _send_entries([entry], actor)[0][0])


def enter_all(entries: Sequence[Entry], actor: User) -> list[Entered | RuleViolation]:
    outcomes: list[Entered | RuleViolation] = []
    for entry, events in zip(entries, _send_entries(entries, actor) if entries else [], strict=True):
        try:
            outcomes.append(_entered(entry, events[0]))
        except RuleViolation as refusal:
            outcomes.append(refusal)
    return outcomes


def _entered(entry: Entry, answer: Event) -> Entered:
    if isinstance(answer, Accepted):
        return Entered(_orders_of(seq_of(int(answer.id))), True)
    assert isinstance(answer, Rejected)
    if answer.code == "id_in_use":
        seq = seq_of(int(answer.figures["order"]))
        if _content(journal.command_at(partition_of(seq), seq)) == _content(entry):
            return Entered(_orders_of(seq), False)
    raise refusal_of(answer)


def _content(command: Command) -> dict[str, Any]:
    return {name: value for name, value in asdict(command).items() if name not in NOT_COMPARED}


def _orders_of(seq: int) -> list[Order]:
    return list(Order.objects.filter(pk__in=numbers_of(seq)).select_related("instrument").order_by("pk"))
