"""From the journal's records to what one session is told. The same records always give the same reports."""

from functools import cache

from msgspec.structs import replace

from portal.rulebook.calendars import local_date
from trading.engine import commands as c
from trading.engine import events as e
from trading.fix.flow import reports as r
from trading.fix.flow.asks import plain
from trading.fix.flow.catalogue import Catalogue
from trading.fix.flow.ledger import Ledger
from trading.fix.flow.showing import Shower
from trading.fix.flow.tracked import Change, Tracked, opened
from trading.fix.flow.venue import Sender, Venue
from trading.fix.message import Field, Message
from trading.orders.models import Order
from trading.orders.numbers import client_id_of, numbers_of
from trading.sequencer.journal import Record

# Values of ExecRestatementReason (378).
CHANGED_ELSEWHERE, REPRICED, OTHER = "2", "3", "99"


def fill_id(trade: int, side: str) -> str:
    return f"{trade}{'B' if side == c.BUY else 'S'}"


class Follower:
    def __init__(self, venue: Venue, sender: Sender, ledger: Ledger, catalogue: Catalogue, *, is_fix44: bool) -> None:
        self.venue, self.sender, self.ledger, self.catalogue, self.is_fix44 = venue, sender, ledger, catalogue, is_fix44
        self.shower = Shower(venue, sender, ledger, catalogue, is_fix44=is_fix44)

    def follow(self, record: Record, out: list[Message]) -> None:
        command, orders = record.command, self.ledger.open
        for index, event in enumerate(record.events):
            if isinstance(event, e.Accepted):
                if isinstance(command, c.Entry):
                    self._accept(event.id, command, record, f"{record.seq}-{index}", out)
            elif isinstance(event, e.Traded):
                for id, side in ((event.buy, c.BUY), (event.sell, c.SELL)):
                    if id in orders:
                        self._fill(orders[id], side, event, record, out)
            elif isinstance(event, Change):
                if event.id in orders:
                    self._change(orders[event.id], event, record, index, out)
            elif isinstance(event, e.RequestOpened | e.ExecutionRequested):
                out += self.shower.asked(event, record)
            elif isinstance(event, e.Amended) and isinstance(command, c.AmendContract):
                self._amend(command, record, out)
            elif isinstance(event, e.Remedied) and isinstance(command, c.RemedyContract) and event.trade_back:
                self._trade_back(command, event.trade_back, record, out)

    def _is_sent_here(self, entry: c.Entry) -> bool:
        return entry.reference.startswith(self.sender.prefix)

    def _is_copied(self, order: Tracked) -> bool:
        sender = self.sender
        is_firms = (
            sender.is_drop_copy and order.member == sender.member and sender.customer in ("", order.origin.customer)
        )
        return is_firms and self.catalogue.listing(order.isin).market == sender.market

    def _accept(self, id: str, entry: c.Entry, record: Record, report_id: str, out: list[Message]) -> None:
        if entry.member != self.sender.member:
            out += self.shower.entered(id, entry, record)
            return
        order = opened(id, entry, record.events)
        if self._is_sent_here(entry) or self._is_copied(order):
            self.ledger.add(order)
            if order.type != c.QUOTE or self.sender.is_drop_copy:
                out.append(r.execution_report(order, r.NEW, report_id, record.at_us, self.catalogue))

    def _fill(self, order: Tracked, side: str, trade: e.Traded, record: Record, out: list[Message]) -> None:
        order.side, order.open_qty = side, order.open_qty - trade.qty
        order.filled_qty += trade.qty
        order.filled_total += trade.qty * trade.price
        self.ledger.touch(order)
        if not order.is_own:
            out += self.shower.changed(order, record)
            return
        more = [*_deal(trade.number, trade.qty, trade.price), (381, r.price_text(trade.value))]
        more += [(15, self.catalogue.listing(order.isin).currency)]
        more += [(75, f"{local_date(record.at):%Y%m%d}"), (64, trade.settlement_date.replace("-", ""))]
        if trade.aggressor:
            more.append((851, "2" if trade.aggressor == side else "1"))
        out.append(r.execution_report(order, r.TRADE, fill_id(trade.number, side), record.at_us, self.catalogue, *more))

    def _change(
        self,
        order: Tracked,
        event: Change,
        record: Record,
        index: int,
        out: list[Message],
    ) -> None:
        command = record.command
        more: list[Field] = []
        # What a member's command does to its order comes first among its events.
        is_asked = isinstance(command, c.ModifyOrder | c.CancelOrder) and command.id == order.id
        if isinstance(event, e.Cancelled):
            order.open_qty, order.lost_qty, order.end_cause = 0, event.qty, event.cause
            kind, is_asked = r.status_of(order), is_asked and event.cause == e.REQUESTED
            more.append((58, _cause(event.cause)))
        elif isinstance(event, e.Modified):
            order.price, order.open_qty, order.stop_price = event.price, event.qty, event.stop_price or order.stop_price
            kind, is_asked = r.REPLACED, is_asked and index == 0
        else:
            order.is_triggered, is_asked = True, False
            kind, more = (r.RESTATED, [(378, OTHER), (636, "Y")]) if self.is_fix44 else (r.TRIGGERED, [(636, "Y")])
        ticket = command.ticket if is_asked and isinstance(command, c.Sent) and order.is_own else ""
        if ticket and (self.sender.is_drop_copy or ticket.startswith(self.sender.prefix)):
            more.append((41, order.client_id))
            self.ledger.rename(order, client_id_of(ticket))
        elif kind == r.REPLACED:
            kind, more = r.RESTATED, [(378, CHANGED_ELSEWHERE if is_asked else REPRICED)]
        self.ledger.touch(order)
        if not order.is_own:
            out += self.shower.changed(order, record)
        elif not (isinstance(command, c.NewQuote) and order.end_cause == e.REPLACED and self._is_sent_here(command)):
            out.append(r.execution_report(order, kind, f"{record.seq}-{index}", record.at_us, self.catalogue, *more))

    def _orders_behind(self, trade: int) -> list[Tracked]:
        """The session's own, as it knows them. A drop copy may be newer than the order."""
        found = []
        for stored in self.venue.orders_behind(trade):
            order = self.ledger.numbered(stored.id)
            if order is not None or self._is_copied(stored):
                found.append(order or stored)
        return found

    def _amend(self, change: c.AmendContract, record: Record, out: list[Message]) -> None:
        kind = r.BUSTED if change.price is None else r.CORRECTED
        deal = [*_deal(change.number, change.qty, change.price or change.old_price), _why(change)]
        for order in self._orders_behind(change.number):
            names = (kind, f"{record.seq}-{fill_id(change.number, order.side)}", record.at_us)
            out.append(
                r.execution_report(order, *names, self.catalogue, (19, fill_id(change.number, order.side)), *deal)
            )

    def _trade_back(self, remedy: c.RemedyContract, number: int, record: Record, out: list[Message]) -> None:
        """The venue enters an order for each side, which goes to whoever had the original one."""
        more = [*_deal(number, remedy.qty, remedy.price), (381, r.price_text(remedy.value)), _why(remedy)]
        more += [(75, remedy.day.replace("-", "")), (64, remedy.settlement_date.replace("-", ""))]
        buy, sell = numbers_of(record.seq)
        for original in self._orders_behind(remedy.number):
            id, side = (sell, c.SELL) if original.side == c.BUY else (buy, c.BUY)
            order = Tracked(str(id), "", original.member, original.isin, side, remedy.kind, 0, remedy.price)
            order = replace(
                order, origin=original.origin, filled_qty=remedy.qty, filled_total=remedy.qty * remedy.price
            )
            self.ledger.touch(order)
            names = (r.TRADE, fill_id(number, side), record.at_us)
            out.append(r.execution_report(order, *names, self.catalogue, (198, original.id), *more))


@cache
def _cause(name: str) -> str:
    return plain(str(Order.EndCause(name).label))


def _deal(trade: int, qty: int, price: int) -> list[Field]:
    return [(527, str(trade)), (32, str(qty)), (31, r.price_text(price))]


def _why(measure: c.AmendContract | c.RemedyContract) -> Field:
    """Only the article. The reason is staff's own text, which could name the other firm."""
    return 58, plain(f"By decision of the venue ({measure.rule})")
