"""Which terms a market's rulebook has a use for, and how they are shown."""

from datetime import date

from django.utils.translation import gettext as _

from instruments.models import Instrument
from portal.rulebook.markets import Market
from portal.web import facts
from portal.web.vocabulary import term

# What an instrument is given at admission, and then all that staff can change.
AT_ADMISSION = (
    *("lot", "ems", "tick_band", "segment", "limit_category", "maturity"),
    *("liquidity_provider", "starts_inactive"),
)
CHANGEABLE = (
    *(name for name in AT_ADMISSION if name != "starts_inactive"),
    *("tick", "order_limit", "static_limit", "dynamic_limit", "is_liquid", "is_guaranteed", "restriction"),
    *("secondary_providers", "request_period_ms", "buy_back", "opens", "closes"),
)


def own_restrictions(market: Market, *, on: date) -> list[str]:
    """The grounds, other than its segment, on which an instrument can be kept for professional investors."""
    return [name for name in market.restrictions(on=on) if name not in market.segments]


def unused_terms(market: Market, *, on: date) -> list[str]:
    is_led = market.is_provider_led(on=on)
    negotiation = [market.option("negotiated_prices", on=on, variant=name) or {} for name in market.classes]
    is_used = {
        ("tick_band",): market.tick_bands(on=on),
        ("segment",): market.segments,
        ("limit_category",): market.limit_categories(on=on),
        ("maturity",): market.needs_maturity(on=on),
        ("static_limit", "dynamic_limit"): not is_led,
        ("is_liquid",): any("if_liquid" in each for each in negotiation),
        ("is_guaranteed",): market.option("clearing", on=on),
        ("restriction",): own_restrictions(market, on=on),
        ("liquidity_provider", "secondary_providers", "starts_inactive", "request_period_ms", "buy_back"): is_led,
        ("opens", "closes"): any(market.extended_hours(on=on)),
    }
    return [name for names, used in is_used.items() if not used for name in names]


def label_of(name: str) -> str:
    return facts.label_of(Instrument, name)


def term_in_words(instrument: Instrument, name: str) -> str:
    """Empty where it has no such term."""
    value = getattr(instrument, name)
    if name == "request_period_ms" and value is not None:
        return _("%(count)d ms") % {"count": value}
    return term(facts.in_words(value.order_by("name") if name == "secondary_providers" else value))
