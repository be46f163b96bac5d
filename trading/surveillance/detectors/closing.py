"""One account's trading carries the reference price away in the day's last minutes (AIM 1400.1)."""

from collections import defaultdict
from decimal import Decimal

from trading.engine.commands import BUY, QUOTE
from trading.engine.events import AT_CLOSING_PRICE
from trading.surveillance.detectors.findings import Account, keep, quotient
from trading.surveillance.detectors.memory import BookDay, Minute, Push
from trading.surveillance.detectors.scene import Contract, Scene
from trading.units import MINUTE_US, to_decimal

NAME = "close"
LINES_A_MINUTE = 20


def _forget_earlier(scene: Scene, book: BookDay) -> None:
    first = scene.at_us // MINUTE_US - int(scene.limits(book, NAME)["minutes"])
    book.minutes = [each for each in book.minutes if each.number >= first]


def traded(scene: Scene, book: BookDay, contract: Contract) -> None:
    """Before the book's last price moves. A book may close early, so any minute may prove to be among its last."""
    event, number = contract.event, scene.at_us // MINUTE_US
    if event.kind == AT_CLOSING_PRICE:
        return
    if not book.minutes or book.minutes[-1].number != number:
        _forget_earlier(scene, book)
        book.minutes.append(Minute(number, book.last))
    minute = book.minutes[-1]
    minute.volume += event.qty
    for order, line in contract.sides():
        # An order that was waiting moved no price, except in an auction.
        if order.type != QUOTE and event.aggressor in ("", line.side):
            push = minute.pushes.setdefault(order.account, Push())
            push.net += event.qty if line.side == BUY else -event.qty
            keep(push.lines, [line], LINES_A_MINUTE)


def closed(scene: Scene, book: BookDay, reference: int) -> None:
    _forget_earlier(scene, book)
    if not book.minutes:
        return
    limits, before = scene.limits(book, NAME), book.minutes[0].price_before
    if 100 * abs(reference - before) < limits["move_percent"] * before:
        return
    totals: dict[Account, Push] = defaultdict(Push)
    for minute in book.minutes:
        for account, push in minute.pushes.items():
            totals[account].net += push.net if reference > before else -push.net
            keep(totals[account].lines, push.lines)
    volume = sum(minute.volume for minute in book.minutes)
    for account, total in totals.items():
        if 100 * total.net >= limits["share_percent"] * volume:
            figures: dict[str, int | Decimal | str] = {
                "price_before": to_decimal(before),
                "closing_price": to_decimal(reference),
                "move_percent": quotient(100 * (reference - before), before),
                "net": total.net,
                "volume": volume,
                "share_percent": quotient(100 * total.net, volume),
            }
            last = total.lines[-1]
            # Before an auction's end, the book still holds the orders that set its price.
            scene.report(NAME, book, account.key, (last.seq - 1, last.at_us), [account.firm], total.lines, 1, figures)
