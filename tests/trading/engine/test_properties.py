"""What must hold after every command, on seeded random flow with every kind of command in it."""

from collections import Counter
from decimal import Decimal

import pytest

from tests.trading.engine.desk import Desk
from tests.trading.engine.flow import VENUES, Flow
from trading.engine import snapshot
from trading.engine.commands import NewQuote
from trading.engine.events import Accepted, Cancelled, Modified, Rejected, Traded


def entered_qty(command, id, accounts):
    if hasattr(command, "proposal"):
        return accounts[command.proposal]
    return command.qty if hasattr(command, "qty") else command.bid_qty if id == command.id else command.ask_qty


class Recorder:
    def __init__(self, engine):
        self.engine, self.commands = engine, []

    def __getattr__(self, name):
        return getattr(self.engine, name)

    def run(self, at_us, command):
        self.commands.append((at_us, command))
        return self.engine.run(at_us, command)

    def apply(self, command):
        return self.run(self.now_us, command)


def record(venue, seed):
    """The starting state, and each command that two days of flow gave the engine, with its time."""
    desk = Desk("07:00:00", venue.market, seed, **venue.listing)
    desk.play(op="member", member="C", self_match_prevention=True)
    start, recorder = snapshot.dump(desk.engine), Recorder(desk.engine)
    desk.scenario.engine = desk.scenario.members.engine = recorder
    for line in Flow(venue, seed, everything=True, burst=30):
        desk.play(**line | ({"side": "buy"} if line["op"] == "modify" else {}))
    return start, recorder.commands, snapshot.dump(recorder.engine)


class Accounts:
    """Each order's open quantity, and the prices that bound a contract, from commands and events alone."""

    def __init__(self, venue):
        self.venue, self.open, self.kinds = venue, {}, Counter()

    def follow(self, command, events, before):
        static, dynamic, is_due = before
        for event in events:
            if isinstance(event, Accepted):
                self.open[event.id] = entered_qty(command, event.id, self.open)
            elif isinstance(event, Modified):
                self.open[event.id] = event.qty
            elif isinstance(event, Cancelled):
                assert self.open.pop(event.id) == event.qty
            elif isinstance(event, Traded):
                self.kinds[event.kind] += 1
                assert event.qty > 0
                assert event.qty % self.venue.lot == 0
                for id in (event.buy, event.sell):
                    self.open[id] -= event.qty
                    if not self.open[id]:
                        del self.open[id]
                if event.kind in ("continuous", "auction") and self.venue.static:
                    assert abs(event.price - static) * 100 <= static * Decimal(self.venue.static)
                    if event.kind == "continuous":
                        assert abs(event.price - dynamic) * 100 <= dynamic * Decimal(self.venue.dynamic)
                    static = event.price if is_due or event.kind == "auction" else static
                    dynamic, is_due = event.price, False


def provider_bounds(book, command):
    """The quote that a command's contracts must lie in: the provider's new one, or else the one that stood."""
    sides = {o.is_buy: o.price for o in book.orders() if o.type == "quote" and o.entry.member == "LP"}
    if isinstance(command, NewQuote) and command.member == "LP":
        sides = {True: command.bid, False: command.ask}
    return sides.get(True), sides.get(False)


def check_ladders(book):
    for ladder in (book.bids, book.asks, book.buy_stops, book.sell_stops):
        assert ladder.ranks == sorted(ladder.levels)
        for level in ladder.levels.values():
            orders = level.orders()
            assert [order.seq for order in orders] == sorted({order.seq for order in orders})
            assert all(0 <= order.hidden < order.qty for order in orders)
            assert (level.qty, level.hidden, level.count) == (
                sum(order.qty for order in orders),
                sum(order.hidden for order in orders),
                len(orders),
            )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", VENUES)
def test_the_invariants_hold_after_every_command(name, seed):
    venue = VENUES[name]
    start, commands, _end = record(venue, seed)
    engine, accounts = snapshot.load(start), Accounts(venue)
    book = engine.books["X"]
    for at_us, command in commands:
        before = (book.prices.static, book.prices.dynamic, book.prices.static_is_due)
        low, high = provider_bounds(book, command)
        events = engine.run(at_us, command)
        accounts.follow(command, events, before)
        assert accounts.open == {order.id: order.qty for order in book.orders()}
        assert set(accounts.open) == set(engine.floor.orders)
        check_ladders(book)
        if book.status.phase == "continuous" and book.status.request_ends_us is None:
            bids, asks = book.bids.orders(), book.asks.orders()
            assert not (bids and asks) or 0 < bids[0].price < asks[0].price
        if venue.market == "SEDEX":
            for trade in (event for event in events if isinstance(event, Traded) and event.kind == "continuous"):
                if book.terms.buy_back:
                    high = trade.price
                elif book.status.provider_status == "bid_only":
                    high = (low * 11 // 10 + 500) // 1000 * 1000
                assert low <= trade.price <= high
    expected = {"continuous", "negotiated"} | ({"auction"} if venue.static else set())
    assert expected <= set(accounts.kinds)


@pytest.mark.parametrize("name", VENUES)
def test_a_snapshot_at_any_point_continues_as_the_engine_does(name):
    start, commands, end = record(VENUES[name], 7)
    engine, state = snapshot.load(start), start
    for at_us, command in commands:
        restored, was_at = snapshot.load(state), engine.now_us
        events = engine.run(at_us, command)
        assert restored.run(at_us, command) == events
        before, state = state, snapshot.dump(engine)
        assert snapshot.read(snapshot.dump(restored)) == snapshot.read(state)
        assert restored.next_timer_us() == engine.next_timer_us()
        if any(isinstance(event, Rejected) for event in events) and at_us == was_at:
            assert (len(events), state) == (1, before)
    assert snapshot.read(state) == snapshot.read(end)
