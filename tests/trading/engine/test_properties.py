import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.trading.engine.desk import Desk
from tests.trading.engine.naive import NaiveBook, Resting
from trading.engine import snapshot
from trading.engine.commands import CancelOrder, ModifyOrder, NewOrder, SetMember
from trading.engine.events import Rejected, Traded
from trading.refusals import violation

CENT = 10_000


def open_engine():
    engine = Desk().engine
    engine.apply(SetMember("AIM", "A", [""]))
    return engine


def random_flow(seed, length=600):
    chance = random.Random(seed)
    for number in range(length):
        id, earlier = str(number), str(chance.randint(max(0, number - 40), number))
        price, qty, roll = chance.randint(1000, 1012) * CENT, chance.randint(1, 9) * 100, chance.random()
        side, validity = chance.choice(["buy", "sell"]), chance.choice(["day"] * 6 + ["ioc", "fok"])
        if roll < 0.15:
            yield CancelOrder(earlier, "A")
        elif roll < 0.35:
            yield ModifyOrder(earlier, "A", qty=qty, price=chance.choice([None, price]))
        elif roll < 0.4:
            yield NewOrder(id, id, "A", "X", side, "market", qty, None, validity)
        else:
            yield NewOrder(id, id, "A", "X", side, "limit", qty, price, validity)


def mirror(naive, command):
    if isinstance(command, NewOrder):
        naive.enter(Resting(command.id, command.side == "buy", command.price, command.qty), command.validity)
    elif isinstance(command, ModifyOrder):
        naive.modify(command.id, command.price, command.qty)
    else:
        naive.cancel(command.id)


@pytest.mark.rule("AIM 2025", "AIM 2040", "AIM 2041", "AIM 2042")
@pytest.mark.parametrize("seed", range(12))
def test_the_engine_agrees_with_a_naive_book_after_every_command(seed):
    engine, naive, trades = open_engine(), NaiveBook(), []
    book = engine.books["X"]
    for command in random_flow(seed):
        trades += [(e.buy, e.sell, e.price, e.qty) for e in engine.apply(command) if isinstance(e, Traded)]
        mirror(naive, command)
        assert trades == naive.trades
        for ladder, is_buy in ((book.bids, True), (book.asks, False)):
            expected = naive.side(is_buy)
            assert [(o.id, o.price, o.qty) for o in ladder.orders()] == [(o.id, o.price, o.qty) for o in expected]
            for level in ladder.best_levels(20):
                at_price = [order.qty for order in expected if order.price == level.price]
                assert (level.qty, level.count) == (sum(at_price), len(at_price))
    assert len(trades) > 100


@pytest.mark.parametrize("seed", range(4))
def test_a_snapshot_at_any_point_continues_as_the_engine_does(seed):
    engine = open_engine()
    for command in random_flow(seed, 200):
        restored = snapshot.load(snapshot.dump(engine))
        assert restored.apply(command) == engine.apply(command)
        assert snapshot.dump(restored) == snapshot.dump(engine)


ids = st.sampled_from("abc")
quantities = st.integers() | st.sampled_from([100, 200])
prices = st.none() | st.integers() | st.sampled_from([1000 * CENT, 1001 * CENT])
members = st.sampled_from(["A", "A", "A", "stranger"])
odd_commands = (
    st.builds(
        NewOrder,
        id=ids,
        reference=ids,
        member=members,
        symbol=st.sampled_from(["X", "X", "X", ""]),
        side=st.sampled_from(["buy", "sell"]),
        type=st.sampled_from(["limit", "market", "%(odd)s"]),
        qty=quantities,
        price=prices,
        validity=st.sampled_from(["day", "ioc", "fok", ""]),
        access_code=st.sampled_from(["", "", "", "other"]),
    )
    | st.builds(ModifyOrder, id=ids, member=members, qty=st.none() | quantities, price=prices)
    | st.builds(CancelOrder, id=ids, member=members)
)


@given(st.lists(odd_commands, min_size=5, max_size=30))
def test_no_command_raises_and_a_refused_one_changes_nothing(commands):
    engine = open_engine()
    engine.apply(NewOrder("a", "a", "A", "X", "buy", "limit", 200, 1000 * CENT))
    for command in commands:
        before, events = snapshot.dump(engine), engine.apply(command)
        if isinstance(events[0], Rejected):
            assert len(events) == 1
            assert str(violation(events[0])).endswith(f"({events[0].rule})")
            assert events[0].rule.startswith("AIM ")
            assert snapshot.dump(engine) == before
