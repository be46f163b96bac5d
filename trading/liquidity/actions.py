from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from instruments.models import Instrument
from membership.models import AccessCode
from portal.accounts.models import User
from portal.rulebook.refusal import RuleViolation
from trading.engine.commands import NewQuote, Origin, ProviderStatus, SetProviderStatus
from trading.orders.sending import DEALER, Entered, enter, enter_all, names_for, origin_for, send, trading_firm
from trading.units import to_optional_units

# In one mass quote. More would hold other members' commands up.
MOST_QUOTES = 200

Outcome = Entered | RuleViolation


def _origin(instrument: Instrument, given: dict[str, Any] | None, actor: User) -> Origin:
    return origin_for(instrument, DEALER | (given or {}), actor, AccessCode.Purpose.LIQUIDITY)


def _quote(
    origin: Origin,
    actor: User,
    *,
    client_id: str,
    instrument: Instrument,
    bid: Decimal | None = None,
    bid_qty: int | None = None,
    ask: Decimal | None = None,
    ask_qty: int | None = None,
) -> NewQuote:
    sides = (to_optional_units(bid), to_optional_units(ask), bid_qty, ask_qty)
    return NewQuote(*names_for(client_id, instrument, actor), "", *sides, origin)


def place_quote(*, instrument: Instrument, origin: dict[str, Any] | None = None, actor: User, **terms: Any) -> Entered:
    """It replaces the firm's previous quote in the instrument. Each side becomes an order.

    The terms are a `client_id`, and `bid` with `bid_qty`, `ask` with `ask_qty`, or both.
    """
    return enter(_quote(_origin(instrument, origin, actor), actor, instrument=instrument, **terms), actor)


def place_quotes(quotes: Sequence[dict[str, Any]], *, actor: User) -> list[Outcome]:
    """Each has the keywords of `place_quote`, and is accepted or refused by itself."""
    origins: dict[tuple[str, str], Origin] = {}
    entries: list[NewQuote | RuleViolation] = []
    for quote in quotes:
        terms = dict(quote)
        given = terms.pop("origin", None)
        alike = (terms["instrument"].market, repr(given))
        try:
            if alike not in origins:
                origins[alike] = _origin(terms["instrument"], given, actor)
            entries.append(_quote(origins[alike], actor, **terms))
        except RuleViolation as refusal:
            entries.append(refusal)
    sent = [each for each in entries if isinstance(each, NewQuote)]
    outcomes = (
        each for at in range(0, len(sent), MOST_QUOTES) for each in enter_all(sent[at : at + MOST_QUOTES], actor)
    )
    return [next(outcomes) if isinstance(each, NewQuote) else each for each in entries]


def set_provider_status(instrument: Instrument, *, status: ProviderStatus, actor: User) -> None:
    send(SetProviderStatus("", str(trading_firm(actor)), instrument.isin, status), actor)
