"""What a command costs on a book, and on one ten times as deep."""

import random
from collections.abc import Callable, Iterator
from functools import partial

import msgspec

from benchmarks.timing import median_seconds
from trading.engine import snapshot
from trading.engine.commands import BUY, LIMIT, SELL, CancelOrder, MemberCommand, NewOrder, SetMember, Side
from trading.engine.events import Rejected
from trading.scenarios.lines import parse_line
from trading.scenarios.runner import Scenario

# The deep book has ten times the prices, so ten times the orders.
SHALLOW_LEVELS = 400
ORDERS_PER_LEVEL = 5
COMMANDS = 2000
MIDDLE, TICK = 100_000_000, 10_000
INSTRUMENT = {"symbol": "X", "market": "AIM", "class": "share", "reference_price": "100", "lot": 1, "tick": "0.01"}
SIDES: tuple[tuple[Side, int], ...] = ((BUY, -1), (SELL, 1))


def _order(id: str, side: Side, ticks: int, qty: int = 100) -> NewOrder:
    return NewOrder(id, id, "A", "X", side, LIMIT, qty, MIDDLE + ticks * TICK)


def _resting(levels: int, overlap: int) -> Iterator[NewOrder]:
    for side, sign in SIDES:
        for level in range(levels):
            for place in range(ORDERS_PER_LEVEL):
                yield _order(f"{side}-{level}-{place}", side, sign * (level + 1 - overlap))


def _trial(at: str, resting: list[NewOrder], commands: list[MemberCommand]) -> Callable[[], Callable[[], None]]:
    scenario = Scenario(seed=1)
    for line in ({"op": "clock", "at": f"2026-03-02T{at}"}, {"op": "instrument", **INSTRUMENT}):
        scenario.play(parse_line(msgspec.json.encode(line)))
    engine = scenario.engine
    engine.apply(SetMember("AIM", "A", [""]))
    for entry in resting:
        engine.apply(entry)
    state = snapshot.dump(engine)
    if any(isinstance(event, Rejected) for command in commands for event in engine.apply(command)):
        raise SystemExit("A command was refused, so its cost says nothing.")

    def run(apply: Callable[[MemberCommand], object]) -> None:
        for command in commands:
            apply(command)

    return lambda: partial(run, snapshot.load(state).apply)


def _cancels(levels: int) -> Callable[[], Callable[[], None]]:
    """Of orders anywhere in the book, in continuous trading."""
    resting = list(_resting(levels, 0))
    return _trial(
        "10:00:00", resting, [CancelOrder(each.id, "A") for each in random.Random(1).sample(resting, COMMANDS)]
    )


def _auction_orders(levels: int) -> Callable[[], Callable[[], None]]:
    """At any price of a book whose sides overlap wholly. Each brings the indicative price up to date."""
    chance, reach = random.Random(1), levels // 2
    orders: list[MemberCommand] = [
        _order(str(number), chance.choice(SIDES)[0], chance.randint(-reach, reach), chance.randint(1, 1000))
        for number in range(COMMANDS)
    ]
    return _trial("08:30:00", list(_resting(levels, reach)), orders)


def measure() -> dict[str, float]:
    ratios = {}
    for name, trial in (("cancel_at_10x", _cancels), ("auction_order_at_10x", _auction_orders)):
        shallow, deep = median_seconds(trial(SHALLOW_LEVELS), trial(10 * SHALLOW_LEVELS))
        orders = 2 * SHALLOW_LEVELS * ORDERS_PER_LEVEL
        each = [f"{seconds / COMMANDS * 1e6:.1f}" for seconds in (shallow, deep)]
        print(f"{name}: {each[0]} microseconds with {orders:,} orders, and {each[1]} with {10 * orders:,}")
        ratios[name] = deep / shallow
    return ratios
