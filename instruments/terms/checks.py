"""Terms that would leave an instrument unable to trade, or that break a rule whoever sets them."""

from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from instruments.models import Instrument, Issuer
from instruments.terms.fields import COUPON
from membership.models import Firm
from membership.people.kinds import group_of
from membership.queries import members_of
from portal import clock
from portal.rulebook.currencies import all_currencies
from portal.rulebook.markets import Market
from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures


def is_in_issuers_group(specialist: Firm, issuer: Issuer | None, issuer_lei: str) -> bool:
    group = {issuer.lei, issuer.group_lei} if issuer else {issuer_lei}
    return not group.isdisjoint(group_of(specialist, clock.today()))


def _check_coupon(bond: Instrument) -> None:
    facts = {"symbol": bond.symbol}
    if bond.coupon_rate and not bond.coupon_frequency:
        raise ValidationError({"coupon_frequency": _("Say how many coupons %(symbol)s pays in a year.") % facts})
    starts, ends = bond.accrues_from or date.min, bond.maturity or date.max
    if not starts < (bond.first_coupon or ends) <= ends:
        problem = _("The first coupon of %(symbol)s comes after its interest starts, and by its maturity.")
        raise ValidationError({"first_coupon": problem % facts})


def check_terms(
    market: Market, instruments: Iterable[Instrument], *, on: date, only: Collection[str] | None = None
) -> None:
    """With `only`, a party or a date that was good when it was set is not looked at again."""
    largest = market.parameter("largest_order_value", on=on)
    is_led, needs_maturity = market.is_provider_led(on=on), market.needs_maturity(on=on)
    members = set(members_of(market.code).values_list("pk", flat=True))

    def sets(*names: str) -> bool:
        return only is None or not set(names).isdisjoint(only)

    for each in instruments:
        facts = {"symbol": each.symbol, "market": market.name, "currency": each.currency}
        value = each.lot * (each.admission_price or Decimal()) / market.classes[each.instrument_class].quoted_per
        most = Decimal(largest.value) * all_currencies()[each.currency].per_euro
        if value > most:
            problem = _("One lot of %(symbol)s is worth %(value)s %(currency)s, and the largest order is %(most)s.")
            raise RuleViolation(
                largest.rule, problem % (facts | {"value": figures.price(value), "most": figures.price(most)})
            )
        if each.tick is not None and each.admission_price and each.tick > each.admission_price:
            raise ValidationError({"tick": _("The tick of %(symbol)s is larger than its price.") % facts})
        if sets("maturity") and (each.maturity <= on if each.maturity else needs_maturity):
            raise ValidationError({"maturity": _("%(symbol)s needs a maturity after its first trading day.") % facts})
        if sets("maturity", "observation_day", "conversion_ends") and each.delists_on and each.delists_on <= on:
            raise RuleViolation(
                each.delisting_rule, _("With these dates, %(symbol)s would have no day left to trade.") % facts
            )
        if sets("maturity", *COUPON):
            _check_coupon(each)
        if is_led and sets("liquidity_provider") and each.liquidity_provider_id not in members:
            problem = _("%(symbol)s needs a liquidity provider that is a member of %(market)s.")
            raise RuleViolation(market.articles["quote"], problem % facts)
        rule = market.articles.get("specialist_group")
        if (
            rule
            and each.specialist
            and sets("specialist", "issuer", "issuer_lei")
            and is_in_issuers_group(each.specialist, each.issuer, each.issuer_lei)
        ):
            raise RuleViolation(rule, _("The specialist of %(symbol)s must be outside its issuer's group.") % facts)
