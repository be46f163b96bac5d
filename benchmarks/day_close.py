"""The close of a day of 100,000 contracts, and of one of 1,000,000. It needs `empty_venue`."""

import time
from datetime import date
from decimal import Decimal
from statistics import median

import psutil
from django.apps import apps
from django.db import connection, transaction
from django.db.models import Model, Sum

from benchmarks.timing import meanwhile
from instruments.models import Instrument
from membership.models import Firm, SettlementArrangement
from portal import clock
from portal.accounts.actions import create_verified_user
from portal.database import refresh_statistics
from settlement.balances.verification import verify_balances
from settlement.days.closing import close_ended_days
from settlement.models import Balance, Instruction, Statement
from trading.models import Fill, MarketDay, Trade

CONTRACTS = 100_000
# So that ten times the contracts make ten times the balances.
PER_INSTRUMENT = 500
FIRMS = 20
REPEATS = 3
GIGABYTE = 10**9
DAY, SETTLES = date(2026, 3, 2), date(2026, 3, 5)
# What the sequencer would have written, without the orders. The hashes spread the contracts over the firms.
TRADES = """
INSERT INTO trading_trade (id, instrument_id, price, qty, amount, kind, aggressor, executed_at, published_at,
                           trade_date, settlement_date, is_cancelled)
SELECT n, 'XB' || lpad((n %% %(instruments)s)::text, 10, '0'), price, qty, price * qty, 'continuous', 'buy', now(),
       now(), %(day)s, %(settles)s, false
FROM generate_series(1, %(count)s) n, LATERAL (SELECT 10 + n %% 97 * 0.01 AS price, 100 * (1 + n %% 23) AS qty) terms
"""
FILLS = """
INSERT INTO trading_fill (id, trade_id, order_id, side, firm_id, counterparty_id, executed_at)
SELECT 2 * id + sells, id, 0, (ARRAY['buy', 'sell'])[1 + sells], pair[1 + sells], pair[2 - sells], executed_at
FROM trading_trade, generate_series(0, 1) sells, LATERAL (
    SELECT ARRAY(SELECT (%(firms)s::bigint[])[1 + abs(hashint8(2 * id + side)::bigint) %% %(count)s]
                 FROM generate_series(0, 1) side) AS pair) drawn
"""


def _members() -> list[int]:
    clerk = create_verified_user("clerk@bench.example", "A fictional clerk", "")
    firms = [Firm.objects.create(name=f"Fictional firm {number}", lei=f"{number:020d}") for number in range(FIRMS)]
    route = {"since": DAY, "route": "direct", "bic": "DEMOITM0", "account": "1", "recorded_by": clerk}
    SettlementArrangement.objects.bulk_create(SettlementArrangement(firm=firm, **route) for firm in firms)
    terms = {"market": "AIM", "instrument_class": "share", "currency": "EUR", "settlement_system": "monte_titoli"}
    Instrument.objects.bulk_create(
        Instrument(
            isin=f"XB{n:010d}", symbol=f"B{n}", lot=100, ems=100, admission_price=Decimal(10), first_day=DAY, **terms
        )
        for n in range(10 * CONTRACTS // PER_INSTRUMENT)
    )
    return [firm.pk for firm in firms]


def _trade(count: int, firms: list[int]) -> None:
    models: list[type[Model]] = [*apps.get_app_config("settlement").get_models(), Trade, MarketDay]
    tables = [model._meta.db_table for model in models]
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(f"TRUNCATE {', '.join(tables)} CASCADE")
        cursor.execute(TRADES, {"instruments": count // PER_INSTRUMENT, "count": count, "day": DAY, "settles": SETTLES})
        cursor.execute(FILLS, {"firms": firms, "count": len(firms)})
    MarketDay.objects.create(id=f"AIM/{DAY}", market="AIM", day=DAY, ended_at=clock.now())
    refresh_statistics(Trade, Fill, Instrument)
    with connection.cursor() as cursor:
        cursor.execute("CHECKPOINT")


def _trial(count: int, firms: list[int]) -> tuple[float, int]:
    """Its seconds, and the most memory that this process and its database connection held together."""
    _trade(count, firms)
    processes = [psutil.Process(), psutil.Process(connection.connection.info.backend_pid)]
    with meanwhile(lambda: sum(each.memory_info().rss for each in processes), 0.1) as memory:
        start = time.perf_counter()
        close_ended_days()
        seconds = time.perf_counter() - start
    paid = Statement.objects.aggregate(total=Sum("to_pay"))["total"]
    is_whole = paid == Trade.objects.aggregate(total=Sum("amount"))["total"] and not verify_balances().problems
    if not is_whole or Instruction.objects.count() != Balance.objects.filter(is_open=True).count():
        raise SystemExit("The contracts were not all netted and instructed, so their cost says nothing.")
    return seconds, max(memory)


def measure() -> dict[str, float]:
    firms = _members()
    pairs = [(_trial(CONTRACTS, firms), _trial(10 * CONTRACTS, firms)) for _ in range(REPEATS)]
    small, large = (median(pair[index][0] for pair in pairs) for index in (0, 1))
    peak = max(each[1] for _small, each in pairs) / GIGABYTE
    print(f"day_close_at_10x: {small:.1f} seconds for {CONTRACTS:,} contracts, and {large:.1f} for {10 * CONTRACTS:,}")
    print(f"  The larger made {Instruction.objects.count():,} instructions, in {peak:.2f} GB at most")
    return {"day_close_at_10x": large / small, "day_close_memory_vs_1gb": peak}
