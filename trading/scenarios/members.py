"""What members send in a scenario. Every member that is named is admitted, and may answer requests."""

from dataclasses import dataclass, field
from decimal import Decimal

from msgspec.structs import replace

from trading.engine.commands import (
    BUY,
    ICEBERG,
    PROFESSIONAL,
    RESPONSE,
    SELL,
    CancelOrder,
    ConfirmTrade,
    Entry,
    ExecuteRequest,
    MassCancel,
    MemberCommand,
    ModifyOrder,
    Negotiate,
    NewOrder,
    NewQuote,
    NewRequest,
    NewResponse,
    Origin,
    SetMember,
    SetProviderStatus,
)
from trading.engine.engine import Engine
from trading.engine.events import Event, Rejected
from trading.scenarios.lines import (
    CancelLine,
    ConfirmLine,
    CrossLine,
    EntryLine,
    ExecuteLine,
    MalformedLine,
    MassCancelLine,
    MemberLine,
    ModifyLine,
    OrderLine,
    ProviderLine,
    QuoteLine,
    RequestLine,
    ResponseLine,
    SentLine,
)
from trading.scenarios.output import SECOND
from trading.units import SECOND_US, to_optional_units


class TooFine(Exception):
    """A price has more decimals than any tick, so it breaks the tick rule without reaching the engine."""


@dataclass
class _Member:
    codes: list[str] = field(default_factory=lambda: [""])
    self_match_codes: set[str] = field(default_factory=set)
    answers_requests: bool = True


def _units(price: Decimal | None) -> int | None:
    try:
        return to_optional_units(price)
    except ValueError as error:
        raise TooFine(error) from error


class Members:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.members: dict[str, _Member] = {}
        self.entered: dict[str, Entry] = {}

    def configure(self, line: MemberLine) -> None:
        member = self._member(line.member, line.access_code)
        if line.self_match_prevention is not None:
            member.self_match_codes -= {line.access_code}
            member.self_match_codes |= {line.access_code} if line.self_match_prevention else set()
        if line.answers_requests is not None:
            member.answers_requests = line.answers_requests
        for market in self.engine.sessions:
            self._admit(market, line.member)

    def symbol_of(self, line: SentLine) -> str:
        if isinstance(line, ResponseLine | ExecuteLine | ConfirmLine | ModifyLine | CancelLine):
            entry = self.entered.get(line.rfq if isinstance(line, ResponseLine | ExecuteLine) else line.id)
            return entry.symbol if entry else ""
        return line.symbol

    def send(self, line: SentLine) -> list[Event]:
        book = self.engine.books.get(symbol := self.symbol_of(line))
        market = book.session.market if book else self._last_market()
        if isinstance(line, ConfirmLine) and not (book and line.id in book.proposals):
            return [self.engine.refuse(market, line.id, "unknown_proposal", {"order": line.id})]
        if isinstance(line, EntryLine):
            events = self._enter(line, symbol, market)
        else:
            events = self.engine.apply(self._command(line, market))
        return [replace(event, id=line.id) if isinstance(event, Rejected) else event for event in events]

    def _last_market(self) -> str:
        """Whose article to cite for an id that no line has entered."""
        return next((book.session.market for book in reversed(self.engine.books.values())), "")

    def _member(self, name: str, code: str = "") -> _Member:
        member = self.members.setdefault(name, _Member())
        if code not in member.codes:
            member.codes.append(code)
        return member

    def _admit(self, market: str, name: str, code: str = "") -> None:
        member, session = self._member(name, code), self.engine.sessions.get(market)
        codes = tuple(sorted(member.self_match_codes))
        wanted = SetMember(market, name, list(member.codes), "", codes, member.answers_requests)
        if session is not None and session.members.get(name) != wanted:
            self.engine.apply(wanted)

    def _enter(self, line: EntryLine, symbol: str, market: str) -> list[Event]:
        if isinstance(line, ResponseLine) and not symbol:
            return [self.engine.refuse(market, line.id, "unknown_request", {"order": line.rfq})]
        entry = _cross(line) if isinstance(line, CrossLine) else _entry(line, symbol)
        self._admit(market, entry.member, entry.origin.access_code)
        for name in [entry.counterparty] if isinstance(entry, Negotiate) else getattr(entry, "addressees", ()):
            self._admit(market, name)
        events = self.engine.apply(entry)
        if not isinstance(events[0], Rejected):
            self.entered[line.id] = entry
            if isinstance(line, CrossLine) and line.confirmed and line.buyer != line.seller:
                events += self.engine.apply(self._command(ConfirmLine(line.id), market))
        return events

    def _command(
        self, line: ExecuteLine | ConfirmLine | ModifyLine | CancelLine | MassCancelLine | ProviderLine, market: str
    ) -> MemberCommand:
        if isinstance(line, MassCancelLine):
            return MassCancel(line.id, line.member, line.market, line.symbol, line.access_code, line.side)
        if isinstance(line, ProviderLine):
            self._admit(market, line.member)
            return SetProviderStatus(line.id, line.member, line.symbol, line.status)
        entry = self.entered.get(line.rfq if isinstance(line, ExecuteLine) else line.id)
        member = entry.member if entry else ""
        if isinstance(line, ExecuteLine):
            return ExecuteRequest(line.rfq, member, market, line.side)
        if isinstance(line, CancelLine):
            return CancelOrder(self._live_sides(line.id)[0], member, market)
        if isinstance(line, ModifyLine):
            prices = (_units(line.price), _units(line.stop_price))
            return ModifyOrder(self._side_to_change(line), member, market, line.qty, *prices)
        assert isinstance(entry, Negotiate)
        return ConfirmTrade(
            entry.second_id, entry.second_id, entry.counterparty, entry.symbol, entry.id, entry.other_origin
        )

    def _live_sides(self, id: str) -> list[str]:
        return [each for each in (id, id + SECOND) if each in self.engine.floor.orders] or [id]

    def _side_to_change(self, line: ModifyLine) -> str:
        if line.qty is None and line.price is None and line.stop_price is None:
            raise MalformedLine("a `modify` line needs `qty`, `price` or `stop_price`")
        sides = self._live_sides(line.id)
        if len(sides) == 1 or self.engine.floor.orders[line.id].type != RESPONSE:
            return sides[0]
        book = self.engine.books[self.entered[line.id].symbol]
        if line.side is None and book.rules.requests and book.rules.requests.responses_can_change:
            raise MalformedLine("a `modify` line for a two-sided response needs the `side` to change")
        return sides[line.side == SELL]


