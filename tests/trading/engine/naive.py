"""Continuous matching in the plainest way, to run against the real engine."""

from dataclasses import dataclass


@dataclass
class Resting:
    id: str
    is_buy: bool
    price: int | None
    qty: int


class NaiveBook:
    def __init__(self):
        self.orders = []  # Oldest first.
        self.trades = []

    def side(self, is_buy):
        # Sorting is stable, so orders at one price stay in order of time.
        return sorted((o for o in self.orders if o.is_buy == is_buy), key=lambda o: -o.price if is_buy else o.price)

    def enter(self, order, validity="day"):
        def accepts(price):
            return order.price is None or (price <= order.price if order.is_buy else price >= order.price)

        matches = [other for other in self.side(not order.is_buy) if accepts(other.price)]
        if validity == "fok" and sum(other.qty for other in matches) < order.qty:
            return
        for other in matches:
            if qty := min(order.qty, other.qty):
                buy, sell = (order, other) if order.is_buy else (other, order)
                self.trades.append((buy.id, sell.id, other.price, qty))
                order.qty -= qty
                other.qty -= qty
        self.orders = [other for other in self.orders if other.qty]
        if order.qty and order.price is not None and validity == "day":
            self.orders.append(order)

    def cancel(self, id):
        self.orders = [order for order in self.orders if order.id != id]

    def modify(self, id, price, qty):
        for order in [order for order in self.orders if order.id == id]:
            if price in (None, order.price) and qty <= order.qty:
                order.qty = qty
            else:
                self.cancel(id)
                self.enter(Resting(id, order.is_buy, price or order.price, qty))
