"""A real sequencer on its own database, with members and shares that skip the paperwork. It needs `empty_venue`."""

import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, time
from decimal import Decimal
from itertools import count
from unittest.mock import patch

from django.db import connection

from benchmarks.venue import BLANK
from instruments.events import opening_of
from instruments.models import Instrument
from membership.events import MembershipChanged, Standing
from membership.models import Firm
from portal import clock
from portal.accounts.actions import create_verified_user
from portal.outbox.events import publish
from portal.rulebook.calendars import local_moment
from trading.engine.commands import DAY, GTD, LIMIT, NewOrder, Origin, Side
from trading.engine.events import Rejected
from trading.sequencer.leadership import Candidate
from trading.sequencer.mailbox import Envelope, now_ms
from trading.sequencer.sequencer import Sequencer
from trading.sequencer.service import MOST_IN_BATCH

MARKET, FIRST_DAY, CODE = "AIM", date(2026, 3, 2), "BENCH"
PRICE, TICK, LOT = 10_000_000, 20_000, 100
PATIENCE_MS = 600_000


def use_database(name: str, *, copy_of: str = "") -> None:
    connection.close()
    if copy_of:
        connection.settings_dict["NAME"] = "postgres"
        with connection.cursor() as cursor:
            cursor.execute(f"CREATE DATABASE {name} TEMPLATE {copy_of}")
        connection.close()
    connection.settings_dict["NAME"] = name


class BareVenue:
    def __init__(self, members: int) -> None:
        self.day, self.hour = FIRST_DAY, time(10)
        self.chance, self.numbers, self.isins = random.Random(1), count(), list[str]()
        self.clerk = create_verified_user("bare@bench.example", "A fictional clerk", "")
        self.firms = [Firm.objects.create(name=f"Fictional firm {n}", lei=f"{n:020d}").pk for n in range(members)]

    def lead(self) -> None:
        """As a standby does when it takes over."""
        lease = Candidate(0).try_to_lead()
        assert lease is not None
        self.sequencer = Sequencer(lease)

    def decide_on(self, firms: Sequence[int]) -> None:
        standing = Standing(self.day, "trading", "", [CODE], {}, [], [], False, [], [], False, {}, [], [])
        publish([MembershipChanged(firm, MARKET, [standing]) for firm in firms], actor=None)
        self.sequencer.process([])

    def list_shares(self, how_many: int) -> None:
        terms = {"market": MARKET, "instrument_class": "share", "currency": "EUR", "lot": LOT, "ems": 10 * LOT}
        self.isins = [f"XB{number:010d}" for number in range(how_many)]
        shares = Instrument.objects.bulk_create(
            (
                Instrument(
                    isin=isin, symbol=isin, tick_band="D", admission_price=Decimal(10), first_day=FIRST_DAY, **terms
                )
                for isin in self.isins
            ),
            1000,
        )
        publish([event for share in shares for event in opening_of(share, [])], actor=None)
        self.sequencer.process([])

    def order(self, isin: str, side: Side, ticks: int, *, expires: str = "") -> NewOrder:
        firm = self.chance.choice(self.firms)
        names = ("", f"{firm}:{next(self.numbers)}", str(firm), isin)
        origin = Origin(CODE, "own_account")
        return NewOrder(
            *names, side, LIMIT, LOT, PRICE + ticks * TICK, GTD if expires else DAY, origin, expires=expires
        )

    def flow(self, how_many: int, books: int) -> list[NewOrder]:
        """Within five prices, so that about two in five trade on arrival."""
        chance, isins, sides = self.chance, self.isins[:books], list[Side](["buy", "sell"])
        return [self.order(chance.choice(isins), chance.choice(sides), chance.randint(-2, 2)) for _ in range(how_many)]

    def send(self, orders: Sequence[NewOrder]) -> None:
        for start in range(0, len(orders), MOST_IN_BATCH):
            some = orders[start : start + MOST_IN_BATCH]
            batch = [Envelope("", now_ms() + PATIENCE_MS, self.clerk.pk, order) for order in some]
            for _reply_to, events in self.sequencer.process(batch).replies:
                if not events or isinstance(events[0], Rejected):
                    raise SystemExit(f"An order was not taken, so its cost says nothing: {events}")

    def go_to(self, day: date, hour: time) -> None:
        self.day, self.hour = day, hour
        self.sequencer.process([])


@contextmanager
def bare_venue(name: str, members: int) -> Iterator[BareVenue]:
    usual = connection.settings_dict["NAME"]
    use_database(name, copy_of=BLANK)
    with patch.object(clock, "_read", lambda: local_moment(FIRST_DAY)):
        venue = BareVenue(members)
    try:
        with patch.object(clock, "_read", lambda: local_moment(venue.day, venue.hour)):
            venue.lead()
            venue.decide_on(venue.firms)
            yield venue
    finally:
        use_database(usual)
