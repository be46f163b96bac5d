from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from typing import Any

from django.utils.translation import gettext as _
from msgspec.structs import replace

from instruments.models import Instrument
from instruments.providers.queries import own_account_rules
from membership.codes.models import Capacity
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


def for_own_account(origin: Origin, given: dict[str, Any] | None, rule: str | None) -> Origin:
    """Under such a rule, a person's default capacity gives way, and one that the quote itself states is refused."""
    if rule is None:
        return origin
    stated = given or {}
    if stated.get("capacity") or stated.get("customer") or stated.get("client_code") is not None:
        raise RuleViolation(rule, _("As this instrument's specialist, your firm quotes only for its own account."))
    return replace(origin, capacity=Capacity.OWN_ACCOUNT.value, client_code=None)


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
    stated = _origin(instrument, origin, actor)
    if stated.capacity != Capacity.OWN_ACCOUNT:
        rules = own_account_rules(trading_firm(actor), [instrument])
        stated = for_own_account(stated, origin, rules.get(instrument.pk))
    return enter(_quote(stated, actor, instrument=instrument, **terms), actor)


def place_quotes(quotes: Sequence[dict[str, Any]], *, actor: User) -> list[Outcome]:
    """Each has the keywords of `place_quote`, and is accepted or refused by itself."""
    origins: dict[tuple[str, str], Origin] = {}
    entries: list[NewQuote | RuleViolation] = []
    # Read at most once, and only for a quote that is not for the firm's own account.
    rules = cache(lambda: own_account_rules(trading_firm(actor), [each["instrument"] for each in quotes]))
    for quote in quotes:
        terms = dict(quote)
        given = terms.pop("origin", None)
        alike = (terms["instrument"].market, repr(given))
        try:
            if alike not in origins:
                origins[alike] = _origin(terms["instrument"], given, actor)
            stated = origins[alike]
            if stated.capacity != Capacity.OWN_ACCOUNT:
                stated = for_own_account(stated, given, rules().get(terms["instrument"].pk))
            entries.append(_quote(stated, actor, **terms))
        except RuleViolation as refusal:
            entries.append(refusal)
    sent = [each for each in entries if isinstance(each, NewQuote)]
    outcomes = (
        each for at in range(0, len(sent), MOST_QUOTES) for each in enter_all(sent[at : at + MOST_QUOTES], actor)
    )
    return [next(outcomes) if isinstance(each, NewQuote) else each for each in entries]


def set_provider_status(instrument: Instrument, *, status: ProviderStatus, actor: User) -> None:
    send(SetProviderStatus("", str(trading_firm(actor)), instrument.isin, status), actor, instrument)
