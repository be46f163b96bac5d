"""NewOrderSingle (D), OrderCancelReplaceRequest (G), OrderCancelRequest (F) and OrderMassCancelRequest (q)."""

from msgspec.structs import replace

from trading.engine import commands as c
from trading.fix.flow import reports as r
from trading.fix.flow.asks import DUPLICATE, NO_ORDER, Ask, Refusal
from trading.fix.flow.body import Body, needed
from trading.fix.flow.catalogue import echoed_instrument
from trading.fix.flow.desk import EVERYTHING, Desk
from trading.fix.flow.parties import given_origin
from trading.fix.flow.status import find_order, no_order_report, status_report
from trading.fix.flow.tracked import Tracked
from trading.fix.flow.venue import Listing, Routed
from trading.fix.message import Message

LAST_SESSION_TAG, RANDOM_PEAK_TAG = 20002, 20003
TYPES = {"1": c.MARKET, "2": c.LIMIT, "3": c.STOP, "4": c.STOP_LIMIT, "K": c.MARKET_TO_LIMIT, "P": c.UNPRICED}
TYPES["E"] = c.OFFER
# Where a liquidity provider leads the book, its quote is what reaches a stop.
ON_QUOTE = {c.STOP: c.STOP_ON_QUOTE, c.STOP_LIMIT: c.STOP_ON_QUOTE_LIMIT}
# No market offers the last four, and the engine says under which article.
VALIDITIES = {code: name for name, code in r.VALIDITY_CODES.items()}
VALIDITIES |= {"1": "gtc", "2": "opening", "5": "gtx", "7": "close"}
# MinQty, ExecInst, PegOffsetValue, EffectiveTime and ExpireTime. To pass over one would trade on other terms.
NOT_OFFERED = frozenset({110, 18, 211, 168, 126})
# OrdRejReason (103), by the engine's code.
ORDER_REASONS = {"unknown_instrument": "1", "market_closed": "2", "largest_order": "3", DUPLICATE: "6"}
ORDER_REASONS |= dict.fromkeys(("limit_qty", "limit_value", "limit_price", "limit_rate"), "3")
ORDER_REASONS |= dict.fromkeys(("order_type", "order_type_now", "validity", "validity_now"), "11")
ORDER_REASONS |= dict.fromkeys(("lot", "below_lot"), "13")
ONE_INSTRUMENT, ALL_ORDERS = "1", "7"


def new_order(desk: Desk, message: Message, body: Body) -> Ask:
    client_id, side = body.text(11), needed(body.choice(54, r.SIDES), 54)

    def build(ticket: str) -> list[Routed]:
        qty, listing = needed(body.whole(38), 38), desk.catalogue.named_in(body)
        peak, expires = _peak(body), body.day(432)
        order = c.NewOrder(
            *("", ticket, desk.sender.member, listing.isin, side),
            type=_type(body, listing, peak),
            qty=qty,
            price=body.price(44),
            validity=body.choice(59, VALIDITIES) or c.DAY,
            origin=desk.venue.origin(listing, given_origin(body)),
            stop_price=body.price(99),
            peak=peak,
            random_peak=body.flag(RANDOM_PEAK_TAG) or body.get(1084) == "3",
            expires=expires.isoformat() if expires else "",
            session=body.get(LAST_SESSION_TAG) or "",
            ticket=ticket,
        )
        _check_instructions(body)
        _check_is_free(desk, client_id)
        return [(order, listing.partition)]

    def answer() -> list[Message]:
        if step.refusal is None and not step.is_repeat:
            return []
        is_used = step.refusal is None or step.refusal.code == DUPLICATE
        earlier = desk.ledger.called(client_id) if is_used else None
        if step.refusal is None:
            return [status_report(desk, earlier, body)]
        report_id = f"R{message.seq}-{desk.venue.now_us()}"
        why = [(103, ORDER_REASONS.get(step.refusal.code, "99")), (58, step.refusal.text)]
        if earlier is not None:
            # By the specification, this gives the state of the order that has the id.
            earlier, at_us = replace(earlier, client_id=client_id), desk.venue.now_us()
            return [r.execution_report(earlier, r.REJECTED, report_id, at_us, desk.catalogue, *why)]
        return [no_order_report(desk, body, r.REJECTED, report_id, *why)]

    step = desk.step(message, client_id, build)
    return Ask(message, answer, [step], answers_repeat=True)


def _peak(body: Body) -> int | None:
    return body.whole(1138 if 1138 in body.values else 111)


def _type(body: Body, listing: Listing, peak: int | None) -> str:
    type = TYPES.get(body.text(40))
    if type is None:
        raise Refusal("order_type", f"OrdType (40) takes one of: {', '.join(TYPES)}.")
    if type == c.LIMIT and peak is not None:
        return c.ICEBERG
    return ON_QUOTE.get(type, type) if listing.provider else type


def _check_instructions(body: Body) -> None:
    for tag in sorted(NOT_OFFERED.intersection(body.values)):
        # An unpriced order may say that it is pegged to its own side.
        if (tag, body.values[tag], body.values.get(40)) != (18, "R", "P"):
            raise Refusal("order_type", f"No market offers the instruction in tag {tag}.")


