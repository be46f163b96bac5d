"""The venue's orders about contracts, on their way to the sequencer."""

from decimal import Decimal

from portal.outbox.events import Event


class AmendmentOrdered(Event, frozen=True):
    """With no price, the contract is cancelled."""

    trade: int
    price: Decimal | None
    rule: str
    reason: str


class RemedyOrdered(Event, frozen=True):
    """A cash adjustment brings `qty` of the contract to `price`. An offset or a transfer trades it back at that."""

    trade: int
    way: str
    qty: int
    price: Decimal
    rule: str
    reason: str


class AcceptanceCancelled(Event, frozen=True):
    """Both what is left of the order, and each contract that it made."""

    order: int
    rule: str
    reason: str
