"""The public's pages of each market's prices, and of one instrument's trades."""

from decimal import Decimal
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import DecimalField, QuerySet
from django.db.models.fields.json import KT
from django.db.models.functions import Cast
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from instruments.models import Instrument
from portal.accounts.access import PUBLIC
from portal.rulebook.markets import market_choices
from portal.tables.columns import MomentColumn, PriceColumn, QuantityColumn, badge
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.templatetags import figures
from portal.web.vocabulary import choices, term
from trading.engine.rules import PHASES
from trading.feed.history import tape_of
from trading.feed.models import BookSummary
from trading.orders.models import AMOUNT, Trade
from trading.orders.views import InstrumentMixin


class MarketTable(Table):
    symbol = tables.Column(_("Symbol"), accessor="instrument__symbol", linkify=("screen", [tables.A("pk")]))
    name = tables.Column(_("Name"), accessor="instrument__name")
    phase = tables.Column(_("Phase"))
    best_bid = PriceColumn(_("Bid"))
    best_ask = PriceColumn(pgettext_lazy("side of a book", "Offer"))
    last_price = PriceColumn(_("Last"))
    reference_price = PriceColumn(_("Reference"))
    trade_count = QuantityColumn(_("Trades"))
    volume = QuantityColumn(_("Volume"))
    turnover = PriceColumn(_("Turnover"))
    currency = tables.Column(_("Currency"), accessor="instrument__currency")

    def render_phase(self, value: str, record: BookSummary) -> str:
        return badge(term(value), record.tone)

    def value_phase(self, value: str) -> str:
        return term(value)


class MarketFilters(Filters):
    search_fields = ["instrument__symbol", "instrument__name", "instrument__isin"]
    market = django_filters.ChoiceFilter("instrument__market", label=_("Market"), choices=market_choices)
    phase = django_filters.ChoiceFilter(label=_("Phase"), choices=lambda: choices(PHASES))


class MarketsView(ListView):
    access = PUBLIC
    title = _("Market prices")
    introduction = _("Open an instrument for its depth, chart and trades. The totals are of trades on the book.")
    empty_text = _("An instrument appears here once it has a book.")
    table_class = MarketTable
    filters_class = MarketFilters
    refresh_seconds = 5

    def get_queryset(self) -> QuerySet[BookSummary]:
        figure = {name: Cast(KT(f"detail__{name}"), DecimalField(**AMOUNT)) for name in ("reference_price", "turnover")}
        volume = Cast(KT("detail__volume"), DecimalField(max_digits=30, decimal_places=0))
        live = BookSummary.objects.exclude(instrument__status=Instrument.Status.DELISTED).select_related("instrument")
        return live.defer("detail").annotate(**figure, volume=volume).order_by("instrument__symbol")


class TapeTable(Table):
    id = tables.Column(_("Trade"))
    executed_at = MomentColumn(verbose_name=_("Executed"))
    price = PriceColumn(_("Price"))
    qty = QuantityColumn(_("Quantity"))
    kind = tables.Column(_("Made by"))
    is_cancelled = tables.Column(_("Status"))
    corrected_from = PriceColumn(_("Corrected from"), orderable=False)
    responses = tables.Column(_("Responses to its request"), orderable=False)

    def render_is_cancelled(self, record: Trade) -> str:
        return badge(record.get_status_display(), record.tone)

    def value_is_cancelled(self, record: Trade) -> str:
        return record.get_status_display()

    def render_responses(self, value: dict[str, Any]) -> str:
        if value["average_price"]:
            return _("Average %(price)s") % {"price": figures.price(Decimal(value["average_price"]))}
        return "; ".join(f"{term(side)} {figures.quantity(qty)} @ {price}" for side, price, qty in value["responses"])


class TapeFilters(Filters):
    search_fields = ["id"]
    day = DayFilter("trade_date", label=_("Day"))
    kind = django_filters.ChoiceFilter(label=_("Made by"), choices=Trade.Kind.choices)


class TapeView(InstrumentMixin, ListView):
    access = PUBLIC
    empty_text = _("A trade appears here once it is published.")
    table_class = TapeTable
    filters_class = TapeFilters

    def get_queryset(self) -> QuerySet[Trade]:
        self.title = _("Trades in %(symbol)s") % {"symbol": self.instrument.symbol}
        return tape_of(self.instrument.isin)
