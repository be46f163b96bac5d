"""The one list view: search, filters, sorting, paging and export, all held in the URL."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_
from typing import Any

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from portal.tables.export import FORMATS, download
from portal.web.forms import DateField

MOST_EXPORTED = 100_000


class Filters(django_filters.FilterSet):
    """Declare further filters on a subclass. Every word searched for must be in one of `search_fields`."""

    search_fields: Sequence[str] = ()
    q = django_filters.CharFilter(label=_("Search"), method="search", max_length=200)

    def search(self, queryset: QuerySet[Any], name: str, words: str) -> QuerySet[Any]:
        for word in words.split():
            queryset = queryset.filter(
                reduce(or_, (Q(**{f"{field}__icontains": word}) for field in self.search_fields))
            )
        return queryset


class DayFilter(django_filters.DateFilter):
    field_class = DateField


class Table(tables.Table):
    def export_rows(self) -> Iterator[list[object]]:
        """Like `as_values`, but numbers and dates keep their types."""
        columns = [bound for bound in self.columns.iterall() if not bound.column.exclude_from_export]
        yield [str(bound.header) for bound in columns]
        for row in self.rows:
            yield [row.get_cell_value(bound.name) for bound in columns]


class ListView(TemplateView):
    template_name = "tables/list.html"
    title: StrOrPromise
    introduction: StrOrPromise = ""
    # What an empty list tells its reader to do.
    empty_text: StrOrPromise
    table_class: type[Table]
    filters_class: type[Filters]
    per_page = 50
    # For a list that changes as it is watched.
    refresh_seconds = 0
    # What tells one row from another.
    unique_by: Sequence[str] = ("-pk",)
    # Further pages that take its filters, each with the name of its URL.
    more_exports: Sequence[tuple[StrOrPromise, str]] = ()

    def get_queryset(self) -> QuerySet[Any]:
        """Only the rows that the viewer may see."""
        raise NotImplementedError

    def get_hidden_columns(self) -> list[str]:
        return []

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return []

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        filters = self.filters_class(request.GET, self.get_queryset(), request=request)
        rows = filters.qs if filters.is_valid() else filters.queryset.none()
        table = self.table_class(rows, order_by=request.GET.get("sort") or None, exclude=self.get_hidden_columns())
        # Rows that tie would otherwise change places between pages.
        ordered = table.data.data
        table.data.data = ordered.order_by(*(ordered.query.order_by or ordered.model._meta.ordering), *self.unique_by)
        if (extension := request.GET.get("export")) in FORMATS:
            return self._export(table, rows.count(), extension)
        table.request = request
        table.paginator = Paginator(table.rows, self.per_page)
        table.page = table.paginator.get_page(request.GET.get("page"))
        is_filtered = any(request.GET.get(name) for name in filters.filters)
        context = self.get_context_data(table=table, filters=filters, is_filtered=is_filtered)
        if request.headers.get("HX-Target") == "results":
            self.template_name = "tables/results.html"
        return self.render_to_response(context)

    def _export(self, table: Table, count: int, extension: str) -> HttpResponse:
        if count <= MOST_EXPORTED:
            return download(table.export_rows(), slugify(str(self.title)), extension)
        advice = _("An export holds at most %(most)d rows, and this has %(count)d. Narrow it with the filters.")
        messages.error(self.request, advice % {"most": MOST_EXPORTED, "count": count})
        query = self.request.GET.copy()
        del query["export"]
        return redirect(f"{self.request.path}?{query.urlencode()}")
