"""Innocent trading in one share, with the habits that look most like abuse. No firm avoids trading with itself."""

import math
from functools import partial
from random import Random

from benchmarks.flow.floor import CLIENTS, EMS, LOT, PRICE, TICK, Floor, origin_of, random_for
from trading.engine.commands import BUY, DAY, IOC, LIMIT, SELL, CancelOrder, ModifyOrder, NewOrder, NewQuote, Side
from trading.engine.events import Accepted

# A firm, and its client's short code or None for its own account.
Trader = tuple[int, int | None]
SIDES: tuple[Side, Side] = (BUY, SELL)
OPENS, CLOSES = 9.05, 17.5
SPREAD = 0.01


def sign(side: Side) -> int:
    return 1 if side == BUY else -1


def other(side: Side) -> Side:
    return SELL if side == BUY else BUY


def on_tick(price: float) -> int:
    return round(price / TICK) * TICK


def in_lots(ems: float) -> int:
    return max(round(ems * EMS / LOT), 1) * LOT


class Share:
    def __init__(self, floor: Floor, isin: str) -> None:
        self.floor, self.isin, self.value = floor, isin, float(PRICE)
        self.daily_move = random_for(floor.seed, isin).uniform(0.008, 0.025)

    def order(self, trader: Trader, side: Side, ems: float, price: float, validity: str = DAY) -> str:
        """Gives its number, or nothing if it was refused."""
        names = ("", str(next(self.floor.numbers)), str(trader[0]), self.isin)
        events = self.floor.send(
            NewOrder(*names, side, LIMIT, in_lots(ems), on_tick(price), validity, origin_of(trader[1]))
        )
        return next((each.id for each in events if isinstance(each, Accepted)), "")

    def take(self, trader: Trader, side: Side, ems: float) -> None:
        self.order(trader, side, ems, self.value * (1 + sign(side) * SPREAD * 0.8), IOC)

    def cancel(self, trader: Trader, order: str) -> None:
        if order in self.floor.engine.floor.orders:
            self.floor.send(CancelOrder(order, str(trader[0])))

    def change(self, trader: Trader, order: str, price: float) -> None:
        if order in self.floor.engine.floor.orders:
            self.floor.send(ModifyOrder(order, str(trader[0]), price=on_tick(price)))

    def quote(self, ems: float = 3) -> None:
        names, qty = ("", str(next(self.floor.numbers)), str(self.floor.specialist), self.isin, ""), in_lots(ems)
        bid, ask = (on_tick(self.value * (1 + way * SPREAD / 2)) for way in (-1, 1))
        self.floor.send(NewQuote(*names, bid, ask, qty, qty, origin_of(None)))

    def jump(self, move: float) -> None:
        """In steps, as the price limits ask."""
        steps = math.ceil(abs(move) / 0.02)
        for step in range(steps):
            self.floor.after(300 * step, partial(self._step, (1 + move) ** (1 / steps)))

    def _step(self, factor: float) -> None:
        self.value *= factor
        self.quote()

    def anyone(self, chance: Random) -> Trader:
        return chance.choice(self.floor.firms[:-2]), None if chance.random() < 0.3 else chance.randint(1, CLIENTS)

    def plan_day(self, actions: int, *, is_exact: bool = False) -> None:
        floor, chance = self.floor, random_for(self.floor.seed, self.isin, self.floor.day)
        count = actions if is_exact else round(actions * chance.lognormvariate(-0.08, 0.4))
        # Nobody here lifts a price limit, so a value that has run beyond one is given up overnight.
        self.value = floor.engine.books[self.isin].prices.reference
        floor.at(OPENS, self.quote)
        for _ in range(count):
            floor.at(chance.uniform(OPENS, CLOSES), partial(self._act, chance, self.daily_move / math.sqrt(count)))
        for _ in range(actions // 30):
            floor.at(chance.uniform(CLOSES, CLOSES + 0.08), partial(self._join_auction, chance))
        if chance.random() < 0.1:
            floor.at(chance.uniform(10, 17), partial(self._news, chance.gauss(0, 0.04)))
        if chance.random() < 0.15:
            # A fund works one large order through the day.
            fund, side = self.anyone(chance), chance.choice(SIDES)
            for _ in range(actions // 20):
                floor.at(chance.uniform(OPENS, CLOSES), partial(self.take, fund, side, 1))

    def _news(self, move: float) -> None:
        self.floor.announce(self.isin)
        self.jump(move)

    def _join_auction(self, chance: Random) -> None:
        price = self.value * (1 + chance.gauss(0, SPREAD))
        self.order(self.anyone(chance), chance.choice(SIDES), chance.lognormvariate(-0.3, 1), price)

    def _act(self, chance: Random, move: float) -> None:
        self.value *= 1 + chance.gauss(0, move)
        draw, trader, side = chance.random(), self.anyone(chance), chance.choice(SIDES)
        ems = chance.lognormvariate(-0.7, 1)
        if draw < 0.15:
            self.quote()
        elif draw < 0.4:
            self.take(trader, side, ems)
        elif draw < 0.5:
            # A firm's algorithm works both sides for a minute or so, and pulls both at once.
            house, seconds = (trader[0], None), chance.expovariate(1 / 60)
            for each in SIDES:
                self._rest(house, each, chance.lognormvariate(-0.3, 1), chance.uniform(0, SPREAD / 2), seconds)
        else:
            seconds = chance.expovariate(1 / chance.choice((20, 1200)))
            order = self._rest(trader, side, ems, chance.uniform(0, 1.5 * SPREAD), seconds)
            if draw > 0.9:
                self.floor.after(seconds / 2, partial(self.change, trader, order, self.value))

    def _rest(self, trader: Trader, side: Side, ems: float, away: float, seconds: float) -> str:
        order = self.order(trader, side, ems, self.value * (1 - sign(side) * away))
        self.floor.after(seconds, partial(self.cancel, trader, order))
        return order