def _check_is_free(desk: Desk, client_id: str) -> None:
    """Each engine knows only its own partition's ids, and only the day's of a replace."""
    if client_id in desk.ledger.named:
        raise desk.duplicate()


def change_order(desk: Desk, message: Message, body: Body) -> Ask:
    """A cancel or a replace."""
    client_id, is_replace = body.text(11), message.type == "G"
    order = find_order(desk, body, 41)

    def build(ticket: str) -> list[Routed]:
        listing = desk.catalogue.current(order.isin) if order else desk.catalogue.named_in(body)
        names = (order.id if order else NO_ORDER, desk.sender.member, listing.market)
        _check_is_free(desk, client_id)
        if is_replace:
            return [(_modification(names, order, body, ticket), listing.partition)]
        return [(c.CancelOrder(*names, ticket=ticket), listing.partition)]

    def answer() -> list[Message]:
        if step.is_repeat:
            return [status_report(desk, order or desk.ledger.called(client_id), body)]
        return [] if step.refusal is None else [_cancel_reject(step.refusal, order, body, is_replace)]

    step = desk.step(message, client_id, build)
    return Ask(message, answer, [step], answers_repeat=True)


def _modification(names: tuple[str, str, str], order: Tracked | None, body: Body, ticket: str) -> c.ModifyOrder:
    """OrderQty is the total. The engine takes off whatever trades before the change reaches it."""
    total, price, stop_price = body.whole(38), body.price(44), body.price(99)
    if order is None:
        return c.ModifyOrder(*names, total, price, stop_price, ticket=ticket)
    _check_instructions(body)
    expires, type_code = body.day(432), r.TYPE_CODES.get(order.type, r.LIMIT_CODE)
    is_limit_now = order.price is not None and (order.stop_price is None or order.is_triggered)
    if (
        body.choice(54, r.SIDES) not in (None, order.side)
        or body.choice(59, VALIDITIES) not in (None, order.validity)
        or body.get(40) not in (None, type_code, r.LIMIT_CODE if is_limit_now else None)
        or _peak(body) not in (None, order.peak)
        or (expires is not None and expires.isoformat() != order.expires)
    ):
        raise Refusal("", "A replace can change only the quantity, the price and the stop price.")
    qty = None if total is None else total - order.filled_qty
    stop_price = None if stop_price == order.stop_price else stop_price
    return c.ModifyOrder(*names, qty, price, stop_price, order.open_qty, ticket=ticket)


def _cancel_reject(refusal: Refusal, order: Tracked | None, body: Body, is_replace: bool) -> Message:
    reasons = {DUPLICATE: "6", "already_filled": "0", "unknown_order": "0" if order else "1", "unknown_instrument": "1"}
    original = body.echo(41) or (order.client_id if order else "NONE")
    names = [(37, order.id if order else "NONE"), (11, body.text(11)), (41, original)]
    text = refusal.text.replace(f"Order {NO_ORDER} ", f"Order {body.echo(37) or original} ")
    why = [(434, "2" if is_replace else "1"), (102, reasons.get(refusal.code, "99")), (58, text)]
    return Message("9", [*names, (39, r.status_of(order) if order else r.REJECTED), *why])


def cancel_everywhere(
    desk: Desk, ticket: str, listing: Listing | None, side: c.Side | None = None, *, only_quotes: bool = False
) -> list[Routed]:
    """Of the session's access code and, if it is a customer's, of that customer."""
    sender = desk.sender
    scope = (sender.market, listing.isin if listing else "", sender.access_code, side, sender.customer or None)
    command = c.MassCancel("", sender.member, *scope, only_quotes, ticket=ticket)
    return [(command, each) for each in ([listing.partition] if listing else desk.venue.partitions())]


def mass_cancel(desk: Desk, message: Message, body: Body) -> Ask:
    client_id, side = body.text(11), body.choice(54, r.SIDES)
    scope = needed(body.choice(530, {code: code for code in "1234567"}), 530)

    def build(ticket: str) -> list[Routed]:
        if scope not in (ONE_INSTRUMENT, ALL_ORDERS):
            raise Refusal("scope", "A mass cancel is for one instrument (530=1) or for all (530=7).")
        return cancel_everywhere(desk, ticket, desk.catalogue.named_in(body) if scope == ONE_INSTRUMENT else None, side)

    def answer() -> list[Message]:
        fields = [(11, client_id), (37, client_id), *([] if desk.is_fix44 else [(1369, client_id)]), (530, scope)]
        if step.refusal is None:
            fields += [(531, scope), (533, str(step.outcome.cancelled if step.outcome else 0))]
        else:
            # FIX 4.4 makes tag 532 one character, which leaves no room for its own "other".
            reason = {"scope": "0", "unknown_instrument": "1"}.get(step.refusal.code, "" if desk.is_fix44 else "99")
            fields += [(531, "0"), *([(532, reason)] if reason else []), (58, step.refusal.text)]
        return [Message("r", fields + (echoed_instrument(body) if scope == ONE_INSTRUMENT else []))]

    desk.claim(EVERYTHING)
    step = desk.step(message, client_id, build)
    return Ask(message, answer, [step])
