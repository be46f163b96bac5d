"""What a session is shown of other firms' entries: no more than `trading.requests.queries.seen_by` would show."""

from portal.rulebook.calendars import local_date
from trading.engine import commands as c
from trading.engine.events import ExecutionRequested, RequestOpened
from trading.fix.flow.catalogue import Catalogue
from trading.fix.flow.ledger import Ledger
from trading.fix.flow.parties import CONTRA_FIRM, party_group
from trading.fix.flow.reports import SIDE_CODES, price_text, timestamp
from trading.fix.flow.tracked import Tracked, opened
from trading.fix.flow.venue import Sender, Venue
from trading.fix.message import Field, Message
from trading.sequencer.journal import Record

# How the QuoteReqID of a request for execution starts.
FOR_EXECUTION = "RFE-"
# Values of TradeReportType (856).
ALLEGED, WITHDRAWN = "1", "6"


class Shower:
    def __init__(self, venue: Venue, sender: Sender, ledger: Ledger, catalogue: Catalogue, *, is_fix44: bool) -> None:
        self.is_fix44 = is_fix44
        self.venue, self.sender, self.ledger, self.catalogue = venue, sender, ledger, catalogue
        self.can_answer = not (sender.is_drop_copy or sender.customer)

    def asked(self, event: RequestOpened | ExecutionRequested, record: Record) -> list[Message]:
        """A request that has already run out is not worth sending."""
        request, member = record.command, self.sender.member
        if not self.can_answer or event.ends_us <= self.venue.now_us():
            return []
        ends = (126, timestamp(event.ends_us))
        if isinstance(event, ExecutionRequested):
            if self.catalogue.current(event.symbol).provider != member:
                return []
            id = f"{FOR_EXECUTION}{record.seq}-{record.events.index(event)}"
            return [Message("R", [(131, id), (146, "1"), *self.catalogue.fields(event.symbol), (303, "2"), ends])]
        assert isinstance(request, c.NewRequest)
        if request.member == member or (request.addressees and member not in request.addressees):
            return []
        if not self._is_here(request.symbol) or not self.venue.may_respond():
            return []
        self._track(event.id, request, record)
        side = [(54, SIDE_CODES[request.side])] if request.side else []
        terms = [*self.catalogue.fields(request.symbol), (303, "1"), *side, (38, str(request.qty)), ends]
        named = [] if request.anonymous else self._firm(request.member)
        return [Message("R", [(131, event.id), (146, "1"), *terms, *named])]

    def entered(self, id: str, entry: c.Entry, record: Record) -> list[Message]:
        if not self.can_answer:
            return []
        if isinstance(entry, c.NewResponse):
            request = self.ledger.open.get(entry.request)
            if request is not None and request.is_own:
                response = self._track(id, entry, record)
                response.is_anonymous, response.first_id = request.is_anonymous, request.client_id
                return self.changed(response, record)
        if isinstance(entry, c.Negotiate) and entry.counterparty == self.sender.member and self._is_here(entry.symbol):
            return self.changed(self._track(id, entry, record), record)
        return []

    def changed(self, other: Tracked, record: Record) -> list[Message]:
        instrument = self.catalogue.fields(other.isin)
        if other.type == c.REQUEST:
            # It does not say whether the request traded, or which way.
            return [Message("AG", [(131, other.id), (658, "99"), (146, "1"), *instrument, (58, "The request ended")])]
        if other.type == c.NEGOTIATED:
            return [] if other.filled_qty else [self._proposal(other, instrument, record)]
        names = [(131, other.first_id), (117, other.id)]
        if not other.open_qty:
            return [] if other.filled_qty else [Message("AI", [*names, *instrument, (297, "6")])]
        price, size = (132, 134) if other.side == c.BUY else (133, 135)
        terms = [(price, price_text(other.price or 0)), (size, str(other.open_qty)), (60, timestamp(record.at_us))]
        named = [] if other.is_anonymous else self._firm(other.member)
        return [Message("S", [*names, (537, "1"), *named, *instrument, *terms])]

    def _proposal(self, trade: Tracked, instrument: list[Field], record: Record) -> Message:
        """Its one side is the session's own."""
        if trade.open_qty:
            names = [(571, trade.id), (487, "0"), (856, ALLEGED)]
        else:
            names = [(571, f"{trade.id}-end"), (487, "1"), (856, WITHDRAWN), (572, trade.id)]
        terms = [(32, str(trade.qty)), (31, price_text(trade.price or 0))]
        times = [(75, f"{local_date(record.at):%Y%m%d}"), (60, timestamp(record.at_us))]
        side = [(552, "1"), (54, SIDE_CODES[c.SELL if trade.side == c.BUY else c.BUY])]
        number, firm = [(37, trade.id)], self._firm(trade.member)
        side += number + firm if self.is_fix44 else firm + number
        return Message("AE", [*names, (570, "N"), *instrument, *terms, *times, *side])

    def _track(self, id: str, entry: c.Entry, record: Record) -> Tracked:
        other = opened(id, entry, record.events)
        other.is_own, other.client_id, other.origin = False, "", c.NO_ORIGIN
        self.ledger.add(other)
        return other

    def _is_here(self, isin: str) -> bool:
        return self.catalogue.listing(isin).market == self.sender.market

    def _firm(self, member: str) -> list[Field]:
        return party_group((CONTRA_FIRM, self.venue.lei_of(member)))
