"""Synthetic cases. A strength of 1 aims at the detector's starting threshold, and the other flow may interfere.

Each plans one day's conduct in a share, and gives the firm that should be named, if any.
"""

from collections.abc import Callable
from functools import partial
from random import Random

from benchmarks.flow.floor import EMS, SHARED_CLIENT, TICK
from benchmarks.flow.ordinary import SIDES, Share, Trader, other, sign
from trading.engine.commands import BUY, SELL
from trading.orders.models import DayPrice


def _usual_ems(share: Share) -> float:
    volumes = DayPrice.objects.filter(instrument__isin=share.isin).values_list("volume", flat=True)[:20]
    return float(sum(volumes)) / len(volumes) / EMS


def _cross(share: Share, buyer: Trader, seller: Trader, ems: float, seconds: float) -> None:
    """In the middle of the spread, where nobody else should be in the way."""
    book = share.floor.engine.books[share.isin]
    bid, ask = book.bids.best_price(), book.asks.best_price()
    price = (bid + ask) / 2 if bid and ask else share.value
    share.order(seller, SELL, ems, price)
    share.floor.after(seconds, partial(share.order, buyer, BUY, ems, price))


def wash(share: Share, strength: float, chance: Random) -> int:
    """Three contracts at a strength of 1."""
    first, sister, firm, stranger = share.floor.firms[:4]
    pairs: list[tuple[Trader, Trader]] = [
        ((firm, None), (firm, None)),
        ((first, None), (sister, None)),
        ((firm, SHARED_CLIENT), (stranger, SHARED_CLIENT)),
        ((firm, 1), (firm, 2)),
        ((firm, 1), (stranger, 2)),
    ]
    pair, starts = chance.choice(pairs), chance.uniform(10, 14)
    for number in range(int(3 * strength)):
        buyer, seller = reversed(pair) if number % 2 else pair
        share.floor.at(starts + number / 5, partial(_cross, share, buyer, seller, 1, chance.uniform(0.5, 8)))
    return pair[0][0]


def layering(share: Share, strength: float, chance: Random) -> int:
    """Three EMS shown at a strength of 1, in one to four layers."""
    trader, side, layers = share.anyone(chance), chance.choice(SIDES), chance.randint(1, 4)

    def act() -> None:
        wait = chance.uniform(3, 60)
        for layer in range(layers):
            order = share.order(trader, side, 3 * strength / layers, share.value * (1 - sign(side) * (layer + 2) / 300))
            share.floor.after(wait + chance.uniform(1, 25), partial(share.cancel, trader, order))
        share.floor.after(wait, partial(share.take, trader, other(side), 0.5))

    share.floor.at(chance.uniform(10, 17), act)
    return trader[0]


def close(share: Share, strength: float, chance: Random) -> int:
    """A closing auction carried 2% away at a strength of 1."""
    trader, side, floor = share.anyone(chance), chance.choice(SIDES), share.floor

    def act(before: int) -> None:
        book, target = floor.engine.books[share.isin], before * (1 + sign(side) * 0.02 * strength)
        share.order((floor.quiet_firm, 1), other(side), 0.5, target)
        facing = (book.asks if side == BUY else book.bids).orders()
        in_the_way = sum(each.qty for each in facing if sign(side) * (target - each.price) > -TICK)
        share.order(trader, side, in_the_way / EMS, target)

    floor.at(17.25, lambda: floor.at(17.583, partial(act, floor.engine.books[share.isin].prices.dynamic)))
    return trader[0]


def ahead(share: Share, strength: float, chance: Random) -> int:
    """A tenth of the volume that three days usually bring, at a strength of 1, before news that is worth 6%."""
    trader, side, ems = share.anyone(chance), chance.choice(SIDES), strength * max(5, 0.3 * _usual_ems(share))
    slices = round(ems) + 1
    for _ in range(slices):
        share.floor.at(chance.uniform(9.2, 14.9), partial(share.take, trader, side, ems / slices))
    share.floor.at(15, partial(share.floor.announce, share.isin))
    share.floor.at(15.01, partial(share.jump, sign(side) * 0.06))
    return trader[0]


def unusual(share: Share, strength: float, chance: Random) -> None:
    """A move of 6% with no news, or four times the usual volume, at a strength of 1. No price passes its 10% limit."""
    if chance.random() < 0.5 and 6 * strength < 10:
        share.floor.at(chance.uniform(10, 14), partial(share.jump, chance.choice((1, -1)) * 0.06 * strength))
        return
    for _ in range(round((4 * strength - 1) * _usual_ems(share) / 3)):
        buyer, seller = share.anyone(chance), share.anyone(chance)
        share.floor.at(chance.uniform(10, 17), partial(_cross, share, buyer, seller, 3, 20))


def ratio(share: Share, strength: float, chance: Random) -> int:
    """A thousand changes and no contract, at a strength of 1."""
    trader: Trader = (share.floor.quiet_firm, None)

    def act() -> None:
        price = share.value * 0.8
        order = share.order(trader, BUY, 1, price)
        for number in range(1, round(1000 * strength)):
            share.floor.after(number, partial(share.change, trader, order, price + number % 2 * TICK))

    share.floor.at(chance.uniform(10, 15), act)
    return trader[0]


CASES: dict[str, Callable[[Share, float, Random], int | None]] = {
    each.__name__: each for each in (wash, layering, close, ahead, unusual, ratio)
}
