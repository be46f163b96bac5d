"""Contracts that change no ownership (AIM 1400.2), or that look agreed beforehand (AIM 1400.4)."""

from decimal import Decimal

from trading.engine.commands import QUOTE
from trading.engine.events import BY_MATCHING
from trading.surveillance.detectors.findings import Line, keep, quotient
from trading.surveillance.detectors.memory import BookDay, Tally
from trading.surveillance.detectors.scene import Contract, Scene
from trading.surveillance.thresholds.table import Values
from trading.units import MINUTE_US, SECOND_US

NAME = "wash"
KINDS = ("same_owner", "matched", "reversed")


def _are_alike(one: int, other: int, limits: Values) -> bool:
    return 100 * abs(one - other) <= limits["tolerance_percent"] * max(one, other)


def _is_matched(contract: Contract, limits: Values) -> bool:
    """Two orders of much the same size, entered at much the same time. Whoever quotes meets such orders all day."""
    buy, sell = contract.buy, contract.sell
    return (
        contract.event.kind == BY_MATCHING
        and QUOTE not in (buy.type, sell.type)
        and abs(buy.at_us - sell.at_us) <= limits["gap_seconds"] * SECOND_US
        and _are_alike(buy.size, sell.size, limits)
    )


def traded(scene: Scene, book: BookDay, contract: Contract) -> None:
    limits, lines = scene.limits(book, NAME), (contract.bought, contract.sold)
    buyer, seller = contract.buy.account, contract.sell.account
    if scene.owners.are_one(buyer, seller, book.day):
        _count(scene, book, "same_owner", lines)
    elif not _is_matched(contract, limits):
        return
    elif scene.owners.share_group(buyer, seller, book.day):
        _count(scene, book, "matched", lines)
    elif (earlier := book.matched.pop((seller, buyer), None)) and _reverses(contract.bought, earlier[0], limits):
        _count(scene, book, "reversed", earlier)
        _count(scene, book, "reversed", lines)
    else:
        book.matched[buyer, seller] = lines


def _reverses(later: Line, earlier: Line, limits: Values) -> bool:
    is_soon = later.at_us - earlier.at_us <= limits["reversal_minutes"] * MINUTE_US
    return is_soon and _are_alike(later.qty, earlier.qty, limits)


def _count(scene: Scene, book: BookDay, kind: str, lines: tuple[Line, Line]) -> None:
    first, firms = lines[0], sorted({line.account.firm for line in lines})
    subject, limits = "+".join(map(str, firms)), scene.limits(book, NAME)
    # Just before a contract, the book still holds the order that waited for it.
    tally = book.washes.setdefault(subject, Tally(first.seq - 1, first.at_us))
    tally.add(contracts=1, qty=first.qty, **{kind: 1})
    keep(tally.lines, lines)
    count, qty = tally.counts["contracts"], tally.counts["qty"]
    if qty >= limits["large_ems"] * book.ems or (count >= limits["contracts"] and qty >= limits["size_ems"] * book.ems):
        figures: dict[str, int | Decimal | str] = {"contracts": count, "qty": qty, "size_ems": quotient(qty, book.ems)}
        figures |= {name: tally.counts[name] for name in KINDS if name in tally.counts}
        scene.report(NAME, book, subject, (tally.seq, tally.at_us), firms, tally.lines, count, figures)
