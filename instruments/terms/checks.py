"""Terms that would leave an instrument unable to trade."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from instruments.models import Instrument
from membership.queries import members_of
from portal.rulebook.currencies import all_currencies
from portal.rulebook.markets import Market
from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures


def check_terms(market: Market, instruments: Iterable[Instrument], *, on: date) -> None:
    largest = market.parameter("largest_order_value", on=on)
    is_led, needs_maturity = market.is_provider_led(on=on), market.needs_maturity(on=on)
    members = set(members_of(market.code).values_list("pk", flat=True))
    for each in instruments:
        facts = {"symbol": each.symbol, "market": market.name, "currency": each.currency}
        value = each.lot * each.admission_price / market.classes[each.instrument_class].quoted_per
        most = Decimal(largest.value) * all_currencies()[each.currency].per_euro
        if value > most:
            problem = _("One lot of %(symbol)s is worth %(value)s %(currency)s, and the largest order is %(most)s.")
            raise RuleViolation(
                largest.rule, problem % (facts | {"value": figures.price(value), "most": figures.price(most)})
            )
        if each.tick is not None and each.tick > each.admission_price:
            raise ValidationError({"tick": _("The tick of %(symbol)s is larger than its price.") % facts})
        if needs_maturity and (each.maturity is None or each.maturity <= on):
            raise ValidationError({"maturity": _("%(symbol)s needs a maturity after its first trading day.") % facts})
        if is_led and each.liquidity_provider_id not in members:
            problem = _("%(symbol)s needs a liquidity provider that is a member of %(market)s.")
            raise RuleViolation(market.articles["quote"], problem % facts)
