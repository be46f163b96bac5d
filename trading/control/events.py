"""A measure on its way to the sequencer."""

from portal.outbox.events import Event
from trading.engine.commands import Intervene


class Intervened(Event, frozen=True):
    command: Intervene
