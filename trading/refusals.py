"""The sentence for each of the engine's refusal codes."""

from django.utils.translation import gettext_lazy as _

from portal.rulebook.refusal import RuleViolation
from trading.engine.events import Rejected

SENTENCES = {
    "not_member": _("Your firm is not admitted to trading on this market."),
    "member_suspended": _("Your firm is suspended from trading on this market."),
    "access_code": _("Access code %(code)s is not one of your firm's codes for this market."),
    "unknown_instrument": _("%(symbol)s is not admitted to trading."),
    "invalid_terms": _("These terms do not fit the market's classes, lots or tick bands."),
    "not_started": _("Trading in this instrument starts on %(day)s."),
    "instrument_suspended": _("Trading in this instrument is suspended; orders can only be cancelled."),
    "market_closed": _("The market is closed."),
    "id_in_use": _("This id already belongs to order %(order)s; give a new order a new id."),
    "unknown_order": _("Order %(order)s is not on the book: it is unknown, filled or cancelled."),
    "order_type": _("This market takes no %(type)s orders; use one of: %(allowed)s."),
    "validity": _("This market does not offer the validity %(validity)s; use one of: %(allowed)s."),
    "price_missing": _("A limit order needs a price."),
    "price_not_allowed": _("A market order takes no price."),
    "price_not_positive": _("Price %(price)s is not above zero."),
    "tick": _("Price %(price)s is not a multiple of the %(tick)s tick; try %(below)s or %(above)s."),
    "below_tick": _("Price %(price)s is less than one tick of %(tick)s."),
    "order_limit": _("Price %(price)s is outside %(low)s to %(high)s, the limits around the static price %(static)s."),
    "lot": _("Quantity %(qty)s is not a multiple of the lot of %(lot)s; try %(below)s or %(above)s."),
    "below_lot": _("Quantity %(qty)s is less than one lot of %(lot)s."),
    "largest_order": _("The order is worth %(value)s, and the largest allowed is %(largest)s."),
    "no_opposite_order": _("A market order needs a limit order on the other side of the book, and there is none."),
}


def violation(rejected: Rejected) -> RuleViolation:
    return RuleViolation(rejected.rule, str(SENTENCES[rejected.code]) % rejected.figures)
