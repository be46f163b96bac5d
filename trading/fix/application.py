"""What the session layer asks of whatever answers a session's business messages."""

from collections.abc import Callable, Sequence
from typing import Protocol, runtime_checkable

from portal.registry import Port
from trading.fix.message import Message
from trading.fix.models import FixSession


class Application(Protocol):
    """One is made at each logon. Its calls are made one at a time, off the event loop.

    The messages that a call gives are numbered and stored, in one transaction with `save` and with the number of the
    last message received, before any is sent. After an exception, the application and its connection are discarded.
    """

    def receive(self, messages: Sequence[Message]) -> list[Message]:
        """Act on messages that arrived in sequence. After a crash, the same ones may come again."""

    def has_news(self) -> bool:
        """Whether `poll` is worth a call. This alone is asked on the event loop, so it does no I/O."""

    def poll(self) -> list[Message]:
        """What has happened since, such as fills. The first call is made straight after the logon."""

    def save(self) -> None:
        """Store how far it has reported."""

    def cancel_orders(self) -> None:
        """Cancel what the session has left on the books."""

    def close(self) -> None:
        """Let go of whatever it watches."""


@runtime_checkable
class LooksAhead(Protocol):
    def expect(self, messages: Sequence[Message]) -> None:
        """Before a `receive`: how the one after it will start, unless the connection ends. It may act on them early."""


# Makes the application of a conformance session, from the session and its BeginString.
conformance_application: Port[Callable[[FixSession, str], Application]] = Port()
