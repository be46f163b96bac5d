"""The export of a day's order records, and of a day with ten times the orders. It needs `empty_venue`."""

import gc
import random
import time
import tracemalloc
from collections import deque
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import islice
from statistics import median

import msgspec
from django.db import connection, transaction

from instruments.models import Instrument
from membership.demo.applying import fictional_lei
from membership.models import Firm, ShortCode
from portal.accounts.actions import create_verified_user, join
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.database import refresh_statistics
from trading.engine import commands
from trading.engine.commands import CancelOrder, Command, ModifyOrder, NewOrder, Origin, SetMember, SetShortCodes
from trading.engine.engine import Engine
from trading.engine.events import Accepted, Cancelled, Modified, Rejected, Traded
from trading.models import Order
from trading.regulatory.orders.exporting import export_now
from trading.regulatory.orders.models import OrderExport
from trading.scenarios.lines import parse_line
from trading.scenarios.runner import Scenario
from trading.sequencer import journal
from trading.sequencer.journal import Record
from trading.sequencer.models import PARTITION, JournalDay, JournalEntry

ORDERS = 2000
REPEATS = 3
DAYS = {ORDERS: date(2026, 3, 2), 10 * ORDERS: date(2026, 3, 3)}
ISIN, TRADER, CLIENTS = "XR0000000000", 0, 5000
# The oldest order is cancelled once this many have followed it, so the book is as deep on both days.
RESTING = 100
MIDDLE, TICK = 100_000_000, 10_000
BOOK = {"symbol": ISIN, "market": "AIM", "class": "share", "reference_price": "100", "lot": 1, "tick": "0.01"}
ROWS_OF = {Accepted: 1, Modified: 1, Cancelled: 1, Traded: 2}
MEGABYTE = 10**6


def _set_up() -> tuple[User, str]:
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(
            f"TRUNCATE {JournalEntry._meta.db_table}, {JournalDay._meta.db_table}, {Order._meta.db_table} CASCADE"
        )
    staff, since = create_verified_user("records@bench.example", "A fictional supervisor", ""), min(DAYS.values())
    join(staff, None, [Role.SUPERVISION_STAFF], actor=None)
    firm = Firm.objects.create(name="A fictional firm", lei=fictional_lei(0))
    codes = [(TRADER, "FR19800101JEAN#DUPON", "person"), *((n, fictional_lei(n), "client") for n in range(1, CLIENTS))]
    ShortCode.objects.bulk_create(
        ShortCode(firm=firm, short_code=short, long_code=long, kind=kind, since=since) for short, long, kind in codes
    )
    terms = {"instrument_class": "share", "currency": "EUR", "lot": 1, "ems": 100, "admission_price": Decimal(100)}
    Instrument.objects.create(isin=ISIN, symbol="RECORDS", market="AIM", first_day=since, **terms)
    return staff, str(firm.pk)


def _flow(engine: Engine, member: str, count: int, numbers: Iterator[int]) -> Iterator[tuple[int, Command]]:
    draw, entered = random.Random(1), deque[str]()
    for _ in range(count):
        seq, sign = next(numbers), draw.choice((-1, 1))
        side: commands.Side = commands.BUY if sign < 0 else commands.SELL
        price = MIDDLE + sign * draw.randint(-3, 20) * TICK
        origin = Origin(capacity=commands.CLIENT, client_code=draw.randrange(1, CLIENTS), execution_code=TRADER)
        names = (str(2 * seq), f"{member}:{seq}", member, ISIN)
        yield seq, NewOrder(*names, side, commands.LIMIT, draw.randint(1, 500), price, origin=origin)
        entered.append(names[0])
        if (changed := draw.choice(entered)) in engine.floor.orders and draw.random() < 0.2:
            yield next(numbers), ModifyOrder(changed, member, qty=draw.randint(1, 500))
        if len(entered) > RESTING and (oldest := entered.popleft()) in engine.floor.orders:
            yield next(numbers), CancelOrder(oldest, member)


def _write_day(member: str, count: int, numbers: Iterator[int]) -> int:
    """Through the real engine. Gives the rows that its records must have."""
    scenario = Scenario(seed=1)
    for line in ({"op": "clock", "at": f"{DAYS[count]}T10:00:00"}, {"op": "instrument", **BOOK}):
        scenario.play(parse_line(msgspec.json.encode(line)))
    engine, rows = scenario.engine, 0
    engine.apply(SetMember("AIM", member, [""]))
    engine.apply(SetShortCodes(member, {commands.PERSON: [TRADER], commands.CLIENT: list(range(1, CLIENTS))}))
    records = (
        Record(seq, engine.now_us + 1000, None, command, engine.run(engine.now_us + 1000, command))
        for seq, command in _flow(engine, member, count, numbers)
    )
    while page := list(islice(records, journal.PAGE)):
        events = [event for record in page for event in record.events]
        if any(isinstance(event, Rejected) for event in events):
            raise SystemExit("A command was refused, so the flow is not the one described.")
        rows += sum(ROWS_OF.get(type(event), 0) for event in events)
        journal.append(PARTITION, page, "")
    return rows


def _export(count: int, kind: str, rows: int, staff: User) -> float:
    day = DAYS[count]
    export = OrderExport(first_day=day, last_day=day, market="AIM", format=kind, reason="A benchmark.")
    gc.collect()
    start = time.perf_counter()
    export_now(export, actor=staff)
    seconds = time.perf_counter() - start
    with export.file.open("rb") as file:
        if sum(1 for _line in file) != rows + {"csv": 1, "xml": 3}[kind]:
            raise SystemExit("The file does not have a row for each event, so its cost says nothing.")
    export.file.delete()
    return seconds


def _peak(count: int, rows: int, staff: User) -> int:
    """Of Python's own memory, in XML, whose pages are the larger. Tracing is slow, so this run is not timed."""
    tracemalloc.start()
    try:
        _export(count, "xml", rows, staff)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def measure() -> dict[str, float]:
    (staff, member), numbers = _set_up(), iter(range(1, 100 * ORDERS))
    rows = {count: _write_day(member, count, numbers) for count in DAYS}
    refresh_statistics(JournalEntry, ShortCode)
    ratios = []
    for kind in OrderExport.Format.values:
        pairs = [[_export(count, kind, rows[count], staff) for count in DAYS] for _ in range(REPEATS)]
        small, large = map(median, zip(*pairs, strict=True))
        ratios.append(large / small)
        print(f"order_records_at_10x: {kind}, {small:.2f} seconds for {ORDERS:,} orders, {large:.2f} for ten times")
    low, high = (_peak(count, rows[count], staff) / MEGABYTE for count in DAYS)
    print(f"  At most {low:.1f} MB for {rows[ORDERS]:,} rows, and {high:.1f} for {rows[10 * ORDERS]:,}")
    return {"order_records_at_10x": max(ratios), "order_records_memory_at_10x": high / low}
