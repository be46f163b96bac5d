"""Quote (S), MassQuote (i) and QuoteCancel (Z)."""

from functools import partial
from typing import Any

from trading.engine.commands import NewQuote
from trading.fix.flow.asks import DUPLICATE, Ask, Refusal, Step
from trading.fix.flow.body import LONGEST_ID, MISSING, OUT_OF_RANGE, Body, needed
from trading.fix.flow.catalogue import echoed_instrument
from trading.fix.flow.desk import EVERYTHING, Desk
from trading.fix.flow.orders import cancel_everywhere
from trading.fix.flow.parties import given_origin
from trading.fix.flow.requests import response
from trading.fix.flow.showing import FOR_EXECUTION
from trading.fix.flow.venue import Routed
from trading.fix.message import Field, Malformed, Message
from trading.liquidity.actions import MOST_QUOTES

# Values of QuoteStatus (297).
ACCEPTED, REFUSED = "0", "5"
# QuoteRejectReason (300) and QuoteEntryRejectReason (368), by the engine's code.
REASONS = {"unknown_instrument": "1", "market_closed": "2", "largest_order": "3", DUPLICATE: "6"}
REASONS |= dict.fromkeys(("bid_not_below_ask", "quote_falls_short"), "7")
REASONS |= dict.fromkeys(("tick", "below_tick", "order_limit", "price_range"), "8")
REASONS |= dict.fromkeys(("may_not_quote", "liquidity_code", "may_not_respond"), "9")
ALL_QUOTES = "4"


def _build(desk: Desk, given: dict[str, Any], body: Body, ticket: str) -> list[Routed]:
    terms = (body.price(132), body.price(133), body.whole(134), body.whole(135))
    listing = desk.catalogue.named_in(body)
    desk.claim(listing.isin)
    origin = desk.venue.origin(listing, given, is_quote=True)
    return [
        (NewQuote("", ticket, desk.sender.member, listing.isin, "", *terms, origin, ticket=ticket), listing.partition)
    ]


def _is_wanted(level: str | None, steps: list[Step]) -> bool:
    """By QuoteResponseLevel (301). A refusal is always sent."""
    return level not in ("0", "1") or any(step.refusal for step in steps)


def _verdict(refusal: Refusal | None, status: str = ACCEPTED, *, has_reason: bool = True) -> list[Field]:
    if refusal is None:
        return [(297, status)]
    return [(297, REFUSED), *([(300, REASONS.get(refusal.code, "99"))] if has_reason else []), (58, refusal.text)]


def quote(desk: Desk, message: Message, body: Body) -> Ask:
    """With the id of a request for quote, it is a response to that."""
    id, request, level = body.text(117), body.get(131), body.get(301)
    is_response = request is not None and not request.startswith(FOR_EXECUTION)
    step = desk.step(message, id, partial(response if is_response else _build, desk, given_origin(body), body))

    def answer() -> list[Message]:
        names = [*([(131, request)] if request else []), (117, id), *echoed_instrument(body)]
        verdict = _verdict(step.refusal, has_reason=not desk.is_fix44)
        return [Message("AI", names + verdict)] if _is_wanted(level, [step]) else []

    return Ask(message, answer, [step])


def mass_quote(desk: Desk, message: Message, body: Body) -> Ask:
    """Each entry is a quote, which is accepted or refused by itself."""
    id, given, level = body.text(117), given_origin(body), body.get(301)
    entries = [(each.text(302), entry) for each in body.group(296) for entry in each.group(295)]
    names = [f"{id}/{entry.text(299)}" for _, entry in entries]
    if not 0 < len(entries) <= MOST_QUOTES:
        raise Malformed(OUT_OF_RANGE if entries else MISSING, 295, f"A mass quote has 1 to {MOST_QUOTES} entries.")
    if len(set(names)) < len(names) or max(map(len, names)) > LONGEST_ID:
        text = f"Each QuoteEntryID must differ, and with the QuoteID have fewer than {LONGEST_ID} characters."
        raise Malformed(OUT_OF_RANGE, 299, text)
    steps = [
        desk.step(message, name, partial(_build, desk, given, entry))
        for name, (_, entry) in zip(names, entries, strict=True)
    ]

    def answer() -> list[Message]:
        refused: dict[str, list[list[Field]]] = {}
        texts = []
        for step, (quote_set, entry) in zip(steps, entries, strict=True):
            if step.refusal is not None:
                reason = (368, REASONS.get(step.refusal.code, "99"))
                refused.setdefault(quote_set, []).append([(299, entry.text(299)), *echoed_instrument(entry), reason])
                texts.append(f"{entry.text(299)}: {step.refusal.text}")
        fields = [(117, id), (297, REFUSED if len(texts) == len(steps) else ACCEPTED)]
        if refused:
            fields += [(58, "; ".join(texts)), (296, str(len(refused)))]
        for quote_set, listed in refused.items():
            fields += [(302, quote_set), (295, str(len(listed))), *(field for each in listed for field in each)]
        return [Message("b", fields)] if _is_wanted(level, steps) else []

    return Ask(message, answer, steps)


def quote_cancel(desk: Desk, message: Message, body: Body) -> Ask:
    id = body.get(1166) or body.text(117)
    scope = needed(body.choice(298, {"1": "1", ALL_QUOTES: ALL_QUOTES}), 298)
    entries = [None] if scope == ALL_QUOTES else body.group(295)
    if not 0 < len(entries) <= MOST_QUOTES:
        raise Malformed(OUT_OF_RANGE if entries else MISSING, 295, f"Name 1 to {MOST_QUOTES} instruments.")

    def build(entry: Body | None, ticket: str) -> list[Routed]:
        return cancel_everywhere(desk, ticket, desk.catalogue.named_in(entry) if entry else None, only_quotes=True)

    def answer() -> list[Message]:
        refusal = next((step.refusal for step in steps if step.refusal), None)
        return [Message("b", [(117, id), *_verdict(refusal, scope)])]

    desk.claim(EVERYTHING)
    # No client's id has a tab, so a cancel may bear the id of the quote that it takes.
    steps = [desk.step(message, f"{id}\t{at}", partial(build, entry)) for at, entry in enumerate(entries)]
    return Ask(message, answer, steps)
