"""One side of a book: price levels in order, each a queue of orders by time (AIM 2025)."""

from __future__ import annotations

from bisect import bisect_left, bisect_right, insort
from typing import Final

from trading.engine.commands import BUY, NewOrder

# Orders without a price rank above every other, on either side.
MARKET_RANK: Final = 1 << 60


class Order:
    """A live order, linked to its neighbours in its level so that it leaves in constant time."""

    __slots__ = ("ahead", "behind", "entry", "hidden", "id", "is_buy", "level", "price", "qty", "seq", "type")

    def __init__(self, entry: NewOrder) -> None:
        self.entry = entry
        self.id = entry.id
        self.is_buy = entry.side == BUY
        # What it behaves as now: a stop that has woken is a market or a limit order.
        self.type = entry.type
        # 0 where it has none.
        self.price = entry.price or 0
        # All that is open, and the part of that which is not displayed.
        self.qty = entry.qty
        self.hidden = 0
        # Its time priority: the lower, the earlier.
        self.seq = 0
        self.level: Level | None = None
        self.ahead: Order | None = None
        self.behind: Order | None = None

    def accepts(self, price: int) -> bool:
        return not self.price or (price <= self.price if self.is_buy else price >= self.price)


class Level:
    __slots__ = ("count", "first", "hidden", "ladder", "last", "qty", "rank")

    def __init__(self, ladder: Ladder, rank: int, order: Order) -> None:
        self.ladder = ladder
        self.rank = rank
        self.first = order
        self.last = order
        self.qty = order.qty
        self.hidden = order.hidden
        self.count = 1

    def orders(self) -> list[Order]:
        found: list[Order] = []
        order: Order | None = self.first
        while order is not None:
            found.append(order)
            order = order.behind
        return found


class Ladder:
    """A level's rank is its price times `sign`, so on both sides the best level has the highest rank."""

    __slots__ = ("depth", "levels", "mark", "ranks", "sign")

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.levels: dict[int, Level] = {}
        # Ascending: the busy end of the book is the cheap end of the list.
        self.ranks: list[int] = []
        # The quantity at the rank `mark` or better, kept current so that `depth_at` need not add it up again.
        self.mark = MARKET_RANK
        self.depth = 0

    def add(self, order: Order, price: int) -> None:
        rank = price * self.sign if price else MARKET_RANK
        level = self.levels.get(rank)
        if level is None:
            level = self.levels[rank] = Level(self, rank, order)
            insort(self.ranks, rank)
        else:
            order.ahead = level.last
            level.last.behind = order
            level.last = order
            level.qty += order.qty
            level.hidden += order.hidden
            level.count += 1
        order.level = level
        if rank >= self.mark:
            self.depth += order.qty

    def remove(self, order: Order, level: Level) -> None:
        rank, ahead, behind = level.rank, order.ahead, order.behind
        order.level = None
        if rank >= self.mark:
            self.depth -= order.qty
        if ahead is None and behind is None:
            del self.levels[rank]
            del self.ranks[bisect_left(self.ranks, rank)]
            return
        level.qty -= order.qty
        level.hidden -= order.hidden
        level.count -= 1
        if ahead is not None:
            ahead.behind = behind
            if behind is None:
                level.last = ahead
        if behind is not None:
            behind.ahead = ahead
            if ahead is None:
                level.first = behind
        order.ahead = None
        order.behind = None

    def depth_at(self, price: int) -> int:
        """The quantity that accepts a price. It costs only the levels between this price and the last one asked."""
        rank, ranks = price * self.sign, self.ranks
        here, there = bisect_left(ranks, self.mark), bisect_left(ranks, rank)
        for index in range(there, here):
            self.depth += self.levels[ranks[index]].qty
        for index in range(here, there):
            self.depth -= self.levels[ranks[index]].qty
        self.mark = rank
        return self.depth

    def next_price(self, price: int, upwards: bool) -> int:
        """The nearest limit price beyond `price`, or 0."""
        rank, ranks = price * self.sign, self.ranks
        index = bisect_right(ranks, rank) if upwards == (self.sign > 0) else bisect_left(ranks, rank) - 1
        return ranks[index] * self.sign if 0 <= index < len(ranks) and ranks[index] != MARKET_RANK else 0

    def first(self) -> Order | None:
        return self.levels[self.ranks[-1]].first if self.ranks else None

    def best_price(self) -> int:
        """The best limit price, or 0."""
        for rank in reversed(self.ranks):
            if rank != MARKET_RANK:
                return rank * self.sign
        return 0

    def orders(self) -> list[Order]:
        """Every order, in priority."""
        return [order for rank in reversed(self.ranks) for order in self.levels[rank].orders()]


def resize(order: Order, qty: int, hidden: int) -> None:
    """Change what is left of an order, which keeps its place."""
    level = order.level
    if level is not None:
        level.qty += qty - order.qty
        level.hidden += hidden - order.hidden
        if level.rank >= level.ladder.mark:
            level.ladder.depth += qty - order.qty
    order.qty = qty
    order.hidden = hidden


def priority(order: Order) -> int:
    return order.seq
