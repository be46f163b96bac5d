"""The announcements that the detectors know of, and each day's order-to-trade ratios."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SignedInMixin
from portal.accounts.models import User
from portal.rulebook.markets import market_choices
from portal.tables.columns import DayColumn, MomentColumn, PartyColumn, PriceColumn, QuantityColumn
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.forms import MomentField
from trading.replay.book_views import NamedInstrumentField
from trading.surveillance.access import RATIO_READERS, SURVEILLANCE
from trading.surveillance.detectors.announcements import record_announcement
from trading.surveillance.detectors.models import Announcement, OrderRatio


class AnnouncementTable(Table):
    at = MomentColumn(verbose_name=_("Made public"))
    symbol = tables.Column(_("Instrument"), accessor="instrument__symbol")
    headline = tables.Column(_("Headline"))
    notice = tables.Column(_("Notice"), linkify=True)
    recorded_by = tables.Column(_("Recorded by"), order_by="recorded_by__name")
    is_watched = tables.Column(_("Reaction"))

    def render_is_watched(self, value: bool) -> StrOrPromise:
        return _("Being watched") if value else _("Checked")


class AnnouncementFilters(Filters):
    search_fields = ["instrument__symbol", "instrument__isin", "headline"]


class AnnouncementsView(ListView):
    access = SURVEILLANCE
    title = _("Issuers' announcements")
    introduction = _(
        "The trading before each is checked. Filings and takeover bids arrive by themselves. "
        "Record any news that was published elsewhere."
    )
    empty_text = _("An announcement appears within a minute of its Notice.")
    table_class = AnnouncementTable
    filters_class = AnnouncementFilters

    def get_queryset(self) -> QuerySet[Announcement]:
        return Announcement.objects.select_related("instrument", "notice", "recorded_by")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Record an announcement"), reverse("issuer_announcement_new"))]


class AnnouncementForm(forms.Form):
    instrument = NamedInstrumentField()
    at = MomentField(label=_("When it was made public"))
    headline = forms.CharField(label=_("Headline"), max_length=300)


class RecordAnnouncementView(ActionView):
    access = SURVEILLANCE
    form_class = AnnouncementForm
    title = submit_label = _("Record an announcement")
    done_message = _("It is recorded. The trading before it is being checked.")

    def get_success_url(self) -> str:
        return reverse("issuer_announcements")

    def perform(self, data: dict[str, Any]) -> None:
        record_announcement(**data, actor=self.actor)


def ratios_for(viewer: User) -> QuerySet[OrderRatio]:
    rows = OrderRatio.objects.select_related("firm", "instrument")
    return rows if viewer.is_staff else rows.filter(firm=viewer.organisation_id or 0)


class RatioTable(Table):
    day = DayColumn(verbose_name=_("Day"))
    firm = PartyColumn(_("Firm"), "firm")
    symbol = tables.Column(_("Instrument"), accessor="instrument__symbol")
    orders = QuantityColumn(_("Orders"))
    contracts = QuantityColumn(_("Contracts"))
    ratio = PriceColumn(_("Ratio"), orderable=False)
    most = QuantityColumn(_("Limit"))
    allowance = QuantityColumn(_("Allowance"))
    excess = QuantityColumn(_("Excess"), orderable=False)
    per_order = PriceColumn(_("Each, in euro"))
    fee = PriceColumn(_("Fee, in euro"))
    rule = tables.Column(_("Article"), attrs={"td": {"class": "nowrap"}})


class RatioFilters(Filters):
    search_fields = ["instrument__symbol", "instrument__isin", "firm__name"]
    market = django_filters.ChoiceFilter(label=_("Market"), choices=market_choices)
    day = DayFilter(label=_("Day"))
    fee = django_filters.ChoiceFilter(
        label=_("Fee"), choices=[("due", _("With a fee"))], method=lambda rows, name, value: rows.filter(fee__gt=0)
    )


class RatiosView(SignedInMixin, ListView):
    access = RATIO_READERS
    title = _("Order-to-trade ratios")
    introduction = _(
        "Each order, change and side of a quote counts once. The allowance is the limit times the contracts, or the "
        "market's free orders if those are more. Each order beyond it bears a fee, up to a cap for the firm's day "
        "on that market."
    )
    empty_text = _("A day's figures appear when its market has closed.")
    table_class = RatioTable
    filters_class = RatioFilters

    def get_queryset(self) -> QuerySet[OrderRatio]:
        return ratios_for(self.actor)

    def get_hidden_columns(self) -> list[str]:
        return [] if self.actor.is_staff else ["firm"]
