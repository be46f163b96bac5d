"""The rows that each of the engine's events about quoting gives."""

from datetime import date

from trading.engine.events import QuotingChanged
from trading.presence.models import Presence, Spell

COPIED = ("role", "state", "at_us", "met_us", "missed_us", "starts_us", "ends_us")
LIMITS = ("target_bp", "spread_bp", "least_qty", "is_reduced")
# More than one journal entry has events.
SPELLS_PER_ENTRY = 2**24


def rows_of(event: QuotingChanged, seq: int, index: int) -> tuple[Presence, Spell]:
    key = f"{event.symbol}/{event.day}/{event.member}/{event.role}"
    figures = {name: getattr(event, name) for name in (*COPIED, *LIMITS)}
    presence = Presence(
        key, instrument_id=event.symbol, firm_id=int(event.member), day=date.fromisoformat(event.day), **figures
    )
    return presence, Spell(seq * SPELLS_PER_ENTRY + index, presence_id=key, state=event.state, at_us=event.at_us)