def _cross(line: CrossLine) -> Negotiate:
    buyer, seller = (
        Origin(capacity=each, investor=PROFESSIONAL) for each in (line.buyer_capacity, line.seller_capacity)
    )
    names = (line.id, line.id, line.buyer, line.symbol, line.id + SECOND)
    return Negotiate(*names, BUY, line.seller, line.qty, _units(line.price) or 0, buyer, seller)


def _entry(line: OrderLine | QuoteLine | RequestLine | ResponseLine, symbol: str) -> Entry:
    names, origin = (
        (line.id, line.id, line.member, symbol),
        Origin(line.access_code, line.capacity, investor=line.investor),
    )
    if isinstance(line, OrderLine):
        return NewOrder(
            *names,
            side=line.side,
            type=line.type,
            qty=line.qty,
            price=_units(line.price),
            validity=line.validity,
            origin=origin,
            stop_price=_units(line.stop_price),
            peak=line.peak,
            random_peak=line.random_peak and line.type == ICEBERG,
            expires=line.expires.isoformat() if line.expires else "",
            session=line.session,
        )
    if isinstance(line, RequestLine):
        period_us = None if line.seconds is None else line.seconds * SECOND_US
        conditions = (_units(line.limit_price), line.least_responses)
        return NewRequest(*names, line.qty, line.side, line.anonymous, line.to or (), period_us, *conditions, origin)
    sides = (line.id + SECOND, _units(line.bid), _units(line.ask))
    if isinstance(line, QuoteLine):
        return NewQuote(*names, *sides, line.bid_qty, line.ask_qty, origin)
    return NewResponse(*names, *sides, line.rfq, line.qty, origin)
