"""A day of seeded random scenario lines for one instrument."""

import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal

DAY = datetime.fromisoformat("2026-03-02")
# Bursts of lines start at these times. Most are at the edges of the phases.
BURSTS = ["07:58", "08:57", "09:03", "09:20", "11:00", "13:00", "15:00", "17:18", "17:24", "17:28", "17:33", "17:36"]
ORDER_BOOK_TYPES = ["market", "market_to_limit", "iceberg", "iceberg", "unpriced", "stop", "stop_limit"]
PROVIDER_TYPES = ["market", "iceberg", "iceberg", "stop_on_quote", "stop_on_quote_limit"]


@dataclass
class Venue:
    """Prices stay within one tick size. The limits are narrow, so that they are often met."""

    market: str
    reference: str
    tick: str
    lot: int
    static: str = ""
    dynamic: str = ""
    terms: dict = field(default_factory=dict)

    @property
    def listing(self):
        limits = {"order": "50"} | ({"static": self.static, "dynamic": self.dynamic} if self.static else {})
        return {"reference_price": self.reference, "lot": self.lot, "ems": 2 * self.lot, "limits": limits} | self.terms


VENUES = {
    "AIM": Venue("AIM", "12.003", "0.01", 100, "0.6", "0.4"),
    "EXTRAMOT": Venue("EXTRAMOT", "100", "0.01", 1000, "0.07", "0.05"),
    "MOT": Venue("MOT", "100", "0.01", 1000, "0.07", "0.05"),
    "ETFPLUS": Venue("ETFPLUS", "20", "0.005", 1, "0.18", "0.12"),
    "SEDEX": Venue("SEDEX", "1.01", "0.001", 1, terms={"rfe_ms": 3000, "secondary_providers": ["A"]}),
    "SEDEX without requests": Venue("SEDEX", "1.01", "0.001", 1, terms={"rfe_ms": 0, "secondary_providers": ["A"]}),
}


class Flow:
    """With `everything`, it adds what the naive book leaves out: off-book trades, decisions, and a second day."""

    def __init__(self, venue, seed, *, everything=False, burst=45):
        self.venue, self.everything, self.burst = venue, everything, burst
        self.chance, self.count = random.Random(seed), 0
        self.is_led = venue.market == "SEDEX"
        self.requests = ["none"]

    def __iter__(self):
        now = DAY
        for day in range(2 if self.everything else 1):
            for start in BURSTS:
                now = max(now, datetime.fromisoformat(f"{DAY.date() + timedelta(day)}T{start}"))
                for _ in range(self.burst):
                    now += timedelta(seconds=self.chance.choice([0, 0, 0, 1, 2, 20]))
                    yield {"op": "clock", "at": now.isoformat()}
                    self.count += 1
                    is_rare = self.everything and self.chance.random() < 0.3
                    yield {k: v for k, v in (self.rare() if is_rare else self.usual()).items() if v is not None}
            yield {"op": "clock", "at": f"{DAY.date() + timedelta(day)}T23:00:00"}

    def price(self, lean=0):
        tick = Decimal(self.venue.tick)
        return str((Decimal(self.venue.reference) // tick + lean + self.chance.randint(-6, 6)) * tick)

    def qty(self, most=9):
        return self.chance.randint(1, most) * self.venue.lot

    def sender(self):
        return {"id": str(self.count), "member": self.chance.choice("ABC"), "symbol": "X"}

    def earlier(self):
        return str(self.chance.randint(max(0, self.count - 30), self.count))

    def usual(self):
        chance, roll = self.chance, self.chance.random()
        if roll < 0.12:
            return {"op": "cancel", "id": self.earlier()}
        if roll < 0.27:
            return {
                "op": "modify",
                "id": self.earlier(),
                "qty": self.qty(),
                "price": chance.choice([None, self.price()]),
            }
        if roll < (0.45 if self.is_led else 0.35):
            member = chance.choice(["LP"] * 5 + ["A"]) if self.is_led else chance.choice("AB")
            sides = {"bid": self.price(-4), "bid_qty": self.qty(30), "ask": self.price(4), "ask_qty": self.qty(30)}
            dropped = chance.choice(["bid", "ask", *["neither"] * 15])
            return (
                self.sender() | {"op": "quote", "member": member} | {k: v for k, v in sides.items() if dropped not in k}
            )
        kind = chance.choice(["limit"] * 10 + (PROVIDER_TYPES if self.is_led else ORDER_BOOK_TYPES))
        side, has_price = chance.choice(["buy", "sell"]), kind.endswith(("limit", "iceberg")) and "market" not in kind
        return self.sender() | {
            "op": "order",
            "side": side,
            "type": kind,
            "qty": self.qty(30 if kind == "iceberg" or chance.random() < 0.15 else 9),
            "price": self.price(-2 if side == "buy" else 2) if has_price else None,
            "stop_price": self.price(2 if side == "buy" else -2) if "stop" in kind else None,
            "peak": self.qty(6) if kind == "iceberg" else None,
            "validity": chance.choice(["day"] * 8 + ["ioc", "fok"]),
        }

    def rare(self):
        chance, sender, side = self.chance, self.sender(), self.chance.choice(["buy", "sell"])
        size, request = 16 * self.venue.lot, self.requests[-1]
        if chance.random() < 0.1:
            self.requests.append(sender["id"])
            conditions = chance.choice([{}, {"side": side}, {"side": side, "limit_price": self.price()}])
            return sender | {"op": "rfq", "qty": size} | conditions
        sides = chance.choice(
            [{"bid": self.price(-2)}, {"ask": self.price(2)}, {"bid": self.price(-7), "ask": self.price(7)}]
        )
        cross = {"id": sender["id"], "symbol": "X", "buyer": sender["member"], "seller": "A", "price": self.price()}
        overnight = {"side": side, "type": "limit", "qty": self.qty(), "price": self.price(), "validity": "gtd"}
        lines = [
            (8, {"op": "rfq_response", "id": sender["id"], "member": "D", "rfq": request, "qty": size} | sides),
            (3, {"op": "rfq_execute", "id": sender["id"], "rfq": request, "side": side}),
            (4, cross | {"op": "cross", "qty": self.qty(20), "confirmed": chance.random() < 0.7}),
            (4, sender | overnight | {"op": "order", "expires": "2026-03-03"}),
            (1, sender | {"op": "mass_cancel", "side": chance.choice([None, side])}),
            (0.5, {"op": "suspend", "symbol": "X"}),
            (6, {"op": "suspend", "symbol": "X", "suspended": False}),
            (0.3, {"op": "terms", "symbol": "X", "lot": self.venue.lot * chance.choice([1, 1, 2])}),
            (1, {"op": "terms", "symbol": "X", "lot": self.venue.lot, "buy_back": chance.random() < 0.1}),
            (2, sender | {"op": "provider", "member": "LP", "status": chance.choice(["bid_only", *["two_sided"] * 3])}),
            (1, sender | {"op": "order", "side": side, "type": "limit", "qty": self.qty(), "price": self.price(150)}),
        ]
        return chance.choices([line for _, line in lines], [weight for weight, _ in lines])[0]
