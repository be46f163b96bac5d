"""The public list of every article, and what the product does about it."""

from typing import Any

import django_tables2 as tables
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from portal.accounts.access import PUBLIC
from portal.coverage.articles import all_texts
from portal.coverage.forms import SearchForm
from portal.coverage.report import Row, Status, all_rows, count_by_text
from portal.tables.columns import badge
from portal.tables.export import FORMATS
from portal.tables.views import ListView, Table


class ArticleTable(Table):
    citation = tables.Column(_("Article"), "article__citation", attrs={"td": {"class": "nowrap"}})
    subject = tables.Column(_("Subject"))
    status = tables.Column(_("Status"))
    evidence = tables.TemplateColumn(
        template_name="coverage/evidence.html", verbose_name=_("Notes and tests"), exclude_from_export=True
    )
    note = tables.Column(_("Note"), "shown_note", visible=False)
    tests = tables.Column(_("Tests"), visible=False)

    def render_status(self, record: Row) -> str:
        return badge(record.status.label, record.tone)

    def value_status(self, record: Row) -> str:
        return str(record.status.label)

    def value_tests(self, record: Row) -> str:
        return "\n".join(record.tests)


class CoverageView(ListView):
    """Its rows are no queryset, so it takes only the list's template and export."""

    access = PUBLIC
    template_name = "coverage/articles.html"
    title = _("Rule coverage")
    empty_text = ""
    per_page = 100

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = SearchForm(request.GET)
        rows = form.rows() if form.is_valid() else []
        table = ArticleTable(rows, orderable=False)
        if (extension := request.GET.get("export")) in FORMATS:
            return self._export(table, len(rows), extension)
        table.request = request
        table.paginate(per_page=self.per_page)
        table.page = table.paginator.get_page(request.GET.get("page"))
        if request.headers.get("HX-Target") == "results":
            self.template_name = "tables/results.html"
        totals = [
            (name, gettext(all_texts().titles[name]), [(status, counts[status]) for status in Status])
            for name, counts in count_by_text(all_rows()).items()
        ]
        context = {"table": table, "filters": {"form": form}, "is_filtered": True}
        return self.render_to_response(self.get_context_data(**context, totals=totals, statuses=Status.labels))
