"""Runs the engine for the demo's past days, before any sequencer has started."""

from __future__ import annotations

from decimal import Decimal
from typing import Self

from instruments.models import Instrument
from portal.accounts.models import User
from trading.demo.commands import SIDES, new_id
from trading.engine.commands import DAY, LIMIT, NewOrder
from trading.engine.events import Traded
from trading.orders.sending import names_for, origin_for
from trading.sequencer.leadership import Candidate
from trading.sequencer.mailbox import EXPIRY_MS, Envelope, now_ms
from trading.sequencer.models import PARTITION
from trading.sequencer.sequencer import Sequencer
from trading.units import to_units

# However slow the machine is, nothing here waits in a queue.
PATIENCE_MS = 1000 * EXPIRY_MS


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

    def trade(self, instrument: Instrument, buyer: User, seller: User, qty: int, price: Decimal) -> None:
        envelopes = []
        for side, trader in zip(SIDES, (buyer, seller), strict=True):
            names, origin = names_for(new_id(), instrument, trader), origin_for(instrument, None, trader)
            order = NewOrder(*names, side=side, type=LIMIT, qty=qty, price=to_units(price), validity=DAY, origin=origin)
            envelopes.append(Envelope("", now_ms() + PATIENCE_MS, trader.pk, order))
        events = self.sequencer.process(envelopes).replies[-1][1] or []
        assert any(isinstance(each, Traded) for each in events), events
