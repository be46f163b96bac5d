"""Runs the engine for the demo's past days, before any sequencer has started."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import Self

from instruments.models import Instrument
from portal.accounts.models import User
from portal.demo.cast import Cast
from trading.demo.commands import SIDES, new_id
from trading.engine.commands import LIMIT, MemberCommand, NewOrder, Side
from trading.engine.events import Event, Rejected, Traded
from trading.orders.sending import names_for, origin_for
from trading.sequencer.leadership import Candidate
from trading.sequencer.mailbox import EXPIRY_MS, Envelope, now_ms
from trading.sequencer.models import PARTITION
from trading.sequencer.sequencer import Sequencer
from trading.units import to_units

# However slow the machine is, nothing here waits in a queue.
PATIENCE_MS = 1000 * EXPIRY_MS
# What other apps do on each past day. Each is given that day and the demo's first, and may move the clock to the close.
scripts: list[Callable[[PastFloor, Cast, date, date], None]] = []


def limit_order(
    instrument: Instrument, trader: User, side: Side, qty: int, price: Decimal | str, **origin: object
) -> NewOrder:
    names, behind = names_for(new_id(), instrument, trader), origin_for(instrument, origin, trader)
    return NewOrder(*names, side=side, type=LIMIT, qty=qty, price=to_units(price), origin=behind)


class PastFloor:
    def __enter__(self) -> Self:
        lease = Candidate(PARTITION).try_to_lead()
        assert lease is not None
        self.sequencer = Sequencer(lease)
        self.catch_up()
        return self

    def __exit__(self, kind: object, *error: object) -> None:
        if kind is None:
            self.sequencer.take_snapshot()
            self.sequencer.lease.release()

    def catch_up(self) -> None:
        self.sequencer.process([])

    def play(self, cast: Cast, day: date, today: date) -> None:
        for script in scripts:
            script(self, cast, day, today)

    def send(self, commands: Sequence[tuple[User, MemberCommand]]) -> list[list[Event]]:
        """In one batch. Gives each one's events."""
        envelopes = [Envelope("", now_ms() + PATIENCE_MS, sender.pk, command) for sender, command in commands]
        answers = [events or [] for _reply_to, events in self.sequencer.process(envelopes).replies]
        assert not any(isinstance(event, Rejected) for events in answers for event in events), answers
        return answers

    def trade(self, instrument: Instrument, buyer: User, seller: User, qty: int, price: Decimal) -> None:
        sides = zip(SIDES, (buyer, seller), strict=True)
        events = self.send([(trader, limit_order(instrument, trader, side, qty, price)) for side, trader in sides])[-1]
        assert any(isinstance(each, Traded) for each in events), events
