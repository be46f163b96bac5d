from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError

from portal.language.phrases import phrase
from portal.rates.models import Rate
from portal.rulebook.calendars import Calendar

EURO = "EUR"
# The rates are fixed on each day that TARGET is open.
FIXINGS = Calendar("ECB")


class MissingRate(ValidationError):
    pass


def rate_before(currency: str, day: date) -> Decimal:
    """That of the last fixing before a day. An older one is never taken in its place."""
    if currency == EURO:
        return Decimal(1)
    fixed_on = FIXINGS.add(day, -1)
    rate = Rate.objects.filter(day=fixed_on, currency=currency).first()
    if rate is None:
        problem = phrase("The ECB's rate for %(currency)s on %(day)s has not been loaded.")
        raise MissingRate(problem % {"currency": currency, "day": fixed_on})
    return rate.per_euro


def latest_rate(currency: str, day: date) -> Decimal:
    """That day's, once it has been loaded, and until then the one before."""
    rate = Rate.objects.filter(day=day, currency=currency).first()
    return rate.per_euro if rate else rate_before(currency, day)
