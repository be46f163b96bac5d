"""How hidden quantity trades, and how a used peak is refilled (AIM 2023, SeDeX 2023)."""

from trading.engine.book import Book, share_a_code
from trading.engine.events import BY_MATCHING
from trading.engine.floor import Floor
from trading.engine.ladder import Level, Order, resize
from trading.engine.prices import BASIS_POINTS


def least_peak(book: Book) -> int:
    lots = -(-book.terms.ems * book.session.rules.icebergs.least_peak_bp_of_ems // (BASIS_POINTS * book.lot))
    return max(lots, 1) * book.lot


def take_level(floor: Floor, book: Book, order: Order, level: Level, is_guarded: bool) -> None:
    """Displayed quantities by time, then hidden ones pro rata. It stops short of an order that it may not meet."""
    used: list[Order] = []
    resting: Order | None = level.first
    while order.qty and resting is not None and not (is_guarded and share_a_code(order, resting)):
        following = resting.behind
        _take(floor, book, order, resting, min(order.qty, resting.qty - resting.hidden), resting.hidden)
        if resting.qty and resting.qty == resting.hidden:
            used.append(resting)
        resting = following
    if order.qty and resting is None:
        for iceberg, qty in zip(used, _shares(order.qty, [each.qty for each in used], book.lot), strict=True):
            if qty:
                _take(floor, book, order, iceberg, qty, iceberg.qty - qty)
    for iceberg in used:
        if iceberg.qty:
            refill(floor, book, iceberg)


def _take(floor: Floor, book: Book, order: Order, resting: Order, qty: int, hidden: int) -> None:
    order.qty -= qty
    floor.fill(book, resting, qty, hidden)
    floor.trade(book, order, resting, resting.price, qty, BY_MATCHING, order.entry.side)


def _shares(qty: int, hidden: list[int], lot: int) -> list[int]:
    """Rounded down to lots. The lots left over go one each, by time."""
    total = sum(hidden)
    if qty >= total:
        return hidden
    shares = [qty * each // total // lot * lot for each in hidden]
    for index in range((qty - sum(shares)) // lot):
        shares[index] += lot
    return shares


def refill(floor: Floor, book: Book, iceberg: Order) -> None:
    """Show a new peak, at the back of its price."""
    peak = iceberg.entry.peak or 0
    if iceberg.entry.random_peak and book.session.start.seed:
        reach = peak * book.session.rules.icebergs.random_bp // BASIS_POINTS // book.lot * book.lot
        least = min(max(peak - reach, least_peak(book)), peak)
        peak = least + book.draw((peak + reach - least) // book.lot + 1) * book.lot
    floor.lift(book, iceberg)
    floor.rest(book, iceberg)
    resize(iceberg, iceberg.qty, max(iceberg.qty - peak, 0))
