"""A record's fields in words, for pages, Notices and letters."""

from datetime import date, datetime
from decimal import Decimal

from django.db.models import Model, QuerySet
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from portal.templatetags import figures


def label_of(model: type[Model], name: str) -> str:
    return str(capfirst(getattr(model._meta.get_field(name), "verbose_name", name)))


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


def field_in_words(record: Model, name: str) -> str:
    display = getattr(record, f"get_{name}_display", None)
    return in_words(display() if display else getattr(record, name))
