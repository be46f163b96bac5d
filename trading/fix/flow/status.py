"""OrderStatusRequest (H) and OrderMassStatusRequest (AF). Each is answered after all that came before it."""

from trading.fix.flow import reports as r
from trading.fix.flow.asks import Ask, Refusal, business_reject
from trading.fix.flow.body import Body, needed
from trading.fix.flow.catalogue import echoed_instrument
from trading.fix.flow.desk import EVERYTHING, Desk
from trading.fix.flow.tracked import Tracked
from trading.fix.message import Field, Message

# The specification's ExecID for a report that tells of no event.
NO_EVENT = "0"
UNKNOWN_SECURITY = 2
SIDES = {code: side for side, code in r.SIDE_CODES.items()}


def order_numbered(desk: Desk, number: str) -> Tracked | None:
    return desk.ledger.numbered(number) if number.isdigit() and len(number) <= 18 else None


def find_order(desk: Desk, body: Body, tag: int) -> Tracked | None:
    """One of the session's own, by its OrderID, or else by the client's id in `tag`."""
    number = body.get(37)
    if number is not None and number.isdigit():
        order = order_numbered(desk, number)
    else:
        desk.claim(desk.sender.prefix + body.text(tag))
        order = desk.ledger.called(body.text(tag), body.choice(54, SIDES))
    if order is None or not order.is_own:
        return None
    desk.claim(order.id)
    return order


def no_order_report(desk: Desk, body: Body, kind: str, id: str, *more: Field) -> Message:
    echoed = [(tag, value) for tag in (11, 38, 44) if (value := body.echo(tag)) and _is_fit(tag, value)]
    side = r.SIDE_CODES[SIDES.get(body.values.get(54, ""), "")]
    state = [(17, id), (150, kind), (39, r.REJECTED), *echoed_instrument(body), (54, side)]
    nothing = [(151, "0"), (14, "0"), (6, "0"), (60, r.timestamp(desk.venue.now_us()))]
    return Message("8", [(37, "NONE"), *echoed, *state, *nothing, *more])


def _is_fit(tag: int, value: str) -> bool:
    """An order can be refused before its figures are read."""
    return tag == 11 or value.replace(".", "", 1).isdigit()


def status_report(desk: Desk, order: Tracked | None, body: Body, *more: Field) -> Message:
    if order is None:
        return no_order_report(desk, body, r.STATUS, NO_EVENT, (103, "5"), (58, "There is no such order."), *more)
    return r.execution_report(order, r.STATUS, NO_EVENT, desk.venue.now_us(), desk.catalogue, *more)


def _settle(desk: Desk) -> None:
    desk.claim(EVERYTHING)
    desk.catch_up()


def order_status(desk: Desk, message: Message, body: Body) -> Ask:
    echoed = [(790, name)] if (name := body.get(790)) else []
    _settle(desk)
    reports = [status_report(desk, find_order(desk, body, 11), body, *echoed)]
    return Ask(message, lambda: reports)


def mass_status(desk: Desk, message: Message, body: Body) -> Ask:
    """Of the open orders."""
    id, side = body.text(584), body.choice(54, r.SIDES)
    is_of_one = needed(body.choice(585, {"1": True, "7": False}), 585)
    try:
        isin = desk.catalogue.named_in(body).isin if is_of_one else None
    except Refusal as refusal:
        refused = [business_reject(message, UNKNOWN_SECURITY, refusal.text)]
        return Ask(message, lambda: refused)
    _settle(desk)
    own = [order for order in desk.ledger.open.values() if order.is_own]
    found = [order for order in own if isin in (None, order.isin) and side in (None, order.side)]
    names = ((584, id), (911, str(len(found))))
    reports = [
        status_report(desk, order, body, *names, (912, "Y" if order is found[-1] else "N")) for order in found
    ] or [no_order_report(desk, body, r.STATUS, NO_EVENT, *names, (912, "Y"), (58, "No order is open."))]
    return Ask(message, lambda: reports)
