from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.conf import settings
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers

from portal.accounts.access import PUBLIC, only
from portal.rates.actions import LOADERS, load_rates
from portal.rates.models import Rate
from portal.tables.columns import DayColumn, PriceColumn
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.web.actions import ActionView


class RateTable(Table):
    day = DayColumn(verbose_name=_("Day"))
    currency = tables.Column(_("Currency"))
    per_euro = PriceColumn(_("For one euro"))


class RateFilters(Filters):
    search_fields = ["currency"]
    day = DayFilter(label=_("Day"))


class RatesView(ListView):
    access = PUBLIC
    title = _("Exchange rates")
    introduction = _(
        "The European Central Bank's reference rates. A contract takes that of the last fixing before its day."
    )
    empty_text = _("Staff load them from the ECB's files.")
    table_class = RateTable
    filters_class = RateFilters

    def get_queryset(self) -> QuerySet[Rate]:
        return Rate.objects.all()

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Load rates"), reverse("rates_load"))] if LoadView.access.admits(self.request.user) else []


class LoadForm(forms.Form):
    file = forms.FileField(
        label=_("The ECB's file"),
        max_length=200,
        help_text=_("Its XML, or the CSV of one day or of the history, zipped or not."),
    )
    replaces = forms.BooleanField(label=_("Replace stored rates that differ"), required=False)


class LoadView(ActionView):
    access = only(*LOADERS)
    form_class = LoadForm
    title = submit_label = _("Load rates")

    def get_success_url(self) -> str:
        return reverse("rates")

    def perform(self, data: dict[str, Any]) -> None:
        count = load_rates(
            data["file"].read(settings.MAX_UPLOAD_BYTES + 1), replaces=data["replaces"], actor=self.actor
        )
        self.done_message = _("Rates that are new or changed: %(count)d.") % {"count": count}


class RateSerializer(serializers.ModelSerializer[Rate]):
    class Meta:
        model = Rate
        fields = ["day", "currency", "per_euro"]


class RateApiFilters(django_filters.FilterSet):
    currency = django_filters.CharFilter()
    day = django_filters.DateFilter(input_formats=["%Y-%m-%d"])


@extend_schema_view(get=extend_schema(summary="List the ECB's reference rates"))
class RatesApi(generics.ListAPIView[Rate]):
    access = PUBLIC
    queryset = Rate.objects.all()
    serializer_class = RateSerializer
    filterset_class = RateApiFilters
    ordering = "-id"
