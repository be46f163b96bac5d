"""The words shown for the names that rulebook files use."""

from collections.abc import Iterable

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

TERMS = {
    # Phases
    "closed": pgettext_lazy("market phase", "Closed"),
    "continuous": _("Continuous trading"),
    "suspended": _("Suspended"),
    "auction": _("Auction"),
    "opening_auction": _("Opening auction"),
    "volatility_auction": _("Volatility auction"),
    "closing_auction": _("Closing auction"),
    "closing_price_trading": _("Trading at the closing price"),
    "call": pgettext_lazy("market phase", "Call"),
    "reservation": _("Reservation"),
    # Segments
    "professional": _("Professional Segment"),
    "pro3": _("Pro3"),
    "domestic": _("Domestic"),
    "icsd": _("ICSD"),
    "domestic_mot": _("DomesticMOT"),
    "euro_mot": _("EuroMOT"),
    # Classes
    "share": pgettext_lazy("security", "Share"),
    "warrant": _("Warrant"),
    "right": _("Pre-emptive right"),
    "unexercised_right": _("Unexercised right"),
    "convertible": _("Convertible bond"),
    "bond": _("Bond"),
    "government_bond": _("Government bond"),
    "index_etf_1": _("Index ETF, class 1"),
    "index_etf_2": _("Index ETF, class 2"),
    "structured_etf_1": _("Structured ETF, class 1"),
    "structured_etf_2": _("Structured ETF, class 2"),
    "active_etf_1": _("Active ETF, class 1"),
    "active_etf_2": _("Active ETF, class 2"),
    "active_etf_3": _("Active ETF, class 3"),
    "etc_etn_1": _("ETC or ETN, class 1"),
    "etc_etn_2": _("ETC or ETN, class 2"),
    "etc_etn_3": _("ETC or ETN, class 3"),
    "open_end_fund": _("Open-end fund"),
    "covered_warrant": _("Covered warrant"),
    "exotic_warrant": _("Exotic warrant"),
    "leverage_a": _("Leverage certificate, class A"),
    "leverage_b": _("Leverage certificate, class B"),
    "investment_a": _("Investment certificate, class A"),
    "investment_b": _("Investment certificate, class B"),
    # Categories of price limits
    "bond_overnight": _("Bond ETF: euro overnight rate"),
    "bond_to_1y": _("Bond ETF: euro, to 1 year"),
    "bond_to_3y": _("Bond ETF: to 3 years"),
    "bond_to_10y": _("Bond ETF: 3 to 10 years"),
    "bond_long_or_risky": _("Bond ETF: longer, high yield or emerging"),
    "bond_leveraged": _("Bond ETF with leverage"),
    "equity": _("Equity ETF"),
    "equity_leveraged": _("Equity ETF with leverage"),
    "note_bond_to_3x": _("ETC or ETN on bonds, leverage to 3"),
    "note_bond_over_3x": _("ETC or ETN on bonds, leverage over 3"),
    "note_currency": _("ETC or ETN on currencies"),
    "note_currency_leveraged": _("ETC or ETN on currencies, with leverage"),
    "note_stock": _("ETC or ETN on shares"),
    "note_stock_leveraged": _("ETC or ETN on shares, with leverage"),
    "note_index": _("ETC or ETN on an equity index"),
    "note_index_to_2x": _("ETC or ETN on an equity index, leverage to 2"),
    "note_index_to_3x": _("ETC or ETN on an equity index, leverage to 3"),
    "note_index_over_3x": _("ETC or ETN on an equity index, leverage over 3"),
    "note_other": _("Any other ETC or ETN without leverage"),
    # Orders
    "limit": pgettext_lazy("order type", "Limit"),
    "market": pgettext_lazy("order type", "Market"),
    "market_to_limit": _("Market to limit"),
    "stop": pgettext_lazy("order type", "Stop"),
    "stop_limit": _("Stop limit"),
    "stop_on_quote": _("Stop on quote"),
    "stop_on_quote_limit": _("Stop on quote limit"),
    "iceberg": _("Iceberg"),
    "unpriced": _("Unpriced"),
    "quote": pgettext_lazy("order type", "Quote"),
    "negotiated": _("Negotiated trade"),
    "request": _("Request for quote"),
    "response": _("Response to a request"),
    "buy": _("Buy"),
    "sell": _("Sell"),
    "price": _("Price"),
    "stop_price": _("Stop price"),
    "peak": _("Peak"),
    "client_code": _("Client"),
    "investment_code": _("Investment decision"),
    "execution_code": _("Execution decision"),
    "day": pgettext_lazy("validity", "Day"),
    "gtd": _("Good till date"),
    "ioc": _("Immediate or cancel"),
    "fok": _("Fill or kill"),
    # What a liquidity provider declares
    "two_sided": _("Bid and ask"),
    "bid_only": _("Bid only"),
    "payment_after_knock_out": _("Payment after knock-out"),
    "buy_back": _("Buy-back"),
    "inactive": _("Inactive"),
    "active": _("Activate the instrument"),
    # Grounds for suspending a member
    "authorisation": _("Authorisation revoked or expired, or requirements no longer met"),
    "insolvency": _("Insolvency, or an authority's measure that stops it from trading"),
    "settlement": pgettext_lazy("ground or section", "Settlement"),
    "clearing": pgettext_lazy("ground or section", "Clearing"),
    "market_integrity": _("Risk to the integrity of the market"),
    # Why an instrument is for professional investors only
    "low_capitalisation": _("Capitalisation below the minimum"),
    "reserved_fund": _("Reserved alternative investment fund"),
    # Posts
    "compliance_officer": _("Compliance officer"),
    "compliance_deputy": _("Deputy compliance officer"),
    "it_contact": _("IT contact"),
    "it_deputy": _("Deputy IT contact"),
    "responsible_person": _("Responsible Person"),
    "authorised_representative": _("Authorised Representative"),
    "trader": _("Trader"),
    # Direct electronic access
    "dma": _("Direct market access"),
    "sponsored": _("Sponsored access"),
    # Sections of a firm's documentation
    "requirements": _("Participation requirements"),
    "people": _("People in the required posts"),
    "direct_access": _("Direct electronic access"),
    "algorithms": _("Testing of algorithms"),
    "high_frequency": _("High-frequency trading"),
    "systems": _("Systems and conformance test"),
    "outsourcing": _("Outsourcing and Service Providers"),
    "kill_function": _("Kill function"),
    "integrity": _("Integrity"),
    "internal_audit": _("Internal audit"),
    "resources": _("Financial resources"),
    "sponsored_access": _("Sponsored customers"),
}


def term(name: str) -> str:
    """A name that has no wording here, such as a new market's own class, is shown as it is."""
    return str(TERMS.get(name, name))


def choices(names: Iterable[str]) -> list[tuple[str, str]]:
    return [(name, term(name)) for name in names]
