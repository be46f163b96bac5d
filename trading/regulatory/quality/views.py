"""The public's pages of execution quality. They name no firm (AIM 3021)."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db import models
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from portal.accounts.access import PUBLIC
from portal.rulebook.markets import market_choices
from portal.tables.columns import DayColumn, MomentColumn, PriceColumn, QuantityColumn
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.templatetags.figures import NOTHING
from portal.web.facts import field_in_words, label_of
from trading.orders.models import Trade
from trading.regulatory.quality.models import (
    BOOK_FIGURES,
    FIGURES,
    PRICE_FIGURES,
    TABLES,
    Quality,
    QualityDay,
    QualityPoint,
)

# The page has room for these, under shorter names. An export has every figure.
SHOWN = {
    "orders": _("Orders"),
    "trades": _("Trades"),
    "value": _("Value"),
    "weighted_price": _("Weighted price"),
    "quoted_spread": _("Quoted spread"),
    "effective_spread": _("Effective spread"),
}
SHOWN_AT_TIMES = {
    "average_price": _("Average price"),
    "bid": _("Bid"),
    "offer": pgettext_lazy("side of a book", "Offer"),
    "bid_qty": _("Bid size"),
    "offer_qty": _("Offer size"),
}


def _column(model: type[models.Model], name: str, shown: dict[str, Any]) -> tables.Column:
    field: Any = model._meta.get_field(name)
    kinds = {models.DecimalField: PriceColumn, models.DateTimeField: MomentColumn, models.CharField: tables.Column}
    label = shown.get(name) or capfirst(field.verbose_name)
    return kinds.get(type(field), QuantityColumn)(verbose_name=label, visible=name in shown)


def _identity(path: str) -> dict[str, tables.Column]:
    """Tables 1 and 2 of the Regulation. `path` leads from a row to its `Quality`."""
    link = ("quality_day", [tables.A(f"{path}pk")])
    return {
        "day": DayColumn(verbose_name=_("Day"), accessor=f"{path}day"),
        "symbol": tables.Column(_("Symbol"), accessor=f"{path}instrument__symbol", linkify=link),
        "name": tables.Column(_("Name"), accessor=f"{path}instrument__name", visible=False),
        "isin": tables.Column(_("ISIN"), accessor=f"{path}instrument_id", visible=False),
        "cfi": tables.Column(_("CFI code"), accessor=f"{path}instrument__cfi", visible=False),
        "mic": tables.Column(_("MIC"), accessor=f"{path}instrument__rules__mic", order_by=f"{path}instrument__market"),
        "currency": tables.Column(_("Currency"), accessor=f"{path}instrument__currency"),
    }


def _filters(path: str) -> type[Filters]:
    class QualityFilters(Filters):
        search_fields = [f"{path}instrument__{name}" for name in ("symbol", "name", "isin")]
        market = django_filters.ChoiceFilter(f"{path}instrument__market", label=_("Market"), choices=market_choices)
        first_day = DayFilter(f"{path}day", "gte", label=_("From"))
        last_day = DayFilter(f"{path}day", "lte", label=_("To"))

    return QualityFilters


class QualityView(ListView):
    access = PUBLIC
    title = _("Execution quality")
    introduction = _(
        "Each instrument's day under Regulation 2017/575, once trading has ended. Open one for all its figures, "
        "which an export has too. They follow corrections, and leave out a trade until it is published."
    )
    empty_text = _("A day appears here once its trading has ended.")
    table_class = type("QualityTable", (Table,), _identity("") | {n: _column(Quality, n, SHOWN) for n in FIGURES})
    filters_class = _filters("")

    def get_queryset(self) -> QuerySet[Quality]:
        return Quality.objects.select_related("instrument")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(TimesView.title, reverse("quality_times"))]


class TimesView(ListView):
    access = PUBLIC
    title = _("Prices at set times")
    introduction = _(
        "Tables 3 and 7 of Regulation 2017/575: the book at 09:30, 11:30, 13:30 and 15:30 UTC, and the trades of the "
        "next two minutes. Times are shown in Milan's. An export has every figure."
    )
    empty_text = QualityView.empty_text
    table_class = type(
        "TimesTable",
        (Table,),
        _identity("quality__")
        | {"at": MomentColumn(verbose_name=_("Time"), format="H:i")}
        | {name: _column(QualityPoint, name, SHOWN_AT_TIMES) for name in (*PRICE_FIGURES, *BOOK_FIGURES)},
    )
    filters_class = _filters("quality__")

    def get_queryset(self) -> QuerySet[QualityPoint]:
        rows = QualityPoint.objects.select_related("quality__instrument")
        return rows.order_by("-quality__day", "quality__instrument__symbol", "at")


class DayView(TemplateView):
    access = PUBLIC
    template_name = "regulatory/quality.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        quality = get_object_or_404(Quality.objects.select_related("instrument"), pk=kwargs["key"])
        instrument, points = quality.instrument, list(quality.points.all())

        def by_time(names: tuple[str, ...]) -> list[tuple[str, list[str]]]:
            return [(label_of(QualityPoint, n), [_words(point, n) for point in points]) for n in names]

        return {
            "title": instrument.name,
            "quality": quality,
            "instrument": instrument,
            "rule": instrument.rules.articles["execution_quality"],
            "published": QualityDay.objects.get(market=instrument.market, day=quality.day),
            "points": points,
            "timed": [
                (_("Prices (table 3)"), by_time(PRICE_FIGURES)),
                (_("The book (table 7)"), by_time(BOOK_FIGURES)),
            ],
            "tables": [
                (heading, [(label_of(Quality, name), _words(quality, name)) for name in names])
                for heading, names in TABLES.items()
            ],
        }


def _words(row: models.Model, name: str) -> str:
    if name == "first_at" and (moment := getattr(row, name)):
        return f"{timezone.localtime(moment):%H:%M:%S}"
    if name == "first_kind":
        return str(dict(Trade.Kind.choices).get(getattr(row, name), getattr(row, name) or NOTHING))
    return field_in_words(row, name) or NOTHING
