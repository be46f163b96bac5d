"""Presence by the day and by the month, and who makes a market with no agreement."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from portal.accounts.access import only
from portal.tables.columns import DayColumn, DurationColumn, PartyColumn, PriceColumn, QuantityColumn, TermColumn, badge
from portal.tables.views import DayFilter, Table
from trading.orders.views import FirmListView
from trading.presence.models import Presence
from trading.presence.monitor import WATCHERS, PresenceFilters
from trading.presence.queries import OVERSEERS, by_month, presence_for, unagreed_strategies


class DayTable(Table):
    day = DayColumn(verbose_name=_("Day"))
    firm = PartyColumn(_("Firm"), "firm")
    symbol = tables.Column(_("Symbol"), accessor="instrument__symbol")
    role = TermColumn(_("Role"))
    time_met_us = DurationColumn(_("Time met"))
    time_missed_us = DurationColumn(_("Time missed"))
    percent = PriceColumn(_("Presence, %"))
    target = PriceColumn(_("Target, %"), order_by="target_bp")
    is_met = tables.Column(_("Outcome"))

    def value_is_met(self, record: Presence) -> str:
        if record.left_us:
            return str(_("Met so far") if record.is_met else _("Short so far"))
        return str(_("Met") if record.is_met else _("Not met"))

    def render_is_met(self, record: Presence) -> str:
        return badge(self.value_is_met(record), "good" if record.is_met else "warn" if record.left_us else "bad")


class DayFilters(PresenceFilters):
    day = DayFilter(label=_("Day"))
    is_met = django_filters.TypedChoiceFilter(
        label=_("Outcome"),
        choices=[("", _("Any")), ("yes", _("Met")), ("no", _("Not met"))],
        coerce=lambda text: text == "yes",
    )


class DailyView(FirmListView):
    access = WATCHERS
    title = _("Presence by day")
    introduction = _("Time in a suspension, in exceptional circumstances or under a waiver counts neither way.")
    empty_text = _("A day appears here once a firm has a quoting obligation on it.")
    table_class: type[Table] = DayTable
    filters_class: type[PresenceFilters] = DayFilters

    def get_queryset(self) -> QuerySet[Any]:
        return presence_for(self.actor)

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("By month"), reverse("presence_months"))]


class MonthTable(Table):
    month = tables.DateColumn(format="F Y", verbose_name=_("Month"), attrs={"td": {"class": "nowrap"}})
    firm = tables.Column(_("Firm"), accessor="firm_name")
    symbol = tables.Column(_("Symbol"))
    role = TermColumn(_("Role"))
    days = QuantityColumn(_("Days"))
    days_met = QuantityColumn(_("Days met"))
    month_met_us = DurationColumn(_("Time met"))
    month_missed_us = DurationColumn(_("Time missed"))
    month_percent = PriceColumn(_("Presence, %"))


class MonthFilters(PresenceFilters):
    month = django_filters.DateFilter(
        label=_("Month"), method="in_month", input_formats=["%Y-%m"], widget=forms.TextInput({"type": "month"})
    )

    def in_month(self, queryset: QuerySet[Any], name: str, first: Any) -> QuerySet[Any]:
        return queryset.filter(day__year=first.year, day__month=first.month)


class MonthlyView(DailyView):
    title = _("Presence by month")
    table_class = MonthTable
    filters_class = MonthFilters
    unique_by = ("-month", "firm_name", "symbol", "isin", "role")

    def get_queryset(self) -> QuerySet[Any]:
        return by_month(presence_for(self.actor)).order_by(*self.unique_by)

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("By day"), reverse("presence_days"))]


class StrategiesView(TemplateView):
    access = only(*OVERSEERS)
    template_name = "presence/strategies.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {"rows": unagreed_strategies()}
