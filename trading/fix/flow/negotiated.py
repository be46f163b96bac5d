"""TradeCaptureReport (AE), which proposes, confirms, declines or withdraws a negotiated trade."""

from trading.engine import commands as c
from trading.fix.flow.asks import NO_ORDER, Ask, Refusal
from trading.fix.flow.body import Body, needed
from trading.fix.flow.catalogue import echoed_instrument
from trading.fix.flow.desk import Desk
from trading.fix.flow.parties import contra_firms, given_origin
from trading.fix.flow.reports import CANCELLED, NEW, REJECTED, SIDES, TRADE
from trading.fix.flow.requests import member_with
from trading.fix.flow.status import order_numbered
from trading.fix.flow.venue import Listing, Routed
from trading.fix.message import Message

# Values of TradeReportType (856).
SUBMIT, ACCEPT, DECLINE, WITHDRAW = "0", "2", "3", "6"
# TradeReportRejectReason (751), by the engine's code.
REASONS = {"counterparty": "1", "capacities": "1", "unknown_instrument": "2", "no_negotiation": "4"}


def trade_report(desk: Desk, message: Message, body: Body) -> Ask:
    id, kind = body.text(571), body.choice(856, {each: each for each in (SUBMIT, ACCEPT, DECLINE, WITHDRAW)}) or SUBMIT
    sides = body.group(552)

    def build(ticket: str) -> list[Routed]:
        listing, member = desk.catalogue.named_in(body), desk.sender.member
        if kind == SUBMIT:
            return [(_proposal(desk, listing, body, sides, ticket), listing.partition)]
        number = _proposal_number(desk, body.text(572), is_own=kind == WITHDRAW)
        desk.claim(number)
        if kind != ACCEPT:
            return [(c.CancelOrder(number, member, listing.market, ticket=ticket), listing.partition)]
        origin = desk.venue.origin(listing, given_origin(sides[0]) if sides else {})
        return [(c.ConfirmTrade("", ticket, member, listing.isin, number, origin, ticket=ticket), listing.partition)]

    def answer() -> list[Message]:
        if step.refusal is None:
            verdict = [(150, {SUBMIT: NEW, ACCEPT: TRADE}.get(kind, CANCELLED)), (939, "0")]
        else:
            verdict = [
                (150, REJECTED),
                (939, "1"),
                (751, REASONS.get(step.refusal.code, "99")),
                (58, step.refusal.text),
            ]
        return [Message("AR", [(571, id), (856, kind), *echoed_instrument(body), *verdict])]

    step = desk.step(message, id, build)
    return Ask(message, answer, [step])


def _proposal(desk: Desk, listing: Listing, body: Body, sides: list[Body], ticket: str) -> c.Negotiate:
    """The first side is the sender's. It names the contra firm, or else a second side is the firm's own too."""
    own, member = needed(next(iter(sides), None), 552), desk.sender.member
    side, given, leis = needed(own.choice(54, SIDES), 54), given_origin(own), contra_firms(own)
    terms = (needed(body.whole(32), 32), needed(body.price(31), 31), desk.venue.origin(listing, given))
    if len(leis) > 1 or (not leis and len(sides) != 2):
        raise Refusal("counterparty", "Name one contra firm (452=17), or give both sides of a trade within your firm.")
    counterparty, other = member_with(desk, leis[0], listing) if leis else member, c.NO_ORIGIN
    if counterparty == member:
        stated = given_origin(sides[1]) if len(sides) > 1 else {}
        other = desk.venue.origin(listing, given | {"capacity": c.CLIENT, "client_code": None} | stated)
    return c.Negotiate("", ticket, member, listing.isin, "", side, counterparty, *terms, other, ticket=ticket)


def _proposal_number(desk: Desk, name: str, *, is_own: bool) -> str:
    """Of one that the session entered, by its TradeReportID, or of one that it was shown."""
    if is_own:
        desk.claim(desk.sender.prefix + name)
    found = desk.ledger.called(name) if is_own else order_numbered(desk, name)
    return found.id if found is not None and (found.type, found.is_own) == (c.NEGOTIATED, is_own) else NO_ORDER
