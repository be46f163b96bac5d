"""The running venue, as one session's order flow sees it."""

import time
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence, Set
from typing import Any, TypeVar

from django.db.models import Q
from msgspec.structs import replace

from instruments.models import Instrument
from instruments.providers.queries import own_account_rules
from membership.codes.models import ORIGIN_FIELDS, Capacity
from membership.codes.queries import responders_on
from membership.firms.models import Firm
from membership.queries import members_of, memberships_on
from portal import clock
from portal.database import consistent_view
from portal.rulebook.refusal import RuleViolation
from trading.engine.commands import MemberCommand, Negotiate, Origin
from trading.engine.events import Rejected
from trading.fix.flow.catalogue import FRESH_SECONDS
from trading.fix.flow.tail import heads, tail
from trading.fix.flow.tracked import Tracked
from trading.fix.flow.venue import Cursors, Listing, Routed, Sender, Venue
from trading.fix.models import FixSession
from trading.liquidity.actions import for_own_account
from trading.negotiated.actions import tell_counterparty
from trading.orders.models import Order
from trading.orders.rows import origin_of
from trading.orders.sending import CUSTOMERS_OWN, DEALER, check_priced, customers_origin, members_origin, refusal_of
from trading.partitions.queries import running
from trading.sequencer import mailbox
from trading.sequencer.journal import Record
from trading.units import to_optional_units, to_units

T = TypeVar("T")
LISTED = ("isin", "symbol", "market", "currency", "partition", "liquidity_provider", "admission_price")


def sender_of(session: FixSession) -> Sender:
    names = (session.pk, str(session.firm_id), session.market, session.access_code, str(session.customer_id or ""))
    return Sender(*names, is_drop_copy=session.kind == FixSession.Kind.DROP_COPY)


def _tracked(order: Order) -> Tracked:
    names = (str(order.pk), order.client_id, str(order.firm_id), order.instrument_id)
    return Tracked(
        *(*names, order.side, order.type, order.open_qty, to_optional_units(order.price), origin_of(order)),
        validity=order.validity,
        stop_price=to_optional_units(order.stop_price),
        peak=order.peak,
        expires=order.expires.isoformat() if order.expires else "",
        filled_qty=order.filled_qty,
        filled_total=to_units(order.filled_total),
        lost_qty=order.qty - order.filled_qty - order.open_qty,
        end_cause=order.end_cause,
        is_triggered=order.triggered_at is not None,
    )


class LiveVenue(Venue):
    def __init__(self, session: FixSession) -> None:
        self.session = session
        self.instruments: dict[str, Instrument] = {}
        self.last_found: list[Instrument] = []
        self.known: dict[Hashable, Any] = {}
        self.stale_at = 0.0
        tail.join(self)

    def _recent(self, key: Hashable, read: Callable[[], T]) -> T:
        """What the portal holds is read again every few seconds, and never for each order."""
        if time.monotonic() > self.stale_at:
            self.known, self.stale_at = {}, time.monotonic() + FRESH_SECONDS
        if key not in self.known:
            self.known[key] = read()
        found: T = self.known[key]
        return found

    def listings(self, isins: Collection[str], symbols: Collection[str]) -> list[Listing]:
        """A symbol is one of the session's market."""
        in_use = Q(market=self.session.market) & ~Q(status=Instrument.Status.DELISTED)
        named = Instrument.objects.only(*LISTED).order_by()
        found = list(named.filter(Q(isin__in=isins) | (in_use & Q(symbol__in=symbols))))
        self.instruments.update((each.isin, each) for each in found)
        self.last_found = found
        return [
            Listing(
                each.isin,
                each.symbol,
                each.market,
                each.currency,
                each.partition,
                str(each.liquidity_provider_id or ""),
            )
            for each in found
        ]

    def origin(self, listing: Listing, given: dict[str, Any], *, is_quote: bool = False) -> Origin:
        instrument = self.instruments[listing.isin]
        check_priced(instrument)
        stated = DEALER | given if is_quote else given
        origin = self._recent(("origin", *stated.items()), lambda: self._origin(stated))
        if not is_quote or origin.capacity == Capacity.OWN_ACCOUNT:
            return origin
        rules: dict[int, str | None] = self._recent("own account", dict)
        if instrument.pk not in rules:
            named = [instrument, *self.last_found]
            rules |= dict.fromkeys(each.pk for each in named) | own_account_rules(self.session.firm_id, named)
        return for_own_account(origin, given, rules[instrument.pk])

    def _origin(self, given: dict[str, Any]) -> Origin:
        session = self.session
        defaults = {name: getattr(session, name) for name in ORIGIN_FIELDS}
        if session.customer:
            own = {name: value for name, value in defaults.items() if name in CUSTOMERS_OWN}
            origin = customers_origin(session.customer, session.market, own | given)
        else:
            origin = members_origin(session.firm_id, session.market, defaults, given)
        return replace(origin, access_code=session.access_code)

    def send(self, commands: Sequence[Routed]) -> None:
        self.post(commands)()

    def post(self, commands: Sequence[Routed]) -> Callable[[], None]:
        by_partition: dict[int, list[MemberCommand]] = defaultdict(list)
        for command, partition in commands:
            by_partition[partition].append(command)
        actor = self.session.actor_id
        posted = [mailbox.post(each, actor_id=actor, partition=number) for number, each in by_partition.items()]

        def wait() -> None:
            for each in posted:
                # By then a command has been run or dropped, and to send it again is safe.
                mailbox.collect(each, mailbox.EXPIRY_MS / 1000)

        return wait

    def records(self, cursors: Cursors) -> list[Record]:
        return tail.records(cursors)

    def has_news(self, cursors: Cursors, topics: Set[str], orders: Set[str]) -> bool:
        return tail.has_news(cursors, topics, orders)

    def refresh(self) -> None:
        tail.refresh()

    def start(self) -> tuple[Cursors, list[Tracked]]:
        session = self.session
        if session.kind != FixSession.Kind.DROP_COPY:
            return heads(), []
        standing = Order.objects.filter(firm=session.firm_id, open_qty__gt=0, instrument__market=session.market)
        if session.customer_id:
            standing = standing.filter(customer=session.customer_id)
        with consistent_view():
            return heads(), [_tracked(order) for order in standing.order_by("entered_at", "pk")]

    def partitions(self) -> list[int]:
        return running()

    def is_answering(self, partition: int) -> bool:
        return mailbox.is_answering(partition)

    def explain(self, rejected: Rejected) -> RuleViolation:
        return refusal_of(rejected)

    def orders_behind(self, trade: int) -> list[Tracked]:
        own = Order.objects.filter(fills__trade=trade, firm=self.session.firm_id)
        return [_tracked(order) for order in own.order_by("side")]

    def member_with(self, lei: str, market: str) -> str | None:
        members = members_of(market).filter(lei=lei.upper()).values_list("pk", flat=True)
        return self._recent(("member", lei, market), lambda: next(map(str, members[:1]), None))

    def lei_of(self, member: str) -> str:
        return self._recent(("lei", member), lambda: Firm.objects.get(pk=member).lei)

    def may_respond(self) -> bool:
        market, firm = self.session.market, self.session.firm_id
        standing = memberships_on(clock.today()).filter(firm=firm, market=market, suspended_under="")
        return self._recent("responds", lambda: standing.exists() and responders_on(market).filter(pk=firm).exists())

    def proposed(self, trade: Negotiate) -> None:
        counterparty = Firm.objects.get(pk=trade.counterparty)
        tell_counterparty(self.session.firm, counterparty, Instrument.objects.get(isin=trade.symbol))

    def close(self) -> None:
        tail.leave(self)
