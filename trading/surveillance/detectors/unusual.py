"""A price or a volume far from the instrument's own recent days (AIM 6011.2, 6012.1)."""

from decimal import Decimal
from functools import partial
from itertools import pairwise

from instruments.models import Instrument
from trading.engine.prices import BASIS_POINTS
from trading.orders.models import DayPrice
from trading.surveillance.detectors.findings import quotient
from trading.surveillance.detectors.memory import BookDay, Tally, Usual
from trading.surveillance.detectors.scene import Contract, Scene
from trading.units import to_decimal, to_units

NAME = "unusual"
# With fewer days than this behind it, an instrument has no usual volume or move.
LEAST_DAYS = 3
LARGEST_KEPT = 10


def usual_of(scene: Scene, book: BookDay, first_price: int) -> Usual:
    earlier = DayPrice.objects.filter(instrument__isin=book.isin, day__lt=book.day).order_by("-day")
    rows = list(earlier.values_list("reference_price", "volume")[: int(scene.limits(book, NAME)["days"])])
    prices = [to_units(price) for price, _volume in rows]
    if not rows:
        admitted_at = Instrument.objects.values_list("admission_price", flat=True).get(isin=book.isin)
        prices = [to_units(admitted_at) if admitted_at else first_price]
    if len(rows) < LEAST_DAYS:
        return Usual(prices[0], 0, 0)
    moves = [BASIS_POINTS * abs(later - before) // before for later, before in pairwise(prices)]
    # One that has not traded at all has a usual volume too.
    volume = max(int(sum(volume for _price, volume in rows)) // len(rows), 1)
    return Usual(prices[0], volume, sum(moves) // len(moves))


def traded(scene: Scene, book: BookDay, usual: Usual, contract: Contract) -> None:
    event, limits, lines = contract.event, scene.limits(book, NAME), (contract.bought, contract.sold)
    book.volume += event.qty
    if not book.furthest or abs(event.price - usual.reference) > abs(book.furthest - usual.reference):
        book.furthest = event.price
    if len(book.largest) < LARGEST_KEPT or event.qty > book.largest[-1][0].qty:
        book.largest = sorted([*book.largest, lines], key=lambda pair: -pair[0].qty)[:LARGEST_KEPT]
    least_move_bp = max(100 * limits["move_percent"], limits["move_times"] * usual.move_bp)
    least_volume = max(limits["volume_times"] * usual.volume, limits["size_ems"] * book.ems)
    signs = {
        "price": BASIS_POINTS * abs(book.furthest - usual.reference) >= least_move_bp * usual.reference,
        "volume": bool(usual.volume) and book.volume >= least_volume,
    }
    if not any(signs.values()):
        return
    tally = book.unusual = book.unusual or Tally(scene.seq, scene.at_us)
    if new := {name: 1 for name, is_seen in signs.items() if is_seen and name not in tally.counts}:
        tally.add(**new)
        tally.lines += lines
    # Each further contract changes its figures, so they are worked out once for the batch.
    scene.at_end[NAME, book.isin, book.day] = partial(_report, scene, book, usual, tally)


def _report(scene: Scene, book: BookDay, usual: Usual, tally: Tally) -> None:
    move_bp = Decimal(BASIS_POINTS * (book.furthest - usual.reference)) / usual.reference
    figures: dict[str, int | Decimal | str] = {
        "sign": "+".join(sorted(tally.counts)),
        "reference_price": to_decimal(usual.reference),
        "furthest_price": to_decimal(book.furthest),
        "move_percent": quotient(move_bp, 100),
        "volume": book.volume,
    }
    if usual.move_bp:
        figures["move_times"] = quotient(abs(move_bp), usual.move_bp)
    if usual.volume:
        figures |= {"usual_volume": usual.volume, "volume_times": quotient(book.volume, usual.volume)}
    evidence = list(dict.fromkeys([*tally.lines, *(line for pair in book.largest for line in pair)]))
    scene.report(NAME, book, "", (tally.seq, tally.at_us), [], evidence, len(tally.counts), figures)
