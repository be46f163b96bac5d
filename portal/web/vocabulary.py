"""The words shown for the names that rulebook files use."""

from collections.abc import Iterable

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

TERMS = {
    # Phases
    "closed": pgettext_lazy("market phase", "Closed"),
    "continuous": _("Continuous trading"),
    "suspended": _("Suspended"),
    # Classes
    "share": pgettext_lazy("security", "Share"),
    "warrant": _("Warrant"),
    "right": _("Pre-emptive right"),
    "unexercised_right": _("Unexercised right"),
    "convertible": _("Convertible bond"),
    # Orders
    "limit": pgettext_lazy("order type", "Limit"),
    "market": pgettext_lazy("order type", "Market"),
    "day": pgettext_lazy("validity", "Day"),
    "ioc": _("Immediate or cancel"),
    "fok": _("Fill or kill"),
    # Grounds for suspending a member
    "authorisation": _("Authorisation revoked or expired, or insolvency"),
    "settlement": _("No longer able to settle"),
    "market_integrity": _("Risk to the integrity of the market"),
    # Columns and units
    "phase": _("Phase"),
    "at": _("Starts"),
    "from": _("From price"),
    "tick": _("Tick"),
    "months": _("Months"),
    "days": _("Days"),
    "trading_days": _("Trading days"),
}


def term(name: str) -> str:
    """A name that has no wording here, such as a new market's own class, is shown as it is."""
    return str(TERMS.get(name, name))


def choices(names: Iterable[str]) -> list[tuple[str, str]]:
    return [(name, term(name)) for name in names]
