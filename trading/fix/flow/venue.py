"""All that the order flow knows of a venue. The live one is `live.LiveVenue`, and a test can bring its own."""

from collections.abc import Callable, Collection, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

from portal import clock
from portal.rulebook.calendars import to_microseconds
from portal.rulebook.markets import get_market
from portal.rulebook.refusal import RuleViolation
from trading.engine.commands import MemberCommand, Negotiate, Origin
from trading.engine.events import Rejected
from trading.fix.flow.tracked import Tracked
from trading.refusals import violation
from trading.sequencer.journal import Record

# The last journal entry that has been read, by partition.
Cursors = dict[int, int]
Routed = tuple[MemberCommand, int]


@dataclass(frozen=True)
class Sender:
    """Whose session it is. Members and customers have the names that the engine knows them by."""

    session: int
    member: str
    market: str
    access_code: str
    customer: str = ""
    is_drop_copy: bool = False

    @cached_property
    def prefix(self) -> str:
        """How each of its references and tickets starts. The client's own id follows."""
        return f"{self.customer or self.member}/{self.session}:"

    def refusal(self, article: str, reason: str) -> RuleViolation:
        return RuleViolation(get_market(self.market).articles[article], reason)


@dataclass(frozen=True, slots=True)
class Listing:
    isin: str
    symbol: str
    market: str
    currency: str = "EUR"
    partition: int = 0
    # The member that leads its book, if one does.
    provider: str = ""


class Venue(Protocol):
    """The methods that have a body are right for a venue with one partition and no tables."""

    def listings(self, isins: Collection[str], symbols: Collection[str]) -> list[Listing]:
        """Those that exist."""

    def origin(self, listing: Listing, given: dict[str, Any], *, is_quote: bool = False) -> Origin:
        """The session's defaults, under the fields of `Origin` that a message gives. May raise `RuleViolation`."""

    def send(self, commands: Sequence[Routed]) -> None:
        """Number each entry, run it and journal it. `ServiceUnavailable` says that the outcome is unknown."""

    def records(self, cursors: Cursors) -> list[Record]:
        """The next of the records after those, in order. An empty list says that there are no more."""

    def has_news(self, cursors: Cursors, topics: Set[str], orders: Set[str]) -> bool:
        """Without I/O. It may move the cursors past records that are about none of these `tail.topics_of`."""

    def post(self, commands: Sequence[Routed]) -> Callable[[], None]:
        """Start to `send`, and give the call that waits for the end of it."""
        self.send(commands)
        return lambda: None

    def refresh(self) -> None:
        """Make `records` give all that has been journalled by now."""
        return

    def start(self) -> tuple[Cursors, list[Tracked]]:
        """Where a new session starts to read, and the open orders that it is to follow from there."""
        return {}, []

    def partitions(self) -> list[int]:
        return [0]

    def is_answering(self, partition: int) -> bool:
        return True

    def now_us(self) -> int:
        return to_microseconds(clock.now())

    def explain(self, rejected: Rejected) -> RuleViolation:
        return violation(rejected)

    def orders_behind(self, trade: int) -> list[Tracked]:
        """The firm's own orders in a trade, as they now stand."""
        return []

    def member_with(self, lei: str, market: str) -> str | None:
        return None

    def lei_of(self, member: str) -> str:
        return member

    def may_respond(self) -> bool:
        """Whether requests for quote on its market are open to the session's firm."""
        return False

    def proposed(self, trade: Negotiate) -> None:
        """Tell the counterparty's people."""
        return

    def close(self) -> None:
        return
