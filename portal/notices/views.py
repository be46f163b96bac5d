from typing import Any

import django_filters
import django_tables2 as tables
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views import View
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from portal.accounts.access import PUBLIC
from portal.files.letters import Block, as_pdf
from portal.language.phrases import in_english
from portal.notices.models import Notice
from portal.rulebook.markets import market_choices
from portal.tables.columns import MomentColumn
from portal.tables.export import download
from portal.tables.views import Filters, ListView, Table
from portal.web.facts import in_words

ROWS_PER_PAGE = 500
MOST_IN_PDF = 300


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

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Atom feed"), reverse("notices_feed"))]


class NoticeView(TemplateView):
    access = PUBLIC
    template_name = "notices/notice.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        notice = get_object_or_404(Notice, **kwargs)
        return {
            "notice": notice,
            "rows": Paginator(notice.annex[1:], ROWS_PER_PAGE).get_page(self.request.GET.get("page")),
        }


class PdfView(View):
    access = PUBLIC

    def get(self, request: HttpRequest, year: int, number: int) -> HttpResponse:
        notice = get_object_or_404(Notice, year=year, number=number)
        facts = [
            _("Notice %(notice)s") % {"notice": notice},
            in_words(notice.published_at),
            notice.get_market_display(),
            notice.rule,
        ]
        blocks: list[Block] = [" · ".join(map(str, facts)), notice.body]
        header, *rows = notice.annex or [[]]
        for row in rows[:MOST_IN_PDF]:
            blocks.append(
                (row[0], "; ".join(f"{name}: {cell}" for name, cell in zip(header[1:], row[1:], strict=True) if cell))
            )
        if len(rows) > MOST_IN_PDF:
            rest = _("The annex has %(count)d rows, and these are the first %(most)d. Its CSV file has them all.")
            blocks.append(rest % {"count": len(rows), "most": MOST_IN_PDF})
        pdf = as_pdf(f"notice-{number}-{year}", notice.title, blocks)
        return HttpResponse(
            pdf.content, pdf.content_type, headers={"Content-Disposition": f'inline; filename="{pdf.name}"'}
        )


class AnnexView(View):
    access = PUBLIC

    @in_english()
    def get(self, request: HttpRequest, year: int, number: int) -> HttpResponse:
        return download(get_object_or_404(Notice, year=year, number=number).annex, f"notice-{number}-{year}", "csv")
