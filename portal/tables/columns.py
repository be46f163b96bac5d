"""Columns that look the same in every list, and export their plain values."""

from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.templatetags import figures
from portal.web.vocabulary import term

NUMERIC = {"th": {"class": "number"}, "td": {"class": "number"}}


def badge(text: object, tone: str) -> str:
    return format_html('<span class="badge {}">{}</span>', tone, text)


class _Plain(tables.Column):
    def value(self, value: Any) -> Any:
        return value


class QuantityColumn(_Plain):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, attrs=NUMERIC, **options)

    def render(self, value: Any) -> str:
        return figures.quantity(value)


class PriceColumn(QuantityColumn):
    def render(self, value: Any) -> str:
        return figures.price(value)

    def value(self, value: Any) -> Any:
        return figures.trim(value)


class DurationColumn(QuantityColumn):
    """Of microseconds. It exports seconds."""

    def render(self, value: Any) -> str:
        return figures.duration(int(value))

    def value(self, value: Any) -> Any:
        return Decimal(value).scaleb(-6)


class MomentColumn(tables.DateTimeColumn):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **{"format": "PRECISE_DATETIME_FORMAT", "attrs": {"td": {"class": "nowrap"}}} | options)

    def value(self, value: Any) -> Any:
        return value


class DayColumn(MomentColumn):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, format="DATE_FORMAT", **options)


class PartyColumn(tables.Column):
    """An organisation's name, on one line."""

    def __init__(self, verbose_name: StrOrPromise, field: str) -> None:
        super().__init__(verbose_name, order_by=f"{field}__name", attrs={"td": {"class": "nowrap"}})


class TermColumn(tables.Column):
    def render(self, value: str) -> str:
        return term(value)


class BadgeColumn(_Plain):
    """A status in words, tinted by the name in the record's `tone`."""

    def render(self, value: Any, record: Any) -> str:
        return badge(value, record.tone)


class ActionColumn(tables.TemplateColumn):
    """Links that act on a row. They are neither sorted nor exported."""

    def __init__(self, template_name: str, **options: Any) -> None:
        attrs = {"th": {"class": "actions"}, "td": {"class": "actions"}}
        options |= {"verbose_name": _("Actions"), "orderable": False, "exclude_from_export": True}
        super().__init__(template_name=template_name, attrs=attrs, **options)
