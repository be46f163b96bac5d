"""The rules in the plainest way, to run against the real engine: one list, sorted and added up afresh each time.

It shares no code with the engine, takes its figures from the test, and is given only the lines that were accepted.
"""

from copy import deepcopy
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal


@dataclass(eq=False)
class Resting:
    id: str
    member: str
    is_buy: bool
    type: str
    qty: int
    price: Decimal | None
    stop: Decimal | None = None
    peak: int | None = None
    validity: str = "day"
    shown: int = 0

    def accepts(self, price):
        return self.price is None or (price <= self.price if self.is_buy else price >= self.price)


def number(text):
    return None if text is None else Decimal(text)


class NaiveBook:
    """What both matching models share. Members named in `guarded` have self-match prevention."""

    def __init__(self, reference, lot, tick, guarded):
        self.reference, self.lot, self.tick, self.guarded = reference, lot, tick, guarded
        self.orders, self.stops = [], []  # Oldest first.
        self.trades = []
        self.phase = "closed"

    def side(self, is_buy):
        # Sorting is stable, so orders at one price stay in order of time.
        sign = -1 if is_buy else 1
        mine = [order for order in self.orders if order.is_buy == is_buy and order.qty]
        return sorted(mine, key=lambda order: (order.price is not None, sign * (order.price or 0)))

    def on_tick(self, price):
        return (price / self.tick).quantize(1, ROUND_HALF_UP) * self.tick

    def rest(self, order):
        order.shown = min(order.peak or order.qty, order.qty)
        self.orders.append(order)

    def to_the_back(self, order):
        self.orders.remove(order)
        self.rest(order)

    def deal(self, order, other, price, qty):
        buy, sell = (order, other) if order.is_buy else (other, order)
        self.trades.append((buy.id, sell.id, price, qty))
        for each in (buy, sell):
            each.qty, each.shown = each.qty - qty, max(each.shown - qty, 0)

    def forbids(self, order, other):
        return order.member == other.member and order.member in self.guarded

    def wake(self, for_buys, for_sells):
        woken = [
            stop
            for stop in self.stops
            if (for_buys and stop.stop <= for_buys if stop.is_buy else for_sells and stop.stop >= for_sells)
        ]
        for stop in woken:
            self.stops.remove(stop)
            stop.stop, stop.type = None, "limit" if stop.price else "market"
        return woken

    def play(self, line):
        if line["op"] == "order":
            terms = (number(line.get("price")), number(line.get("stop_price")), line.get("peak"), line["validity"])
            self.enter(Resting(line["id"], line["member"], line["side"] == "buy", line["type"], line["qty"], *terms))
        elif line["op"] == "cancel":
            self.orders = [order for order in self.orders if order.id != line["id"]]
            self.stops = [order for order in self.stops if order.id != line["id"]]
        elif line["op"] == "modify":
            self.modify(line["id"], number(line.get("price")), line["qty"])
        else:
            self.quote(line)
        self.settle()

    def enter(self, order):
        if order.type == "unpriced":
            order.price = self.side(order.is_buy)[0].price + (self.tick if order.is_buy else -self.tick)
        (self.stops.append if order.stop else self.place)(order)

    def modify(self, id, price, qty):
        (order,) = [order for order in self.orders + self.stops if order.id == id and order.qty]
        if price in (None, order.price) and qty <= order.qty:
            order.qty, order.shown = qty, min(order.shown, qty)
        else:
            (self.stops if order.stop else self.orders).remove(order)
            order.price, order.qty = price or order.price, qty
            (self.stops.append if order.stop else self.place)(order)

    def quoted(self, member, is_buy):
        return next((o for o in self.side(is_buy) if o.member == member and o.type == "quote"), None)

    def quote(self, line):
        fresh = []
        for is_buy, name in ((True, "bid"), (False, "ask")):
            price, qty, old = number(line.get(name)), line.get(f"{name}_qty"), self.quoted(line["member"], is_buy)
            if old and old.price == price and qty <= old.qty:
                old.id, old.qty, old.shown = line["id"], qty, qty
                continue
            if old:
                self.orders.remove(old)
            if price:
                fresh.append(Resting(line["id"], line["member"], is_buy, "quote", qty, price))
        for order in fresh:
            self.place(order)


