"""One side of a book: price levels in order, each a queue of orders by time (AIM 2025)."""

from __future__ import annotations

from bisect import bisect_left, insort


class Order:
    """A live order, linked to its neighbours in its level so that it leaves in constant time."""

    __slots__ = ("ahead", "behind", "id", "is_buy", "member", "price", "qty", "reference", "symbol")

    def __init__(self, id: str, reference: str, member: str, symbol: str, is_buy: bool, price: int, qty: int) -> None:
        self.id = id
        self.reference = reference
        self.member = member
        self.symbol = symbol
        self.is_buy = is_buy
        self.price = price
        self.qty = qty
        self.ahead: Order | None = None
        self.behind: Order | None = None


class Level:
    __slots__ = ("count", "first", "last", "price", "qty")

    def __init__(self, order: Order) -> None:
        self.price = order.price
        self.first = order
        self.last = order
        self.qty = order.qty
        self.count = 1


class Ladder:
    """A level's rank is its price times `sign`, so on both sides the best level has the highest rank."""

    __slots__ = ("levels", "ranks", "sign")

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.levels: dict[int, Level] = {}
        # Ascending: the busy end of the book is the cheap end of the list.
        self.ranks: list[int] = []

    def add(self, order: Order) -> None:
        rank = order.price * self.sign
        level = self.levels.get(rank)
        if level is None:
            self.levels[rank] = Level(order)
            insort(self.ranks, rank)
        else:
            order.ahead = level.last
            level.last.behind = order
            level.last = order
            level.qty += order.qty
            level.count += 1

    def remove(self, order: Order) -> None:
        rank = order.price * self.sign
        ahead, behind = order.ahead, order.behind
        if ahead is None and behind is None:
            del self.levels[rank]
            del self.ranks[bisect_left(self.ranks, rank)]
            return
        level = self.levels[rank]
        level.qty -= order.qty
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

    def reduce(self, order: Order, qty: int) -> None:
        """Take less than its whole quantity off an order, which keeps its place."""
        order.qty -= qty
        self.levels[order.price * self.sign].qty -= qty

    def can_fill(self, qty: int, worst_rank: int) -> bool:
        for rank in reversed(self.ranks):
            if rank < worst_rank:
                break
            qty -= self.levels[rank].qty
            if qty <= 0:
                return True
        return False

    def best_levels(self, count: int) -> list[Level]:
        return [self.levels[rank] for rank in reversed(self.ranks[-count:])]

    def orders(self) -> list[Order]:
        """Every order, in priority."""
        found: list[Order] = []
        for rank in reversed(self.ranks):
            order: Order | None = self.levels[rank].first
            while order is not None:
                found.append(order)
                order = order.behind
        return found
