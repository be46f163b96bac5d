"""An hour of real order flow through the engine, and through `lightmatchingengine`."""

import gzip
import json
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import msgspec
from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side

from benchmarks.timing import median_seconds
from trading.engine import snapshot
from trading.engine.commands import BUY, IOC, CancelOrder, MemberCommand, ModifyOrder, NewOrder, SetMember
from trading.engine.events import Traded
from trading.scenarios.lines import parse_line
from trading.scenarios.runner import Scenario
from trading.units import to_units

FLOW = Path(os.environ.get("MEZZANOTTE_REFERENCE_DATA", "../shared/data")) / "order-flow" / "aapl-2012-06-21.json.gz"
SET_UP_LINES = 3
Trade = tuple[str, str, int, int]
# The operation, the order's id, then its price, quantity, side and whether it is immediate.
PeerCommand = tuple[str, str, int, int, int, bool]


def _commands(lines: list[dict[str, Any]]) -> Iterator[MemberCommand]:
    members: dict[str, str] = {}
    for line in lines:
        id = line["id"]
        if line["op"] == "order":
            members[id] = line["member"]
            terms = (line["side"], line["type"], line["qty"], to_units(line["price"]), line.get("validity", "day"))
            yield NewOrder(id, id, line["member"], line["symbol"], *terms)
        elif line["op"] == "cancel":
            yield CancelOrder(id, members[id])
        else:
            yield ModifyOrder(id, members[id], qty=line["qty"])


def _for_peer(command: MemberCommand) -> PeerCommand:
    if isinstance(command, NewOrder):
        side = Side.BUY if command.side == BUY else Side.SELL
        return ("order", command.id, command.price or 0, command.qty, side, command.validity == IOC)
    if isinstance(command, ModifyOrder):
        return ("reduce", command.id, 0, command.qty or 0, 0, False)
    return ("cancel", command.id, 0, 0, 0, False)


def _run_peer(commands: list[PeerCommand], fills: list[Any] | None = None) -> dict[str, Any]:
    """The peer has no change and no immediate order, so a reduction is made in place and a remainder cancelled."""
    peer, orders = LightMatchingEngine(), {}
    for operation, id, price, qty, side, is_immediate in commands:
        if operation == "order":
            order, trades = peer.add_order("X", price, qty, side)
            orders[id] = order
            if is_immediate and order.leaves_qty:
                peer.cancel_order(order.order_id, "X")
            if fills is not None:
                fills += [(id, side, trade) for trade in trades if trade.order_id != order.order_id]
        elif operation == "cancel":
            peer.cancel_order(orders[id].order_id, "X")
        else:
            orders[id].leaves_qty = qty
    return orders


def _peer_trades(commands: list[PeerCommand]) -> Iterator[Trade]:
    fills: list[Any] = []
    ids = {order.order_id: id for id, order in _run_peer(commands, fills).items()}
    for id, side, fill in fills:
        buy, sell = (id, ids[fill.order_id]) if side == Side.BUY else (ids[fill.order_id], id)
        yield buy, sell, fill.trade_price, fill.trade_qty


def _open_market(lines: list[dict[str, Any]], members: set[str]) -> bytes:
    """With every rule on: the three price limits, timers, and self-match prevention for every member."""
    scenario = Scenario(seed=1)
    for line in lines:
        scenario.play(parse_line(msgspec.json.encode(line)))
    for member in sorted(members):
        scenario.engine.apply(SetMember(lines[1]["market"], member, [""], self_match_codes=("",)))
    return snapshot.dump(scenario.engine)


def measure() -> dict[str, float]:
    if not FLOW.exists():
        sys.exit(f"This benchmark needs {FLOW}. Set MEZZANOTTE_REFERENCE_DATA to the folder that holds order-flow/.")
    lines = json.loads(gzip.decompress(FLOW.read_bytes()))[0]["lines"]
    commands = list(_commands(lines[SET_UP_LINES:]))
    peer_commands = [_for_peer(command) for command in commands]
    start = _open_market(lines[:SET_UP_LINES], {command.member for command in commands})

    engine = snapshot.load(start)
    events = [event for command in commands for event in engine.apply(command)]
    trades = [(event.buy, event.sell, event.price, event.qty) for event in events if isinstance(event, Traded)]
    if trades != list(_peer_trades(peer_commands)):
        sys.exit("The two engines made different trades, so their speeds cannot be compared.")
    del engine, events

    def ours() -> Callable[[], None]:
        engine = snapshot.load(start)

        def run() -> None:
            now_us, send = engine.now_us, engine.run
            for command in commands:
                send(now_us, command)

        return run

    seconds, peer_seconds = median_seconds(ours, lambda: lambda: _run_peer(peer_commands))
    print(f"{len(commands):,} commands, and the same {len(trades):,} trades from both engines")
    print(f"  Mezzanotte           {len(commands) / seconds:>10,.0f} commands a second")
    print(f"  lightmatchingengine  {len(commands) / peer_seconds:>10,.0f} commands a second")
    return {"engine_vs_lightmatchingengine": peer_seconds / seconds}
