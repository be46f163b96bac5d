"""The price that a measure sets must be one that an order could have."""

from decimal import Decimal

from django.utils.translation import gettext as _

from instruments.models import Instrument
from portal import clock
from portal.rulebook.refusal import RuleViolation
from portal.templatetags.figures import exact
from trading.feed.models import BookSummary


def check_price(instrument: Instrument, price: Decimal) -> None:
    """An instrument that has been delisted has no limits or ticks left."""
    detail = BookSummary.objects.filter(instrument=instrument).values_list("detail", flat=True).first()
    if not detail:
        return

    def rule(name: str) -> str:
        return instrument.rules.parameter(name, on=clock.today(), variant=instrument.instrument_class).rule

    if not Decimal(detail["lowest_price"]) <= price <= Decimal(detail["highest_price"]):
        problem = _("The price must be within the order limits of %(lowest_price)s and %(highest_price)s.")
        raise RuleViolation(rule("price_limits"), problem % detail)
    tick = [tick for floor, tick in detail["ticks"] if Decimal(floor) <= price][-1]
    if price % Decimal(tick):
        problem = _("The price %(price)s is not a multiple of the %(tick)s tick.")
        raise RuleViolation(rule("ticks"), problem % {"price": exact(price), "tick": exact(tick)})
