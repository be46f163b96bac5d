"""The phase of a book (f) and of a market (h), and the list of instruments (y)."""

from collections.abc import Sequence
from datetime import UTC
from typing import Any

from portal import clock
from portal.rulebook.markets import get_market
from trading.engine import rules
from trading.fix.market_data.requests import naming
from trading.fix.market_data.source import Security
from trading.fix.message import Field, Message

DAY_SESSION = (336, "1")
# Each phase's SecurityTradingStatus (326) and TradingSessionSubID (625).
BOOK_STATUS = {
    rules.CALL: ("21", "1"),
    rules.OPENING_AUCTION: ("21", "2"),
    rules.CONTINUOUS: ("17", "3"),
    rules.VOLATILITY_AUCTION: ("5", "6"),
    rules.CLOSING_AUCTION: ("5", "4"),
    rules.CLOSING_PRICE_TRADING: ("17", "5"),
    rules.RESERVATION: ("4", "7"),
    rules.CANCEL_ONLY: ("4", "7"),
    rules.SUSPENDED: ("2", "7"),
    rules.CLOSED: ("18", "7"),
}
# A market has the first TradSesStatus (340) of these that any of its books gives it.
MARKET_STATUS = {
    "2": {rules.CONTINUOUS, rules.VOLATILITY_AUCTION, rules.RESERVATION},
    "4": {rules.OPENING_AUCTION, rules.CALL},
    "5": {rules.CLOSING_AUCTION, rules.CLOSING_PRICE_TRADING},
    "1": {rules.SUSPENDED, rules.CANCEL_ONLY},
}
MARKET_CLOSED = "3"


def book_status(book: dict[str, Any]) -> list[Field]:
    status, part = BOOK_STATUS[book["phase"]]
    limits = [(tag, book[name]) for tag, name in ((332, "highest_price"), (333, "lowest_price")) if book.get(name)]
    words = " ".join(filter(None, (book["phase"], book["conditions"])))
    return [DAY_SESSION, (625, part), (326, status), *limits, (58, words)]


def market_status(phases: frozenset[str]) -> str:
    return next((status for status, own in MARKET_STATUS.items() if own & phases), MARKET_CLOSED)


def market_message(id: str, code: str, status: str, *, is_fix44: bool, is_update: bool) -> Message:
    market = get_market(code)
    steps = market.phases(clock.today())
    times = [(tag, f"{steps[at][0].astimezone(UTC):%Y%m%d-%H:%M:%S}") for tag, at in ((341, 0), (345, -1)) if steps]
    mic = [] if is_fix44 else [(1301, market.mic)]
    fields = [(335, id), *mic, DAY_SESSION, (325, "Y" if is_update else "N"), (340, status), *times, (58, market.name)]
    return Message("h", fields)


def list_head(id: str, response_id: str, result: str) -> list[Field]:
    return [(320, id), (322, response_id), (560, result)]


def list_part(
    head: list[Field], securities: Sequence[Security], *, total: int, is_last: bool, is_fix44: bool
) -> Message:
    fields = [*head, (393, str(total)), (893, "Y" if is_last else "N"), (146, str(len(securities)))]
    for each in securities:
        currency, lot = (15, each.currency), (561, str(each.lot))
        fields += [*naming(each), *([(461, each.cfi)] if each.cfi else [])]
        fields += [(207, get_market(each.market).mic), (107, each.name)]
        fields += [currency, lot] if is_fix44 else [lot, currency]
    return Message("y", fields)
