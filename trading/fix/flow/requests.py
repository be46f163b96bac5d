"""QuoteRequest (R), a Quote that responds to one, and QuoteResponse (AJ), which executes or ends one."""

from datetime import timedelta
from typing import Any

from trading.engine import commands as c
from trading.fix.flow.asks import NO_ORDER, Ask, Refusal
from trading.fix.flow.body import OUT_OF_RANGE, Body, needed
from trading.fix.flow.catalogue import echoed_instrument
from trading.fix.flow.desk import Desk
from trading.fix.flow.parties import contra_firms, given_origin
from trading.fix.flow.reports import SIDES
from trading.fix.flow.status import order_numbered
from trading.fix.flow.tracked import Tracked
from trading.fix.flow.venue import Listing, Routed
from trading.fix.message import Malformed, Message
from trading.orders.sending import DEALER

ANONYMOUS_TAG, LEAST_RESPONSES_TAG = 20004, 20005
MOST_RESPONSES = 1000
# QuoteRequestRejectReason (658), by the engine's code.
REASONS = {"unknown_instrument": "1", "market_closed": "2", "largest_order": "3", "no_requests": "8"}


def member_with(desk: Desk, lei: str, listing: Listing) -> str:
    member = desk.venue.member_with(lei, listing.market)
    if member is None:
        raise desk.sender.refusal("not_member", f"No member of the market has the LEI {lei}.")
    return member


def quote_request(desk: Desk, message: Message, body: Body) -> Ask:
    id = body.text(131)
    if needed(body.whole(146), 146) != 1:
        raise Malformed(OUT_OF_RANGE, 146, "A request is for one instrument.")

    def build(ticket: str) -> list[Routed]:
        qty, ends, listing = needed(body.whole(38), 38), body.moment(126), desk.catalogue.named_in(body)
        request = c.NewRequest(
            *("", ticket, desk.sender.member, listing.isin),
            qty=qty,
            side=body.choice(54, SIDES),
            anonymous=body.flag(1091) or body.flag(ANONYMOUS_TAG),
            addressees=tuple(sorted({member_with(desk, lei, listing) for lei in contra_firms(body)})),
            period_us=None if ends is None else (ends - needed(body.moment(60), 60)) // timedelta(microseconds=1),
            limit_price=body.price(44),
            least_responses=body.whole(LEAST_RESPONSES_TAG, 0, MOST_RESPONSES),
            origin=desk.venue.origin(listing, given_origin(body)),
            ticket=ticket,
        )
        return [(request, listing.partition)]

    def answer() -> list[Message]:
        if step.refusal is None:
            return []
        reason = (658, REASONS.get(step.refusal.code, "99"))
        return [Message("AG", [(131, id), reason, (146, "1"), *echoed_instrument(body), (58, step.refusal.text)])]

    step = desk.step(message, id, build)
    return Ask(message, answer, [step])


def response(desk: Desk, given: dict[str, Any], body: Body, ticket: str) -> list[Routed]:
    request, prices = needed(body.whole(131, 0), 131), (body.price(132), body.price(133))
    sizes = {size for tag in (134, 135, 38) if (size := body.whole(tag)) is not None}
    if len(sizes) != 1:
        raise Refusal("", "A response has one quantity, for both its sides.")
    listing = desk.catalogue.named_in(body)
    names = ("", ticket, desk.sender.member, listing.isin, "")
    origin = desk.venue.origin(listing, DEALER | given)
    return [(c.NewResponse(*names, *prices, str(request), sizes.pop(), origin, ticket=ticket), listing.partition)]


def _request_in(desk: Desk, body: Body) -> tuple[Tracked | None, c.Side | None]:
    """By its own id in ClOrdID, or by the QuoteID of a response, which implies the side."""
    side = body.choice(54, SIDES)
    if client_id := body.get(11):
        desk.claim(desk.sender.prefix + client_id)
        request = desk.ledger.called(client_id)
        if request is not None and request.type == c.REQUEST:
            return request, side
    shown = order_numbered(desk, body.get(117) or "")
    if shown is None or shown.is_own or not shown.answers:
        return None, side
    return desk.ledger.numbered(shown.answers), side or (c.SELL if shown.side == c.BUY else c.BUY)


def quote_response(desk: Desk, message: Message, body: Body) -> Ask:
    """The engine executes a request against its best response, whichever one is named."""
    id, is_hit = body.text(693), needed(body.choice(694, {"1": True, "6": False}), 694)
    request, side = _request_in(desk, body)

    def build(ticket: str) -> list[Routed]:
        listing = desk.catalogue.current(request.isin) if request else desk.catalogue.named_in(body)
        names = (request.id if request else NO_ORDER, desk.sender.member, listing.market)
        desk.claim(names[0])
        command = c.ExecuteRequest(*names, side, ticket=ticket) if is_hit else c.CancelOrder(*names, ticket=ticket)
        return [(command, listing.partition)]

    def answer() -> list[Message]:
        verdict = [(297, "5"), (58, step.refusal.text)] if step.refusal else [(297, "0" if is_hit else "11")]
        return [Message("AI", [(117, body.echo(117) or id), (693, id), *echoed_instrument(body), *verdict])]

    step = desk.step(message, id, build)
    return Ask(message, answer, [step])
