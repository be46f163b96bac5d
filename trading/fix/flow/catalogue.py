"""The instruments that a session has named lately, so that a run of messages costs one query at most."""

import time
from collections.abc import Sequence

from trading.fix.flow.asks import Refusal
from trading.fix.flow.body import MISSING, OUT_OF_RANGE, Body
from trading.fix.flow.venue import Listing, Sender, Venue
from trading.fix.message import Field, Malformed, Message

FRESH_SECONDS = 5
ISIN_SOURCE = "4"
ISIN, SYMBOL = 48, 55


class Catalogue:
    def __init__(self, venue: Venue, sender: Sender) -> None:
        self.venue, self.sender = venue, sender
        self.found: dict[Field, Listing] = {}
        self.stale_at = 0.0
        # For reports, to which an instrument's age matters little.
        self.seen: dict[str, Listing] = {}

    def prepare(self, messages: Sequence[Message]) -> None:
        """Look up every instrument that these name."""
        self.forget_stale()
        names = {field for message in messages for field in message.fields if field[0] in (ISIN, SYMBOL)}
        new = [(tag, name.upper()) for tag, name in names if name.isascii() and name.isprintable()]
        new = [field for field in new if field not in self.found and field != (SYMBOL, "[N/A]")]
        if new:
            isins, symbols = ([name for tag, name in new if tag == wanted] for wanted in (ISIN, SYMBOL))
            for listing in self.venue.listings(isins, symbols):
                self.found[ISIN, listing.isin] = self.seen[listing.isin] = listing
                if listing.symbol.upper() in symbols:
                    self.found[SYMBOL, listing.symbol.upper()] = listing

    def forget_stale(self) -> None:
        if time.monotonic() > self.stale_at:
            self.found, self.stale_at = {}, time.monotonic() + FRESH_SECONDS

    def named_in(self, body: Body) -> Listing:
        """The ISIN decides, where a message gives both."""
        tag = ISIN if ISIN in body.values else SYMBOL
        name = body.get(tag)
        if name is None:
            raise Malformed(MISSING, SYMBOL, "Name the instrument by its ISIN (48, with 22=4) or its symbol (55).")
        if tag == ISIN and body.text(22) != ISIN_SOURCE:
            raise Malformed(OUT_OF_RANGE, 22, "Tag 48 takes an ISIN, with 22=4.")
        listing = self.found.get((tag, name.upper()))
        if listing is None:
            problem = self.sender.refusal("admission_notice", f"{name} is not admitted to trading.")
            raise Refusal("unknown_instrument", str(problem))
        return listing

    def listing(self, isin: str) -> Listing:
        if isin not in self.seen:
            found = self.venue.listings([isin], [])
            self.seen[isin] = found[0] if found else Listing(isin, isin, self.sender.market)
        return self.seen[isin]

    def current(self, isin: str) -> Listing:
        """For a command, which must reach the partition that holds the book now."""
        if (ISIN, isin) not in self.found:
            self.seen.pop(isin, None)
            self.found[ISIN, isin] = self.listing(isin)
        return self.found[ISIN, isin]

    def fields(self, isin: str) -> list[Field]:
        return [(SYMBOL, self.listing(isin).symbol), (ISIN, isin), (22, ISIN_SOURCE)]


def echoed_instrument(body: Body) -> list[Field]:
    isin = body.echo(ISIN)
    return [(SYMBOL, body.echo(SYMBOL) or "[N/A]"), *([(ISIN, isin), (22, ISIN_SOURCE)] if isin else [])]
