"""Which terms a market's rulebook has a use for, and how they are shown."""

from collections.abc import Iterable
from datetime import date

from django.utils.translation import gettext as _

from instruments.terms.models import Instrument, Terms
from portal.rulebook.markets import Market, all_markets
from portal.web import facts
from portal.web.vocabulary import choices, term

COUPON = ("coupon_rate", "coupon_frequency", "day_count", "accrues_from", "first_coupon", "ex_coupon_days")
# A market names those of these that its instruments have.
DESCRIPTIVE = (
    *("outstanding", "free_float", "is_acquirer", "conversion_ends", "observation_day"),
    *("underlying", "underlying_kind", "parity", "strike", "barrier", "automatic_exercise", "kid_url"),
    *COUPON,
)
# What an instrument is given at admission, and then all that staff can change.
AT_ADMISSION = (
    *("lot", "ems", "tick_band", "segment", "settlement_system", "limit_category", "maturity", "is_guaranteed"),
    *("liquidity_provider", "request_period_ms", "starts_inactive", "specialist", "specialist_group"),
    *("settlement_days", "issuer_name", "issuer_lei", "cfi", *DESCRIPTIVE),
)
CHANGEABLE = (
    *("name", "admission_price", *(name for name in AT_ADMISSION if name != "starts_inactive")),
    *("tick", "order_limit", "static_limit", "dynamic_limit", "is_liquid", "restriction"),
    *("buy_back", "opens", "closes", "issuer"),
)
WORDED = (
    "instrument_class",
    "segment",
    "settlement_system",
    "limit_category",
    "restriction",
    "underlying_kind",
    "route",
)


def class_choices() -> list[tuple[str, str]]:
    return choices(dict.fromkeys(name for market in all_markets().values() for name in market.classes))


def own_restrictions(market: Market, *, on: date) -> list[str]:
    """The grounds, other than its segment, on which an instrument can be kept for professional investors."""
    return [name for name in market.restrictions(on=on) if name not in market.segments]


def chosen_segments(market: Market) -> list[str]:
    """A class's own segment comes with the class."""
    return [name for name in market.segments if all(name != each.segment for each in market.classes.values())]


def settlement_systems(market: Market, segment: str = "", *, on: date) -> list[str]:
    """The first is the usual one."""
    return list(market.parameter("settlement_systems", on=on, variant=segment).value)


def specialist_groups(market: Market, *, on: date) -> list[str]:
    return [row["group"] for row in market.option("specialist_groups", on=on) or []]


def underlying_kinds(market: Market, *, on: date) -> list[str]:
    kinds = market.option("underlyings", on=on)
    return [*kinds, "other"] if kinds else []


def unused_terms(market: Market, *, on: date) -> list[str]:
    is_led, described = market.is_provider_led(on=on), market.option("instrument_terms", on=on) or []
    negotiation = [market.option("negotiated_prices", on=on, variant=name) or {} for name in market.classes]
    is_used: dict[tuple[str, ...], object] = {
        ("tick_band",): market.tick_bands(on=on),
        ("segment",): market.segments,
        ("limit_category",): market.limit_categories(on=on),
        ("maturity",): market.needs_maturity(on=on) or market.option("delisting", on=on),
        ("static_limit", "dynamic_limit", "specialist"): not is_led,
        ("specialist_group",): specialist_groups(market, on=on),
        ("is_liquid",): any("if_liquid" in each for each in negotiation),
        ("is_guaranteed",): market.option("clearing", on=on),
        ("restriction",): own_restrictions(market, on=on),
        ("liquidity_provider", "starts_inactive", "request_period_ms", "buy_back"): is_led,
        ("opens", "closes"): any(market.extended_hours(on=on)),
        **{(name,): name in described for name in DESCRIPTIVE},
    }
    return [name for names, used in is_used.items() if not used for name in names]


def used_terms(market: Market, names: Iterable[str], *, on: date) -> list[str]:
    unused = unused_terms(market, on=on)
    return [name for name in names if name not in unused]


def label_of(name: str) -> str:
    return facts.label_of(Instrument, name)


def term_in_words(instrument: Terms, name: str) -> str:
    """Empty where it has no such term."""
    value = getattr(instrument, name)
    if name == "request_period_ms" and value is not None:
        return _("%(count)d ms") % {"count": value}
    words = facts.in_words(value)
    return term(words) if name in WORDED else words
