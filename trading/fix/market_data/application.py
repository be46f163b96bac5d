"""Answers a session's requests for market data. Subscriptions end with the connection."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from trading.fix.market_data import requests, status
from trading.fix.market_data.books import Subscription, view_in
from trading.fix.market_data.requests import ONCE, UNSUBSCRIBE, Refused, look_up, naming, optional, request_id
from trading.fix.market_data.source import Picture, Security, Source
from trading.fix.message import FIX44, Field, Malformed, Message

# Each book of a MarketDataRequest counts as one, and so does each request for a status.
MOST_SUBSCRIPTIONS = 500
SECURITIES_PER_PART = 100
PARTS_PER_CALL = 10


@dataclass
class StatusWatch:
    security: Security
    picture: Picture | None = None
    told: list[Field] | None = None


@dataclass
class Listing:
    """A list of instruments that is on its way."""

    head: list[Field]
    isins: list[str]
    sent: int = 0


class MarketData:
    TYPES = frozenset("Vegx")

    def __init__(self, source: Source, begin_string: str) -> None:
        self.source, self.is_fix44 = source, begin_string == FIX44
        # Each by its request's id.
        self.books: dict[str, list[Subscription]] = {}
        self.statuses: dict[str, StatusWatch] = {}
        self.markets: dict[str, str] = {}
        self.listing: Listing | None = None

    def receive(self, messages: Sequence[Message]) -> list[Message]:
        handlers: dict[str, Callable[[Message], list[Message]]] = {
            "V": self._ask_books,
            "e": self._ask_status,
            "g": self._ask_market,
            "x": self._ask_list,
        }
        answers = []
        for message in messages:
            try:
                answers += handlers[message.type](message)
            except Malformed as problem:
                answers.append(message.reject(problem))
            except Refused as refusal:
                answers.append(_refusal(message, refusal))
        return answers

    def has_news(self) -> bool:
        picture, audience = self.source.picture, self.source.audience()
        return (
            self.listing is not None
            or any(
                each.picture is not picture(each.security.isin) or each.audience != audience
                for group in self.books.values()
                for each in group
            )
            or any(each.picture is not picture(each.security.isin) for each in self.statuses.values())
            or any(told != status.market_status(self.source.phases()) for told in self.markets.values())
        )

    def poll(self) -> list[Message]:
        return [
            *(each for id in self.markets for each in self._follow_market(id)),
            *(each for id in self.statuses for each in self._follow_status(id)),
            *(each for id in self.books for each in self._follow_books(id)),
            *self._continue_list(),
        ]

    def save(self) -> None:
        """Nothing outlasts the connection."""

    def cancel_orders(self) -> None:
        """It enters none."""

    def close(self) -> None:
        self.books, self.statuses, self.markets, self.listing = {}, {}, {}, None
        self._watch()

    def _watch(self) -> None:
        isins = {each.security.isin for group in self.books.values() for each in group}
        isins.update(each.security.isin for each in self.statuses.values())
        self.source.watch(isins, market_status=bool(self.markets))

    def _check_room(self, id: str, held: dict[str, Any], count: int) -> None:
        if id in held:
            raise Refused("1", f"The id {id} is that of a live subscription.")
        if count + sum(map(len, self.books.values())) + len(self.statuses) + len(self.markets) > MOST_SUBSCRIPTIONS:
            raise Refused("2", f"A session has at most {MOST_SUBSCRIPTIONS} subscriptions.")

    def _end(self, id: str, held: dict[str, Any]) -> list[Message]:
        if held.pop(id, None) is None:
            raise Refused("", f"No subscription has the id {id}.")
        self._watch()
        return []

    def _begin(self, id: str, held: dict[str, Any], kind: str, follow: Callable[[str], list[Message]]) -> list[Message]:
        self._watch()
        answers = follow(id)
        return answers + (self._end(id, held) if kind == ONCE else [])

    def _ask_books(self, request: Message) -> list[Message]:
        id, kind = request_id(request, 262), requests.request_type(request)
        if kind == UNSUBSCRIBE:
            return self._end(id, self.books)
        view, names = view_in(request), requests.names_in(request)
        requests.check_count(request, 146, len(names))
        self._check_room(id, self.books, len(names))
        securities = dict.fromkeys(look_up(name, self.source) for name in names)
        self.books[id] = [Subscription(id, each, view, self.is_fix44) for each in securities]
        return self._begin(id, self.books, kind, self._follow_books)

    def _follow_books(self, id: str) -> list[Message]:
        picture, audience = self.source.picture, self.source.audience()
        return [message for each in self.books[id] for message in each.follow(picture(each.security.isin), audience)]

    def _ask_status(self, request: Message) -> list[Message]:
        id, kind = request_id(request, 324), requests.request_type(request)
        if kind == UNSUBSCRIBE:
            return self._end(id, self.statuses)
        self._check_room(id, self.statuses, 1)
        self.statuses[id] = StatusWatch(look_up(requests.name_in(request), self.source))
        return self._begin(id, self.statuses, kind, self._follow_status)

    def _follow_status(self, id: str) -> list[Message]:
        watch = self.statuses[id]
        watch.picture, told = self.source.picture(watch.security.isin), watch.told
        watch.told = status.book_status(watch.picture.book)
        fields = [(324, id), *naming(watch.security), (325, "Y" if told else "N"), *watch.told]
        return [] if watch.told == told else [Message("f", fields)]

    def _ask_market(self, request: Message) -> list[Message]:
        id, kind = request_id(request, 335), requests.request_type(request)
        if kind == UNSUBSCRIBE:
            return self._end(id, self.markets)
        is_own = (
            requests.market_at(optional(request, 1301) or optional(request, 207), self.source) == self.source.market
        )
        if not is_own or optional(request, 336) not in (None, status.DAY_SESSION[1]):
            raise Refused("9", "The only trading session is 336=1, on the market of the session's access code.")
        self._check_room(id, self.markets, 1)
        self.markets[id] = ""
        return self._begin(id, self.markets, kind, self._follow_market)

    def _follow_market(self, id: str) -> list[Message]:
        told, now = self.markets[id], status.market_status(self.source.phases())
        if now == told:
            return []
        self.markets[id] = now
        return [status.market_message(id, self.source.market, now, is_fix44=self.is_fix44, is_update=bool(told))]

    def _ask_list(self, request: Message) -> list[Message]:
        id, kind = request_id(request, 320), requests.required(request, 559)
        if kind not in ("0", "4", "5") or optional(request, 263) not in (None, ONCE):
            raise Refused("", "Ask for one instrument (559=0) or for a market's (559=4), with no subscription.")
        if self.listing is not None:
            raise Refused("2", "Another list is still being sent.")
        if kind == "0":
            isins = [look_up(requests.name_in(request), self.source).isin]
        else:
            mic = optional(request, 1301) or optional(request, 207)
            isins = self.source.isins_of(requests.market_at(mic, self.source))
        if not isins:
            raise Refused("0", "No instrument is listed there.")
        self.listing = Listing(status.list_head(id, str(request.seq), "0"), isins)
        return self._continue_list()

    def _continue_list(self) -> list[Message]:
        parts: list[Message] = []
        while (listing := self.listing) is not None and len(parts) < PARTS_PER_CALL:
            securities = self.source.securities(listing.isins[listing.sent : listing.sent + SECURITIES_PER_PART])
            listing.sent, total = listing.sent + SECURITIES_PER_PART, len(listing.isins)
            is_last = listing.sent >= total
            parts.append(
                status.list_part(listing.head, securities, total=total, is_last=is_last, is_fix44=self.is_fix44)
            )
            self.listing = None if is_last else listing
        return parts


def _refusal(request: Message, refusal: Refused) -> Message:
    """Each kind of request has its own way to say no."""
    reason, text = refusal.reason, (58, refusal.text)
    id = request.get({"V": 262, "e": 324, "g": 335, "x": 320}[request.type]) or ""
    if request.type == "V":
        return Message("Y", [(262, id), *([(281, reason)] if reason else []), text])
    if request.type == "g":
        return Message("h", [(335, id), status.DAY_SESSION, (340, "6"), (567, "1" if reason == "9" else "99"), text])
    if request.type == "x":
        return Message("y", status.list_head(id, str(request.seq), {"0": "2", "2": "4"}.get(reason, "1")))
    cause = {"0": "2", "": "1"}.get(reason, "0")
    return Message("j", [(45, str(request.seq)), (372, request.type), (379, id), (380, cause), text])
