from portal.outbox.events import Event
from trading.engine.commands import AdoptBook


class BookHandedOver(Event, frozen=True):
    """Its source has acted on every earlier event, and its target acts on every later one."""

    target: int
    at_us: int
    command: AdoptBook
