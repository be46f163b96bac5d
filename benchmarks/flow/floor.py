"""Fictional firms and shares on an engine, whose journal and tables are written as the sequencer would."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from decimal import Decimal
from itertools import count
from operator import attrgetter
from random import Random
from unittest.mock import patch

from django.apps import apps
from django.db import connection, transaction
from django.db.models import Model

from instruments.models import Appointment, Instrument
from membership.models import Firm, FirmDetails, ShortCode
from portal.accounts.actions import create_verified_user
from portal.database import refresh_statistics
from portal.rulebook.calendars import from_microseconds, local_moment, to_microseconds
from portal.rulebook.markets import get_market
from trading.engine.commands import (
    CLIENT,
    Command,
    Entry,
    ListInstrument,
    Origin,
    SetMember,
    SetShortCodes,
    Terms,
)
from trading.engine.engine import Engine
from trading.engine.events import Event
from trading.models import DayPrice, Fill, Order, Trade
from trading.orders.numbers import numbered
from trading.orders.projection import Projector
from trading.sequencer import journal
from trading.sequencer.journal import Record
from trading.sequencer.models import PARTITION, JournalEntry, Partition
from trading.surveillance.models import Announcement
from trading.timetable import due_commands

MARKET = "AIM"
FIRST_DAY = date(2026, 3, 2)
LOT, EMS, TICK, PRICE = 100, 1000, 10_000, 10_000_000
FIRMS, CLIENTS = 12, 25
# The first two firms are one group. A client of this short code is the same person at every firm.
SHARED_CLIENT = CLIENTS
CODE = "CODE"


class Floor:
    def __init__(self, shares: int, seed: int) -> None:
        self.engine, self.projector, self.seed = Engine(), Projector(), seed
        self.market, self.day, self.now_us = get_market(MARKET), FIRST_DAY, to_microseconds(local_moment(FIRST_DAY))
        self.seq, self.link, self.orders, self.numbers = 0, "", 0, count()
        self.batch: list[Record] = []
        self.agenda: list[tuple[int, int, Callable[[], object]]] = []
        self.clerk = create_verified_user("flow@bench.example", "A fictional clerk", "")
        self.firms = [Firm.objects.create(name=f"Fictional firm {n}", lei=f"FLOW{n:016d}").pk for n in range(FIRMS)]
        self.shares = {f"XF{n:010d}": self._admit(f"XF{n:010d}") for n in range(shares)}
        self._open()

    @property
    def specialist(self) -> int:
        return self.firms[-1]

    @property
    def quiet_firm(self) -> int:
        """It sends nothing of its own accord."""
        return self.firms[-2]

    def now(self) -> datetime:
        return from_microseconds(self.now_us)

    def _admit(self, isin: str) -> Instrument:
        terms = {"market": MARKET, "instrument_class": "share", "currency": "EUR", "lot": LOT, "ems": EMS}
        share = Instrument.objects.create(
            isin=isin, symbol=isin, admission_price=Decimal(10), first_day=FIRST_DAY, **terms
        )
        Appointment.objects.create(instrument=share, firm_id=self.specialist, role="specialist", starts_on=FIRST_DAY)
        return share

    def _open(self) -> None:
        self._run_timers()
        parent = {"group_lei": "FLOWPARENT", "since": FIRST_DAY, "recorded_by": self.clerk}
        FirmDetails.objects.bulk_create(FirmDetails(firm_id=firm, **parent) for firm in self.firms[:2])
        codes = list(range(1, CLIENTS + 1))
        for firm in self.firms:
            long_codes = {code: "SHARED" if code == SHARED_CLIENT else f"{firm}-{code}" for code in codes}
            ShortCode.objects.bulk_create(
                ShortCode(firm_id=firm, short_code=code, long_code=long, kind=CLIENT, since=FIRST_DAY)
                for code, long in long_codes.items()
            )
            self.send(SetMember(MARKET, str(firm), [CODE]))
            self.send(SetShortCodes(str(firm), {CLIENT: codes}))
        for isin in self.shares:
            self.send(ListInstrument(isin, MARKET, PRICE, Terms("share", LOT, ems=EMS, tick=TICK)))

    def send(self, command: Command, at_us: int = 0) -> list[Event]:
        self.seq += 1
        if isinstance(command, Entry):
            command, self.orders = numbered(command, self.seq), self.orders + 1
        events = self.engine.run(at_us or self.now_us, command)
        self.batch.append(Record(self.seq, at_us or self.now_us, self.clerk.pk, command, events))
        return events

    def _run_timers(self) -> None:
        for at_us, command in due_commands(self.engine, [self.market], self.now_us, lambda: f"{self.seed}/{self.day}"):
            self.send(command, at_us)

    def moment(self, hours: float) -> int:
        return to_microseconds(local_moment(self.day, time())) + int(hours * 3600e6)

    def at(self, hours: float, act: Callable[[], object]) -> None:
        heapq.heappush(self.agenda, (self.moment(hours), next(self.numbers), act))

    def after(self, seconds: float, act: Callable[[], object]) -> None:
        heapq.heappush(self.agenda, (self.now_us + int(seconds * 1e6), next(self.numbers), act))

    def announce(self, isin: str) -> None:
        Announcement.objects.create(instrument=self.shares[isin], at=self.now(), headline="Fictional news")

    def run_day(self) -> None:
        evening = self.moment(23)
        self.at(23, lambda: None)
        while self.agenda and self.agenda[0][0] <= evening:
            self.now_us, _number, act = heapq.heappop(self.agenda)
            self._run_timers()
            act()
        self.agenda.clear()
        self._store()
        self.day = self.market.calendar.add(self.day, 1)

    def _store(self) -> None:
        changes = self.projector.fold(self.batch)
        # Every order here ends with its day, and the detectors read its row only through its fills.
        _copy(Order, [order for order in changes.orders.values() if order.filled_qty])
        _copy(Trade, changes.trades)
        _copy(Fill, changes.fills)
        changes.orders, changes.trades, changes.fills = {}, [], []
        changes.store()
        self.link, self.batch = journal.append(PARTITION, self.batch, self.link), []
        Partition.objects.update_or_create(number=PARTITION, defaults={"last_seq": self.seq, "last_link": self.link})
        refresh_statistics(JournalEntry, Order, Trade, Fill, DayPrice)


def _copy(model: type[Model], rows: Iterable[Model]) -> None:
    """With their keys. Inserting them would take most of the run."""
    fields = model._meta.fields
    names, values = ", ".join(f'"{each.column}"' for each in fields), attrgetter(*(each.attname for each in fields))
    with connection.cursor() as cursor, cursor.copy(f"COPY {model._meta.db_table} ({names}) FROM STDIN") as copy:
        for row in rows:
            copy.write_row(values(row))


def origin_of(client: int | None) -> Origin:
    return Origin(CODE, "own_account") if client is None else Origin(CODE, CLIENT, client)


def random_for(*names: object) -> Random:
    """A stream for each purpose, so that planting a case leaves the other draws as they were."""
    return Random("/".join(map(str, names)))


@contextmanager
def new_floor(shares: int, seed: int) -> Iterator[Floor]:
    """It needs `empty_venue`. It sees none of what another benchmark has left, and leaves nothing itself."""
    models = [model for name in ("trading", "surveillance") for model in apps.get_app_config(name).get_models()]
    with transaction.atomic():
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL session_replication_role = replica")
            cursor.execute(f"TRUNCATE {', '.join(model._meta.db_table for model in models)} CASCADE")
        floor = Floor(shares, seed)
        with patch("portal.clock._read", floor.now):
            yield floor
        transaction.set_rollback(True)
