"""A value as the active language writes it."""

from datetime import date, datetime
from decimal import Decimal

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from portal.templatetags import figures


def in_words(value: object) -> str:
    """Empty for no value."""
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, datetime):
        return date_format(timezone.localtime(value), "DATETIME_FORMAT")
    if isinstance(value, date):
        return date_format(value)
    if isinstance(value, Decimal):
        return figures.price(value)
    if isinstance(value, int):
        return figures.quantity(value)
    if isinstance(value, list | tuple | QuerySet):
        return ", ".join(map(in_words, value))
    return "" if value is None else str(value)
