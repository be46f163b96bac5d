"""A book as snapshots (W) and increments (X)."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from trading.engine.rules import CLOSING_AUCTION
from trading.feed.messages import for_audience
from trading.fix.market_data.requests import Refused, check_count, naming, optional, whole_number
from trading.fix.market_data.source import CHANGE, DELETE, NEW, Picture, Security
from trading.fix.message import Field, Message

BID, OFFER, TRADE, OPENING, CLOSING, AVERAGE, VOLUME = "0", "1", "2", "4", "5", "9", "B"
ENTRY_TYPES = (BID, OFFER, TRADE, OPENING, CLOSING, AVERAGE, VOLUME)
THEORETICAL = (286, "5")
POSITION = 290
ENTRIES_PER_INCREMENT = 100

# An entry is known by its type and by the fields that tell it from the others of that type.
Key = tuple[str, tuple[Field, ...]]
Entries = dict[Key, list[Field]]


@dataclass(frozen=True)
class View:
    """What a MarketDataRequest asks for."""

    types: frozenset[str]
    # None for all that its reader may see.
    depth: int | None
    is_by_order: bool
    is_incremental: bool


def view_in(request: Message) -> View:
    types = [value for tag, value in request.fields if tag == 269]
    check_count(request, 267, len(types))
    depth, updates, aggregated = whole_number(request, 264), optional(request, 265), optional(request, 266)
    if updates not in (None, "0", "1"):
        raise Refused("6", "Tag 265 is 0 for snapshots, or 1 for increments.")
    if aggregated not in (None, "Y", "N"):
        raise Refused("7", "Tag 266 is Y for price levels, or N for orders.")
    if not set(types) <= set(ENTRY_TYPES):
        raise Refused("8", f"Tag 269 is one of {', '.join(ENTRY_TYPES)}.")
    return View(frozenset(types), depth or None, aggregated == "N", updates != "0")


def _given(*fields: tuple[int, object]) -> list[Field]:
    return [(tag, str(value)) for tag, value in fields if value is not None]


def _entries(book: dict[str, Any], view: View) -> Iterator[tuple[Key, list[Field]]]:
    for type, side in ((BID, "bid"), (OFFER, "ask")):
        if view.is_by_order:
            for place, (price, qty, name) in enumerate(book[f"{side}_orders"][: view.depth], 1):
                key = (POSITION, str(place))
                yield (type, (key,)), _given((270, price), (271, qty), (282, name), key)
        else:
            for price, qty, count in book[f"{side}s"][: view.depth]:
                yield (type, tuple(_given((270, price)))), _given((270, price), (271, qty), (346, count))
    for type, name in ((OPENING, "opening_price"), (CLOSING, "reference_price"), (AVERAGE, "official_price")):
        if book.get(name):
            yield (type, ()), [(270, book[name])]
    if book.get("indicative_price"):
        type = CLOSING if book["phase"] == CLOSING_AUCTION else OPENING
        yield (
            (type, (THEORETICAL,)),
            _given((270, book["indicative_price"]), (271, book["indicative_qty"]), THEORETICAL),
        )
    yield (VOLUME, ()), _given((271, book.get("volume", 0)))


def _trade(line: dict[str, Any]) -> list[Field]:
    at = datetime.fromisoformat(line["at"]).astimezone(UTC)
    return _given((270, line["price"]), (271, line["qty"]), (272, f"{at:%Y%m%d}"), (273, f"{at:%H:%M:%S.%f}"[:-3]))


@dataclass
class Subscription:
    """To one book. It remembers what its reader holds, so a backlog merges into one difference."""

    id: str
    security: Security
    view: View
    is_fix44: bool
    picture: Picture | None = None
    audience: str = ""
    held: Entries = field(default_factory=dict)

    def follow(self, picture: Picture, audience: str) -> list[Message]:
        last, held = self.picture, self.held
        if picture is last and audience == self.audience:
            return []
        entries = _entries(for_audience(picture.book, audience), self.view)
        self.picture, self.audience = picture, audience
        self.held = {key: fields for key, fields in entries if key[0] in self.view.types}
        if last is None:
            return [self._snapshot(picture)]
        news = picture.news_after(last.news_count) if TRADE in self.view.types else ()
        if news is None or not self.view.is_incremental:
            return [self._snapshot(picture)] if news is None or news or held != self.held else []
        # From the far end, so that no deletion moves an order that is still to be named by its position.
        rows = [self._row(DELETE, key[0], list(key[1])) for key in reversed(held) if key not in self.held]
        rows += [
            self._row(CHANGE if key in held else NEW, key[0], fields)
            for key, fields in self.held.items()
            if held.get(key) != fields
        ]
        rows += [self._row(action, TRADE, [*_trade(line), (58, line["kind"])], line["id"]) for action, line in news]
        parts = [rows[start : start + ENTRIES_PER_INCREMENT] for start in range(0, len(rows), ENTRIES_PER_INCREMENT)]
        return [Message("X", [(262, self.id), *_group(part)]) for part in parts]

    def _row(self, action: str, type: str, fields: list[Field], id: int | None = None) -> list[Field]:
        return [*_given((279, action), (269, type), (278, id)), *naming(self.security), *fields]

    def _snapshot(self, picture: Picture) -> Message:
        rows = [[(269, type), *fields] for (type, _), fields in self.held.items()]
        for line in reversed(picture.book["trades"]) if TRADE in self.view.types else []:
            # FIX 4.4 has no MDEntryID in a snapshot.
            id = str(line["id"])
            fields = [*_trade(line), (299, id)] if self.is_fix44 else [(278, id), *_trade(line)]
            rows.append([(269, TRADE), *fields, (58, line["kind"])])
        return Message("W", [(262, self.id), *naming(self.security), *_group(rows)])


def _group(rows: list[list[Field]]) -> list[Field]:
    return [(268, str(len(rows))), *(each for row in rows for each in row)]
