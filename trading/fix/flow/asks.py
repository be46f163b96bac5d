"""A message on its way through the engine: the commands that it became, and how each turned out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from unicodedata import normalize

from msgspec import Struct

from trading.engine.events import Rejected
from trading.fix.flow.venue import Routed
from trading.fix.message import Message

DUPLICATE = "id_in_use"
# The engine is sent this for an order that the session does not have, and refuses it under the right article.
NO_ORDER = "0"
PLAIN = str.maketrans(
    {"\N{LEFT DOUBLE QUOTATION MARK}": '"', "\N{RIGHT DOUBLE QUOTATION MARK}": '"', "\N{EURO SIGN}": "EUR "}
)


class Refusal(Exception):
    """`code` is one of the engine's, or empty. It chooses FIX's reason, and `text` goes in tag 58."""

    def __init__(self, code: str, text: str) -> None:
        super().__init__(text)
        self.code, self.text = code, plain(text)


def plain(text: str) -> str:
    """FIX's text is ASCII, on one line."""
    kept = normalize("NFKD", text.translate(PLAIN)).encode("ascii", "ignore").decode()
    return "".join(each if each.isprintable() else " " for each in kept)


class Outcome(Struct, omit_defaults=True):
    """What the journal says of one ticket. It is stored if the message is yet to come again."""

    partitions: list[int]
    rejected: Rejected | None = None
    # The order that it made or was about.
    order: str = ""
    cancelled: int = 0


@dataclass(slots=True)
class Step:
    """One ticket. It has a command for each partition that it goes to, unless it was refused at the gateway."""

    ticket: str
    commands: list[Routed]
    refusal: Refusal | None = None
    outcome: Outcome | None = None
    # The engine had it before, and its sender said that it might.
    is_repeat: bool = False
    is_sent: bool = False

    def unanswered(self) -> list[Routed]:
        if self.outcome is None:
            return self.commands
        return [each for each in self.commands if each[1] not in self.outcome.partitions]


@dataclass(slots=True)
class Ask:
    message: Message
    # Called once each step has its outcome or its refusal. Reports on orders come from the journal instead.
    answer: Callable[[], list[Message]]
    steps: list[Step] = field(default_factory=list)
    # Whether a message that was answered before is answered again. Only an order's status can be told anew.
    answers_repeat: bool = False
    # What its commands bear on.
    claims: list[str] = field(default_factory=list)

    def is_done(self) -> bool:
        return not any(step.unanswered() for step in self.steps)


def business_reject(message: Message, reason: int, text: str) -> Message:
    return Message("j", [(45, str(message.seq)), (372, message.type), (380, str(reason)), (58, plain(text))])
