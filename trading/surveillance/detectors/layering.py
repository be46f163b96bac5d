"""Orders shown on one side to trade on the other, and then withdrawn (AIM 1400.1)."""

from decimal import Decimal

from trading.engine.commands import BUY, ICEBERG, LIMIT, SELL
from trading.engine.events import BY_MATCHING
from trading.surveillance.detectors.findings import CANCELLED, CHANGED, ENTERED, Line, keep, quotient
from trading.surveillance.detectors.memory import BookDay, Live, Suspect, Tally
from trading.surveillance.detectors.scene import Contract, Scene
from trading.surveillance.thresholds.table import Values
from trading.units import SECOND_US

NAME = "layering"
# For each account and side. These bound the work of a contract, however busy the account is.
MOST_ORDERS = 30
MOST_SUSPECTS = 5


def _displayed(order: Live) -> int:
    return min(order.qty, order.peak or order.qty)


def _is_near(order: Live, price: int, limits: Values) -> bool:
    return order.price is not None and 100 * abs(order.price - price) <= limits["distance_percent"] * price


def shown(book: BookDay, order: Live) -> None:
    """It was entered or changed."""
    if order.type in (LIMIT, ICEBERG):
        latest = book.shown.setdefault((order.account, order.side), [])
        if order.number in latest:
            latest.remove(order.number)
        latest.append(order.number)
        del latest[:-MOST_ORDERS]


def traded(scene: Scene, book: BookDay, contract: Contract) -> None:
    if contract.event.kind == BY_MATCHING:
        for order, line in contract.sides():
            _suspect(scene, book, order, line, contract.event.price)


def _suspect(scene: Scene, book: BookDay, order: Live, line: Line, price: int) -> None:
    key, limits = (order.account, SELL if order.side == BUY else BUY), scene.limits(book, NAME)
    if key not in book.shown:
        return
    for suspect in book.suspects.get(key, ()):
        if suspect.order == order.number and not _has_lapsed(suspect, scene, limits):
            suspect.traded, suspect.at_us = suspect.traded + line.qty, scene.at_us
            keep(suspect.lines, [line])
            return
    since_us = scene.at_us - int(limits["before_seconds"]) * SECOND_US
    recent = [each for each in map(scene.memory.orders.get, book.shown[key]) if each and each.at_us >= since_us]
    book.shown[key] = [each.number for each in recent]
    baits = [each for each in recent if _is_near(each, price, limits)]
    left = {each.number: _displayed(each) for each in baits}
    total = sum(left.values())
    # Whoever shows much the same on both sides is making a market, however little of one side has traded.
    if _is_large(total, max(line.qty, min(order.size, order.peak or order.size)), book, limits):
        lines = [*(each.line(each.seq, each.at_us, ENTERED, each.size) for each in baits), line]
        suspects = book.suspects.setdefault(key, [])
        suspects.append(Suspect(order.number, scene.seq, scene.at_us, price, line.qty, total, left, lines))
        del suspects[:-MOST_SUSPECTS]


def _has_lapsed(suspect: Suspect, scene: Scene, limits: Values) -> bool:
    return scene.at_us - suspect.at_us > limits["after_seconds"] * SECOND_US


def _is_large(qty: int, traded: int, book: BookDay, limits: Values) -> bool:
    return qty >= limits["size_ems"] * book.ems and qty >= limits["times"] * traded


def withdrawn(scene: Scene, book: BookDay, order: Live, qty_before: int) -> None:
    """Its member cancelled or changed it. Moving it away from the price withdraws it too."""
    key = (order.account, order.side)
    if key not in book.suspects:
        return
    limits = scene.limits(book, NAME)
    suspects = book.suspects[key] = [each for each in book.suspects[key] if not _has_lapsed(each, scene, limits)]
    for suspect in [each for each in suspects if order.number in each.left]:
        stays = _displayed(order) if _is_near(order, suspect.price, limits) else 0
        # What has traded meanwhile was not withdrawn.
        gone = min(suspect.left[order.number], qty_before) - stays
        if gone > 0:
            suspect.left[order.number], suspect.withdrawn = stays, suspect.withdrawn + gone
            what, qty = (CHANGED, order.qty) if order.qty else (CANCELLED, qty_before)
            keep(suspect.lines, [order.line(scene.seq, scene.at_us, what, qty)])
            is_mostly_gone = 100 * suspect.withdrawn >= limits["withdrawn_percent"] * suspect.shown
            if is_mostly_gone and _is_large(suspect.withdrawn, suspect.traded, book, limits):
                _count(scene, book, order, suspect)
                # The same orders make one episode, however many contracts they served.
                suspects.clear()
                break
    if not suspects:
        del book.suspects[key]


def _count(scene: Scene, book: BookDay, order: Live, suspect: Suspect) -> None:
    tally = book.layers.setdefault(order.account, Tally(suspect.seq, suspect.at_us))
    tally.add(episodes=1, orders=len(suspect.left), shown=suspect.shown, gone=suspect.withdrawn, traded=suspect.traded)
    keep(tally.lines, suspect.lines)
    counts = tally.counts
    if counts["episodes"] >= scene.limits(book, NAME)["episodes"]:
        figures: dict[str, int | Decimal | str] = {
            **{name: counts[name] for name in ("episodes", "orders", "shown", "traded")},
            "size_ems": quotient(counts["gone"], book.ems),
            "times": quotient(counts["gone"], counts["traded"]),
            "withdrawn_percent": quotient(100 * counts["gone"], counts["shown"]),
        }
        account, moment = order.account, (tally.seq, tally.at_us)
        scene.report(NAME, book, account.key, moment, [account.firm], tally.lines, counts["episodes"], figures)
