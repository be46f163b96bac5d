"""What time alone starts and ends on a book: stressed and exceptional conditions, waivers and deferrals."""

from trading.engine import duties
from trading.engine.book import Book
from trading.engine.floor import Floor
from trading.engine.measures import EXCEPTIONAL, STRESSED, Relief


def stress_after_auction(floor: Floor, book: Book) -> None:
    """AIM Sec.600.1."""
    for_us = book.session.rules.stress.after_auction_us
    if for_us:
        book.status.reliefs.append(Relief(STRESSED, floor.now_us, floor.now_us + for_us))


def review(floor: Floor, book: Book) -> None:
    status, now_us = book.status, floor.now_us
    status.reliefs = [each for each in status.reliefs if each.until_us > now_us]
    status.publications = [at_us for at_us in status.publications if at_us > now_us]
    holding = [each.kind for each in status.reliefs if each.from_us <= now_us and not each.member]
    status.conditions = EXCEPTIONAL if EXCEPTIONAL in holding else STRESSED if holding else ""
    moments = duties.review(floor, book) + status.publications
    for each in status.reliefs:
        moments += [each.from_us, each.until_us]
    status.review_us = min([at_us for at_us in moments if at_us > now_us], default=None)
