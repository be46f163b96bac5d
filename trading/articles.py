"""Which article each of the engine's refusal codes cites."""

from datetime import date

from portal.rulebook.markets import Market

# By entry of a market's `[articles]`. A market without requests for quote needs no entries for them.
BY_ARTICLE = {
    "not_member": ["not_member", "unknown_market"],
    "access_code": ["access_code"],
    "special_codes": ["liquidity_code", "customers_code", "not_customers_code"],
    "settlement_route": ["no_settlement_route"],
    "clearing": ["no_clearing_route"],
    "short_codes": ["unknown_short_code", "wrong_short_code"],
    "algorithms": ["uncertified_algorithm", "algorithm_missing"],
    "customer_controls": ["customer_missing", "unknown_customer"],
    "professional_customer": ["retail_customer"],
    "close_out": ["close_out_used"],
    "admission_notice": [
        "unknown_instrument",
        "not_started",
        "invalid_terms",
        "inactive",
        "already_active",
        "no_offer",
    ],
    "instrument_suspension": ["instrument_suspended"],
    "restart": ["cancel_only"],
    "bid_specialist": ["bid_specialist"],
    "distribution": ["in_distribution"],
    "rights_sale": ["rights_seller"],
    "rights_last_day": ["rights_last_day"],
    "rights_notice": ["rights_too_late"],
    "order_contents": ["id_in_use", "price_range"],
    "order_change": ["unknown_order", "already_filled", "offer_is_fixed"],
    "lot": ["lot", "below_lot"],
    "market_order": ["no_opposite_order"],
    "unpriced": ["no_order_to_better"],
    "quote": ["no_side", "half_a_side", "bid_not_below_ask", "may_not_quote", "quote_as_order", "quote_is_fixed"],
    "provider_status": ["not_provider", "bid_only"],
    "buy_back": ["buy_back", "status_is_fixed"],
    "sessions": ["no_sessions"],
    "session_ended": ["session"],
    "session_validity": ["session_validity"],
    "negotiation": [
        *("no_negotiation", "negotiation_now", "counterparty", "unknown_proposal", "negotiated_is_fixed"),
        *("outside_spread", "far_from_dynamic", "block_far_from_book", "block_without_book", "no_spread"),
        "only_blocks",
    ],
    "capacities": ["capacities"],
    "requests": ["no_requests", "request_now", "unknown_request", "period_is_fixed", "request_period"],
    "responders": ["may_not_respond", "own_request"],
    "request_change": ["request_is_fixed"],
    "addressees": ["anonymous_addressed", "anonymous_unguaranteed", "too_many_addressees", "addressee"],
    "response_quantity": ["response_not_exact", "response_too_small", "response_side", "no_answer", "crossed_answer"],
    "response_change": ["response_is_fixed"],
    "response_phase": ["response_now"],
    "request_execution": ["no_conditions", "conditions", "execution_needs_side", "execution_side", "no_response"],
    "request_distance": ["response_too_far"],
}
# By parameter, whose own article is cited.
OF_MARKET = {
    "largest_order_value": ["largest_order"],
    "least_peak_ems": ["peak"],
    "quoting_options": ["quote_falls_short"],
    "icebergs": ["iceberg_value", "peak_count"],
}
OF_SEGMENT = {
    "schedule": ["market_closed"],
    "order_types": ["order_type", "field_missing", "field_not_allowed"],
    "validities": ["validity", "validity_now", "validity_rfe", "validity_of_stop"],
    "good_till_days": ["expiry", "expiry_not_allowed"],
}
OF_CLASS = {"price_limits": ["order_limit"], "request_size": ["request_size"]}


def _of_parameters(table: dict[str, list[str]], market: Market, day: date, variant: str) -> dict[str, str]:
    found = ((market.find(name, on=day, variant=variant), codes) for name, codes in table.items())
    return {code: parameter.rule for parameter, codes in found if parameter for code in codes}


def market_articles(market: Market, day: date) -> dict[str, str]:
    named = {code: rule for name, rule in market.articles.items() for code in BY_ARTICLE.get(name, [])}
    types = {name: rule for name, rule in market.articles.items() if name.startswith("order_type.")}
    return named | types | _of_parameters(OF_MARKET | OF_SEGMENT | OF_CLASS, market, day, "")


def _differing(table: dict[str, list[str]], market: Market, day: date, variant: str) -> dict[str, str]:
    return dict(
        sorted(_of_parameters(table, market, day, variant).items() - _of_parameters(table, market, day, "").items())
    )


def segment_articles(market: Market, day: date, segment: str) -> dict[str, str]:
    return _differing(OF_SEGMENT, market, day, segment)


def class_articles(market: Market, day: date, instrument_class: str) -> dict[str, str]:
    return _differing(OF_CLASS, market, day, instrument_class)
