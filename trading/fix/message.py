"""A FIX message as the session layer and the applications pass it between them."""

from __future__ import annotations

from dataclasses import dataclass

Field = tuple[int, str]
FIX44 = "FIX.4.4"
FIXT = "FIXT.1.1"


class Malformed(Exception):
    """Answered with a Reject (3). `reason` is its SessionRejectReason (373)."""

    def __init__(self, reason: int, tag: int | None, text: str) -> None:
        super().__init__(text)
        self.reason, self.tag, self.text = reason, tag, text


@dataclass(slots=True)
class Message:
    """`fields` is the body, in order. The session layer adds and removes the header and the trailer."""

    type: str
    fields: list[Field]
    # These two are set on a message that was received.
    seq: int = 0
    may_be_duplicate: bool = False

    def get(self, tag: int) -> str | None:
        return next((value for number, value in self.fields if number == tag), None)

    def reject(self, problem: Malformed) -> Message:
        tag = [(371, str(problem.tag))] if problem.tag else []
        return Message(
            "3", [(45, str(self.seq)), *tag, (372, self.type), (373, str(int(problem.reason))), (58, problem.text)]
        )
