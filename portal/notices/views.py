from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from portal.accounts.access import PUBLIC
from portal.notices.models import Notice
from portal.rulebook.markets import market_choices
from portal.tables.columns import MomentColumn
from portal.tables.views import Filters, ListView, Table


class NoticeTable(Table):
    number = tables.Column(_("Number"), order_by=("year", "number"))
    published_at = MomentColumn(verbose_name=_("Published"))
    market = tables.Column(_("Market"))
    title = tables.Column(_("Title"), linkify=True)

    def render_number(self, record: Notice) -> str:
        return str(record)


class NoticeFilters(Filters):
    search_fields = ["title", "body", "annex"]
    market = django_filters.ChoiceFilter(label=_("Market"), choices=market_choices)


class NoticesView(ListView):
    access = PUBLIC
    title = _("Notices")
    empty_text = _("The venue announces admissions, suspensions and other changes here.")
    table_class = NoticeTable
    filters_class = NoticeFilters

    def get_queryset(self) -> QuerySet[Notice]:
        return Notice.objects.defer("body", "annex")


class NoticeView(TemplateView):
    access = PUBLIC
    template_name = "notices/notice.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {"notice": get_object_or_404(Notice, **kwargs)}
