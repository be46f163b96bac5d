"""Follows the journal's events, and hands each to the detectors that it concerns."""

from datetime import date

from instruments.models import Instrument
from portal.rulebook.calendars import from_microseconds, local_date
from portal.rulebook.markets import get_market
from trading.engine import handover
from trading.engine.commands import (
    BUY,
    NEGOTIATED,
    QUOTE,
    REQUEST,
    RESPONSE,
    SELL,
    AdoptBook,
    ConfirmTrade,
    Entry,
    ModifyOrder,
    Negotiate,
    NewOrder,
    NewQuote,
    NewRequest,
    Origin,
    ReleaseBook,
)
from trading.engine.events import REQUESTED, Accepted, Cancelled, DayEnded, Modified, PricesSet, Traded
from trading.orders.models import Trade
from trading.sequencer.journal import Record
from trading.surveillance.detectors import closing, layering, ratio_fees, ratios, unusual, wash
from trading.surveillance.detectors.findings import CHANGED, ENTERED, TRADED, Account, Line, account_of
from trading.surveillance.detectors.memory import BookDay, Live
from trading.surveillance.detectors.scene import Contract, Scene


def read(scene: Scene, record: Record) -> None:
    scene.seq, scene.at_us, command = record.seq, record.at_us, record.command
    if isinstance(command, ReleaseBook):
        scene.memory.orders = {key: each for key, each in scene.memory.orders.items() if each.isin != command.symbol}
    elif isinstance(command, AdoptBook):
        _adopted(scene, command)
    for event in record.events:
        if isinstance(event, Accepted):
            if isinstance(command, Entry):
                _entered(scene, event, command)
        elif isinstance(event, Cancelled):
            _cancelled(scene, event)
        elif isinstance(event, Traded):
            _traded(scene, event)
        elif isinstance(event, Modified):
            _changed(scene, event, is_by_member=isinstance(command, ModifyOrder) and command.id == event.id)
        elif isinstance(event, PricesSet) and event.symbol in scene.memory.books:
            closing.closed(scene, scene.memory.books[event.symbol], event.reference_price)
        elif isinstance(event, DayEnded):
            books = scene.memory.books
            ended = [books.pop(isin) for isin in list(books) if books[isin].market == event.market]
            ratio_fees.end_day(scene, get_market(event.market), date.fromisoformat(event.day), ended)


def _book(scene: Scene, isin: str) -> BookDay:
    books = scene.memory.books
    if isin not in books:
        market, ems = Instrument.objects.values_list("market", "ems").get(isin=isin)
        books[isin] = BookDay(isin, market, local_date(from_microseconds(scene.at_us)), ems)
    return books[isin]


def _terms(scene: Scene, entry: Entry, is_second: bool) -> tuple[str, str, int | None, int]:
    """The side, type, price and quantity of one of a command's orders."""
    if isinstance(entry, NewOrder):
        return entry.side, entry.type, entry.price, entry.qty
    if isinstance(entry, NewRequest):
        return entry.side or "", REQUEST, entry.limit_price, entry.qty
    if isinstance(entry, ConfirmTrade) or (isinstance(entry, Negotiate) and is_second):
        first = scene.memory.orders[int(entry.proposal if isinstance(entry, ConfirmTrade) else entry.id)]
        return SELL if first.side == BUY else BUY, NEGOTIATED, first.price, first.qty
    if isinstance(entry, Negotiate):
        return entry.side, NEGOTIATED, entry.price, entry.qty
    side, price = (SELL, entry.ask) if is_second else (BUY, entry.bid)
    if isinstance(entry, NewQuote):
        return side, QUOTE, price, (entry.ask_qty if is_second else entry.bid_qty) or 0
    return side, RESPONSE, price, entry.qty


def _account(member: str, origin: Origin) -> Account:
    return account_of(int(member), origin.capacity, origin.client_code, int(origin.customer or 0))


def _entered(scene: Scene, event: Accepted, entry: Entry) -> None:
    is_second, number = event.id != entry.id, int(event.id)
    origin = entry.other_origin if is_second and isinstance(entry, Negotiate) else entry.origin
    account = _account(entry.member, origin)
    side, type, price, qty = _terms(scene, entry, is_second)
    peak = entry.peak if isinstance(entry, NewOrder) else None
    order = Live(number, entry.symbol, account, side, type, price, qty, peak, qty, scene.seq, scene.at_us)
    scene.memory.orders[number], book = order, _book(scene, entry.symbol)
    layering.shown(book, order)
    ratios.ordered(scene, book, order, ENTERED)


def _adopted(scene: Scene, command: AdoptBook) -> None:
    for saved in handover.unpack(command).book.orders:
        entry, number = saved.entry, int(saved.entry.id)
        terms = (entry.side, entry.type, saved.price or entry.price, saved.qty, entry.peak, saved.qty)
        account = _account(entry.member, entry.origin)
        scene.memory.orders[number] = Live(number, entry.symbol, account, *terms, scene.seq, scene.at_us)


def _changed(scene: Scene, event: Modified, *, is_by_member: bool) -> None:
    order = scene.memory.orders[int(event.id)]
    qty_before, order.price, order.qty = order.qty, event.price, event.qty
    if is_by_member:
        book = _book(scene, order.isin)
        order.size, order.seq, order.at_us = event.qty, scene.seq, scene.at_us
        layering.withdrawn(scene, book, order, qty_before)
        layering.shown(book, order)
        ratios.ordered(scene, book, order, CHANGED)


def _cancelled(scene: Scene, event: Cancelled) -> None:
    order = scene.memory.orders.pop(int(event.id))
    qty_before, order.qty = order.qty, 0
    if event.cause == REQUESTED and (book := scene.memory.books.get(order.isin)):
        layering.withdrawn(scene, book, order, qty_before)


def _traded(scene: Scene, event: Traded) -> None:
    orders, book = scene.memory.orders, _book(scene, event.symbol)
    buy, sell = orders[int(event.buy)], orders[int(event.sell)]
    lines = []
    for side, order in ((BUY, buy), (SELL, sell)):
        terms = (order.number, side, event.qty, event.price, event.number)
        lines.append(Line(scene.seq, scene.at_us, TRADED, order.account, *terms))
        order.qty -= event.qty
        if not order.qty:
            del orders[order.number]
    contract = Contract(event, buy, sell, *lines)
    ratios.traded(book, contract)
    wash.traded(scene, book, contract)
    if event.kind in Trade.ON_THE_BOOK:
        if book.usual is None:
            book.usual = unusual.usual_of(scene, book, event.price)
            book.last = book.usual.reference
        layering.traded(scene, book, contract)
        closing.traded(scene, book, contract)
        unusual.traded(scene, book, book.usual, contract)
        book.last = event.price