class NaiveOrderBook(NaiveBook):
    """An order-driven day with nothing random in it. Times are seconds after midnight."""

    OPEN, CLOSE = 9 * 3600, 17 * 3600 + 1800

    def __init__(self, *terms, static_limit, dynamic_limit, closes_early, trades_at_close):
        super().__init__(*terms)
        self.static_limit, self.dynamic_limit = static_limit, dynamic_limit
        self.closes_early, self.trades_at_close = closes_early, trades_at_close
        self.static = self.dynamic = self.reference
        self.now, self.due, self.is_closing, self.static_is_due, self.closing = 0, 8 * 3600, False, True, None

    def advance(self, to):
        while self.due is not None and self.due <= to:
            self.now = self.due
            self.end_phase()
            self.settle()
        self.now = to

    def end_phase(self):
        if self.phase == "closed":
            self.phase, self.due = "opening_auction", self.OPEN
        elif self.phase == "closing_price_trading":
            self.close()
        elif self.now == self.CLOSE and not self.is_closing:
            self.start_closing()
        else:
            self.end_auction()

    def start_closing(self):
        self.phase, self.due, self.is_closing = "closing_auction", self.CLOSE + 300, True

    def start_volatility(self):
        self.phase, self.due = "volatility_auction", min(self.now + 300, self.CLOSE)

    def close(self):
        self.phase, self.due, self.orders, self.stops = "closed", None, [], []

    def indicative(self):
        def total(is_buy, price):
            return sum(order.qty for order in self.side(is_buy) if order.accepts(price))

        prices = {order.price for order in self.orders if order.price and order.qty} or {self.on_tick(self.dynamic)}
        rows = [(price, total(True, price), total(False, price)) for price in sorted(prices)]
        most = max(min(demand, supply) for _, demand, supply in rows)
        if not most:
            return None, 0
        rows = [(price, demand - supply) for price, demand, supply in rows if min(demand, supply) == most]
        least = min(abs(surplus) for _, surplus in rows)
        buys, sells = ([price for price, surplus in rows if surplus == sign * least] for sign in (1, -1))
        if least and not (buys and sells):
            return max(buys) if buys else min(sells), most
        low, high = (max(buys), min(sells)) if least else (min(buys), max(buys))
        return min(max(self.on_tick(self.static), low), high), most

    def end_auction(self):
        price, qty = self.indicative()
        if price and abs(price - self.static) * 100 > self.static * self.static_limit:
            if not self.is_closing:
                return self.start_volatility()
            if self.phase == "closing_auction":
                self.phase, self.due = "volatility_auction", self.now + 120
                return None
            price, qty = None, 0
        while qty:
            buy, sell = self.side(True)[0], self.side(False)[0]
            qty -= self.deal_whole(buy, sell, price)
        self.static, self.static_is_due = price or self.static, not price
        self.dynamic = price or self.dynamic
        self.orders = [order for order in self.orders if order.type != "market"]
        for order in self.orders:
            order.price = order.price or price or self.on_tick(self.static)
        if not self.is_closing:
            self.phase, self.due = "continuous", self.CLOSE
        elif price and self.trades_at_close:
            self.phase, self.due, self.closing = "closing_price_trading", self.CLOSE + 720, price
        else:
            self.close()
        return None

    def deal_whole(self, order, other, price):
        qty = min(order.qty, other.qty)
        self.deal(order, other, price, qty)
        for each in (order, other):
            each.shown = min(each.peak or each.qty, each.qty)
        return qty

    def settle(self):
        queue = []
        while True:
            if self.phase == "continuous" and self.trades:
                queue += self.wake(self.dynamic, self.dynamic)
            if not queue:
                return
            self.place(queue.pop(0))

    def place(self, order):
        if self.phase == "continuous":
            self.match(order)
        elif self.phase == "closing_price_trading":
            order.price = self.closing if order.type == "market_to_limit" else order.price
            for other in self.orders:
                is_match = other.is_buy != order.is_buy and order.accepts(self.closing) and other.accepts(self.closing)
                if is_match and order.qty and other.qty:
                    self.deal_whole(order, other, self.closing)
        if order.qty and order.validity == "day" and (order.price or self.phase != "continuous"):
            self.rest(order)

    def match(self, order):
        if order.validity == "fok":
            trial, copy = deepcopy((self, order))
            trial.sweep(copy)
            if sum(trade[3] for trade in trial.trades[len(self.trades) :]) < order.qty:
                return
        self.sweep(order)

    def sweep(self, order):
        while order.qty and (opposite := self.side(not order.is_buy)) and order.accepts(price := opposite[0].price):
            if self.forbids(order, opposite[0]):
                order.qty = 0
            elif abs(price - self.static) * 100 > self.static * self.static_limit or (
                abs(price - self.dynamic) * 100 > self.dynamic * self.dynamic_limit
            ):
                is_late = self.closes_early and self.now >= self.CLOSE - 300
                return self.start_closing() if is_late else self.start_volatility()
            else:
                self.static = price if self.static_is_due else self.static
                self.dynamic, self.static_is_due = price, False
                self.take_level(order, [other for other in opposite if other.price == price])
        return None

    def take_level(self, order, level):
        for other in level:
            if order.qty and self.forbids(order, other):
                order.qty = 0
            if order.qty:
                self.deal(order, other, other.price, min(order.qty, other.shown))
        hidden = [other for other in level if other.qty]
        if order.qty and hidden:
            total = sum(other.qty for other in hidden)
            lots = min(order.qty, total) // self.lot
            shares = [lots * other.qty // total for other in hidden]
            for index, other in enumerate(hidden):
                if share := shares[index] + (index < lots - sum(shares)):
                    self.deal(order, other, other.price, share * self.lot)
        for other in level:
            if other.qty and not other.shown:
                self.to_the_back(other)


class NaiveProviderBook(NaiveBook):
    """A SeDeX day whose provider is LP, and quotes both sides."""

    def __init__(self, *terms, period):
        super().__init__(*terms)
        self.period, self.now, self.asked_until = period, 0, None
        self.steps = [(7 * 3600 + 1800, "call"), (9 * 3600 + 300, "reservation"), (17 * 3600 + 1800, "closed")]

    def advance(self, to):
        while (due := min([self.asked_until or to + 1, *(at for at, _ in self.steps[:1])])) <= to:
            self.now = due
            if due != self.asked_until:
                self.phase = self.steps.pop(0)[1]
            if self.phase == "closed":
                self.orders, self.stops = [], []
            self.match()
            self.settle()
        self.now = to

    def bounds(self):
        bid, ask = self.quoted("LP", True), self.quoted("LP", False)
        return (bid.price, ask.price) if bid and ask and self.phase in ("continuous", "reservation") else None

    def next_match(self, bounds):
        if not (bounds and self.side(True) and self.side(False)):
            return None
        earlier, later = sorted((self.side(True)[0], self.side(False)[0]), key=self.orders.index)
        price = earlier.price or later.price or self.on_tick(sum(bounds) / 2)
        price = min(max(price, bounds[0]), bounds[1])
        return (earlier, later, price) if earlier.accepts(price) and later.accepts(price) else None

    def match(self):
        self.asked_until, bounds = None, self.bounds()
        while found := self.next_match(bounds):
            earlier, later, price = found
            if self.phase == "continuous" and self.forbids(later, earlier):
                self.orders.remove(later)
                continue
            self.deal(earlier, later, price, min(earlier.shown, later.shown))
            for order in (earlier, later):
                if order.qty and not order.shown:
                    self.to_the_back(order)

    def place(self, order):
        self.rest(order)
        is_providers = order.member == "LP" and order.type == "quote"
        if not is_providers and not self.asked_until and self.next_match(self.bounds()):
            if self.period:
                self.asked_until = self.now + self.period
            else:
                self.match()
        if order.validity == "ioc" and order in self.orders:
            self.orders.remove(order)

    def quote(self, line):
        super().quote(line)
        if line["member"] == "LP" and (bounds := self.bounds()):
            self.match()
            self.phase = "continuous" if self.bounds() else "reservation"
            for order in self.wake(bounds[1], bounds[0]):
                self.place(order)

    def settle(self):
        if self.phase in ("call", "closed"):
            return
        if bounds := self.bounds():
            self.phase = "continuous"
            for order in self.wake(bounds[1], bounds[0]):
                self.place(order)
        if not self.bounds():
            self.phase, self.asked_until = "reservation", None
