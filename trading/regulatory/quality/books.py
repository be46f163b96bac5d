"""One book's displayed prices through a day, rebuilt from its orders' events, and what time adds up to on it."""

from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from trading.engine.commands import BUY, SELL
from trading.engine.rules import CLOSED, CONTINUOUS, SUSPENDED
from trading.regulatory.orders.lives import Step
from trading.regulatory.quality.samples import Sample
from trading.units import MINUTE_US

LONG_SPELL_US = 15 * MINUTE_US
DEPTH = 3


class Best(NamedTuple):
    bid: Decimal | None = None
    offer: Decimal | None = None
    bid_qty: int = 0
    offer_qty: int = 0


class Displayed:
    def __init__(self) -> None:
        self.levels: dict[str, dict[Decimal, int]] = {BUY: {}, SELL: {}}
        self.orders: dict[int, tuple[Decimal, int]] = {}

    def apply(self, step: Step) -> None:
        if (before := self.orders.pop(step.order.pk, None)) is not None:
            levels = self.levels[step.side]
            levels[before[0]] -= before[1]
            if not levels[before[0]]:
                del levels[before[0]]
        if step.shown_qty and step.price is not None:
            self.orders[step.order.pk] = (step.price, step.shown_qty)
            self.levels[step.side][step.price] = self.levels[step.side].get(step.price, 0) + step.shown_qty

    def best(self) -> Best:
        bid, offer = max(self.levels[BUY], default=None), min(self.levels[SELL], default=None)
        return Best(bid, offer, self.levels[BUY][bid] if bid else 0, self.levels[SELL][offer] if offer else 0)

    def depth(self, side: str) -> int:
        levels = self.levels[side]
        return sum(levels[price] for price in sorted(levels, reverse=side == BUY)[:DEPTH])


class TimedBook:
    def __init__(self, hours_us: tuple[int, int]) -> None:
        self.displayed, self.hours_us = Displayed(), hours_us
        # A crossed book waits for an auction or for its provider, and leaves these as they were.
        self.best = Best()
        self.phase, self.phase_us, self.now_us = CLOSED, 0, 0
        self.phase_times: dict[str, Sample] = defaultdict(Sample)
        # The rest count continuous trading only.
        self.open_us = self.quoted_us = self.qty_times_us = self.empty_us = 0
        self.spread_times_us = Decimal()
        self.empty_spells = Sample()

    def pass_time(self, now_us: int) -> None:
        elapsed_us, self.now_us = now_us - self.now_us, now_us
        if self.phase != CONTINUOUS:
            return
        self.open_us += elapsed_us
        bid, offer, bid_qty, offer_qty = self.best
        if bid and offer:
            self.quoted_us += elapsed_us
            self.spread_times_us += (offer - bid) * elapsed_us
            self.qty_times_us += (bid_qty + offer_qty) * elapsed_us
        else:
            self.empty_us += elapsed_us

    def look(self) -> None:
        """After a journal entry's steps, since nobody sees the book between them."""
        best = self.displayed.best()
        if not (best.bid and best.offer and best.bid >= best.offer):
            self.best = best
        if self.best.bid and self.best.offer:
            self._end_empty_spell()

    def enter(self, phase: str) -> None:
        start_us, end_us = self.phase_us, self.now_us
        if self.phase == SUSPENDED:
            start_us, end_us = max(start_us, self.hours_us[0]), min(end_us, self.hours_us[1])
        if end_us > start_us:
            self.phase_times[self.phase].add_time(end_us - start_us)
        self.phase, self.phase_us = phase, self.now_us
        self._end_empty_spell()

    def _end_empty_spell(self) -> None:
        if self.empty_us > LONG_SPELL_US:
            self.empty_spells.add_time(self.empty_us)
        self.empty_us = 0

    def times_in(self, *phases: str) -> Sample:
        sample = Sample()
        for phase in phases:
            sample.counts += self.phase_times[phase].counts
        return sample
