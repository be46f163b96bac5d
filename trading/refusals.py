"""The sentence for each of the engine's refusal codes."""

from django.utils.translation import gettext_lazy as _

from portal.rulebook.refusal import RuleViolation
from portal.templatetags.figures import exact
from portal.web.vocabulary import term
from trading.engine.events import Rejected

PERMISSIONS = {
    "not_member": _("Your firm is not admitted to trading on this market."),
    "unknown_market": _("There is no market with the code %(market)s."),
    "member_not_started": _("Your firm is admitted to this market, and its start date has not come."),
    "member_suspended": _("Your firm is suspended from trading on this market."),
    "member_gone": _("Your firm is no longer a member of this market."),
    "close_out_used": _("Quantity %(qty)s is more than the %(left)s that is left of the approved close-out."),
    "access_code": _("Access code %(code)s is not one of your firm's codes for this market."),
    "inactive_code": _("Access code %(code)s is not in use."),
    "liquidity_code": _("A quote needs an access code for liquidity provision, and %(code)s is not one."),
    "customers_code": _("Access code %(code)s is for one sponsored customer alone."),
    "not_customers_code": _("This sponsored customer's orders go under its own access code, %(code)s."),
    "no_settlement_route": _("Your firm has no settlement route for this instrument."),
    "no_clearing_route": _("This instrument is guaranteed, and your firm has no clearing route on this market."),
    "unknown_short_code": _("Your firm has not registered the short code %(code)s."),
    "wrong_short_code": _("Short code %(code)s is of the wrong kind for the %(field)s."),
    "uncertified_algorithm": _("The algorithm with the short code %(code)s is not certified as tested."),
    "algorithm_missing": _("An order from an algorithm needs its short code, for the investment or the execution."),
    "customer_missing": _("An order by direct electronic access must name its customer."),
    "unknown_customer": _("This customer has no direct electronic access to this market."),
    "customer_suspended": _("This customer's direct electronic access is suspended."),
    "retail_customer": _("This instrument is for professional investors, and the customer is not recorded as one."),
    "professional_only": _("This instrument is for professional investors only: declare that the investor is one."),
    "professional_or_holder": _(
        "This instrument is for professional investors only: declare that the investor is one, "
        "or is an existing holder who sells."
    ),
    "limit_qty": _("Quantity %(qty)s is above the limit of %(most)s that is set for these orders."),
    "limit_value": _("The order is worth %(value)s %(currency)s, and the limit set for these orders is %(most)s."),
    "limit_price": _("Price %(price)s is outside %(low)s to %(high)s, the limit that is set for these orders."),
    "limit_needs_price": _("A limit on prices is set for these orders, so each needs a price."),
    "limit_rate": _("The limit set for these orders is %(most)s a second."),
}
ANY_COMMAND = {
    "unknown_instrument": _("%(symbol)s is not admitted to trading."),
    "invalid_terms": _("The instrument's terms do not fit the market's classes, segments, ticks or limits."),
    "not_started": _("Trading in this instrument starts on %(day)s."),
    "instrument_suspended": _("Trading in this instrument is suspended; orders can only be cancelled."),
    "cancel_only": _("Trading is about to restart. Until it does, orders can only be cancelled."),
    "inactive": _("This instrument is inactive until its liquidity provider activates it."),
    "market_closed": _("The market is closed."),
    "id_in_use": _("This id already belongs to order %(order)s; give a new order a new id."),
    "unknown_order": _("Order %(order)s is not on the book: it is unknown, filled or cancelled."),
    "already_filled": _("The order has already traded as much as its new quantity, or more."),
    "price_range": _("Price %(price)s must be above zero, and at most %(highest)s."),
    "tick": _("Price %(price)s is not a multiple of the %(tick)s tick; try %(below)s or %(above)s."),
    "below_tick": _("Price %(price)s is less than one tick of %(tick)s."),
    "order_limit": _("Price %(price)s is outside %(low)s to %(high)s, the limits around %(base)s."),
    "lot": _("Quantity %(qty)s is not a multiple of the lot of %(lot)s; try %(below)s or %(above)s."),
    "below_lot": _("Quantity %(qty)s is less than one lot of %(lot)s."),
    "largest_order": _("The order is worth %(value)s %(currency)s, and the largest allowed is %(largest)s."),
    "buy_back": _("Only the liquidity provider may buy this instrument, which it is buying back."),
}
ORDERS = {
    "order_type": _("This instrument takes no %(type)s orders; use one of: %(allowed)s."),
    "order_type_now": _("No %(type)s order can be entered in the phase “%(phase)s”; use one of: %(allowed)s."),
    "validity": _("This market does not offer the validity %(validity)s; use one of: %(allowed)s."),
    "validity_now": _("The validity %(validity)s is for continuous trading, and the phase is “%(phase)s”."),
    "validity_rfe": _("The validity %(validity)s is only for instruments with no request for execution."),
    "validity_of_stop": _("A stop order waits for its price, so it cannot have the validity %(validity)s."),
    "expiry": _("A good till date order needs an expiry date from %(first)s to %(last)s."),
    "expiry_not_allowed": _("Only a good till date order takes an expiry date."),
    "no_sessions": _("This market has no extended hours, so an order names no session."),
    "session": _("No session that ends at %(session)s is left today; use one of: %(allowed)s."),
    "session_validity": _("Only a day or immediate order may end with an earlier session than its instrument."),
    "field_missing": _("An order of the type %(type)s needs a %(field)s."),
    "field_not_allowed": _("An order of the type %(type)s takes no %(field)s."),
    "no_opposite_order": _("A market order needs a limit order on the other side of the book, and there is none."),
    "no_order_to_better": _("An unpriced order needs an order on its own side of the book, and there is none."),
    "peak": _("Peak %(peak)s must be a multiple of the lot of %(lot)s, at least %(least)s, and at most %(qty)s."),
    "iceberg_value": _("The iceberg order is worth %(value)s %(currency)s, and the least allowed is %(least)s."),
    "peak_count": _("Quantity %(qty)s is more than %(most)s peaks of %(peak)s."),
}
QUOTES = {
    "quote_as_order": _("A quote is entered as a quote, with its bid and its ask, and not as an order."),
    "quote_is_fixed": _("A quote cannot be changed; send a new one, which replaces it."),
    "no_side": _("A quote needs a bid, an ask or both."),
    "half_a_side": _("Each side of a quote needs both its price and its quantity."),
    "bid_not_below_ask": _("The bid %(bid)s must be below the ask %(ask)s."),
    "may_not_quote": _("Only this instrument's liquidity provider and registered market makers may quote it."),
    "not_provider": _("Your firm is not this instrument's liquidity provider."),
    "bid_only": _("The liquidity provider is bid-only, so its quote takes no ask."),
    "status_is_fixed": _("The liquidity provider stays bid-only during a buy-back or a payment after knock-out."),
    "bid_specialist": _("A bid specialist's quote takes no ask."),
    "quote_falls_short": _(
        "A quote needs at least %(least)s on each side, the smaller at least half the larger, "
        "and a spread of at most %(spread)s%%."
    ),
    "already_active": _("This instrument is already active."),
}
NEGOTIATED_TRADES = {
    "no_negotiation": _("This instrument takes no negotiated trades."),
    "negotiation_now": _("Negotiated trades are for continuous trading, and the phase is “%(phase)s”."),
    "counterparty": _("The counterparty is not admitted to trading on this market, or is suspended."),
    "capacities": _("A trade within one firm needs a client on at least one side."),
    "unknown_proposal": _("No negotiated trade %(order)s is waiting for your firm."),
    "negotiated_is_fixed": _("A negotiated trade cannot be changed; withdraw it, and enter another."),
    "outside_spread": _(
        "Price %(price)s is outside %(low)s to %(high)s, the volume-weighted spread for this quantity."
    ),
    "far_from_dynamic": _("Price %(price)s is outside %(low)s to %(high)s, the range around the dynamic price."),
    "block_far_from_book": _("Price %(price)s is outside %(low)s to %(high)s, a block's range around the best prices."),
    "block_without_book": _("A block needs prices on both sides of the book, and a side is empty."),
    "only_blocks": _("With a liquid market only a block may be negotiated: at least %(least)s, and this is %(qty)s."),
    "no_spread": _(
        "No volume-weighted spread or dynamic price can serve for quantity %(qty)s, "
        "and a block is at least %(least)s at this price."
    ),
}
REQUESTS = {
    "no_requests": _("This instrument takes no requests for quote."),
    "request_now": _("Requests for quote are for continuous trading, and the phase is “%(phase)s”."),
    "request_size": _("Quantity %(qty)s is less than %(least)s, which is %(times)s times the EMS."),
    "period_is_fixed": _("On this market every request lasts %(seconds)s seconds."),
    "request_period": _("A request lasts from 1 to %(seconds)s seconds."),
    "request_is_fixed": _("A request for quote cannot be changed; cancel it, and send another."),
    "unknown_request": _("Request %(order)s is not open to your firm: it is unknown, or has ended."),
    "anonymous_addressed": _("An anonymous request goes to every responder, and cannot be addressed."),
    "anonymous_unguaranteed": _("A request in an instrument that no central counterparty guarantees must be named."),
    "too_many_addressees": _("The request has %(count)s addressees, and the most allowed is %(most)s."),
    "addressee": _("Addressee %(member)s is not another firm that is authorised to respond."),
    "no_conditions": _("On this market a request is executed only by hand."),
    "conditions": _("Conditions set in advance need a side, a limit price, and at least one response."),
    "may_not_respond": _("Your firm is not authorised to respond to requests for quote on this market."),
    "own_request": _("A firm cannot respond to its own request."),
    "response_now": _("Responses are for continuous trading, and the phase is “%(phase)s”."),
    "no_answer": _("A response needs a bid, an ask or both."),
    "crossed_answer": _("The bid %(bid)s must be below the ask %(ask)s."),
    "response_side": _("The request is to %(side)s, so a response gives only the opposite side."),
    "response_not_exact": _("Quantity %(qty)s is not the %(asked)s that was asked."),
    "response_too_small": _("Quantity %(qty)s is less than the %(asked)s that was asked."),
    "response_is_fixed": _("On this market a response cannot be changed; cancel it, and send another."),
    "execution_needs_side": _("The request gave no side, so say whether to buy or to sell."),
    "execution_side": _("The request is to %(side)s, and cannot be executed on the other side."),
    "no_response": _("No response lets you %(side)s."),
    "response_too_far": _("The best response, %(price)s, is outside %(low)s to %(high)s. The request stays open."),
}
OFFERS = {
    "no_offer": _("No distribution or takeover bid is open in this instrument."),
    "in_distribution": _(
        "The instrument is being distributed, and its own book has not started. Take part in the offer."
    ),
    "offer_closed": _("The offer takes orders from %(first)s to %(last)s, in the hours of continuous trading."),
    "offer_side": _("Only the member appointed for the offer can be on that side."),
    "offer_restricted": _("The issuer has restricted the distribution to other members."),
    "offer_terms": _("An order in the offer gives only its side and its quantity. Its price is %(price)s."),
    "offer_size": _("Quantity %(qty)s is more than the %(left)s that is left of the offer."),
    "offer_is_fixed": _("An order in an offer cannot be changed."),
    "acceptance_is_fixed": _("Only the venue can cancel an acceptance. Send it a request, with your reasons."),
    "rights_seller": _("Only the intermediary that the issuer has engaged can sell unexercised rights."),
    "rights_last_day": _("On the offer's last day, the rights are sold only by market orders."),
    "rights_too_late": _("In the last %(minutes)s minutes of the auction, the quantity on sale cannot change."),
}
SENTENCES = OFFERS | PERMISSIONS | ANY_COMMAND | ORDERS | QUOTES | NEGOTIATED_TRADES | REQUESTS
# The figures that are names from the rulebook's vocabulary, and are shown in words.
WORDED = ("phase", "field", "side")


def violation(rejected: Rejected) -> RuleViolation:
    figures = {
        name: term(value).lower() if name in WORDED else exact(value) for name, value in rejected.figures.items()
    }
    return RuleViolation(rejected.rule, str(SENTENCES[rejected.code]) % figures)
