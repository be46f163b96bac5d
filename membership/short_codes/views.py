from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template import Context
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views import View
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from membership.firms.views import FIRM_PAGES, FirmMixin
from membership.short_codes import actions, forms, uploads
from membership.short_codes.importer import COLUMNS, Pair
from membership.short_codes.models import ShortCode, ShortCodeImport
from portal.accounts.access import SIGNED_IN, only
from portal.tables.columns import ActionColumn, DayColumn
from portal.tables.export import download
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.web.actions import ActionView

WRITERS, READERS = only(*actions.WRITERS), only(*actions.LONG_CODE_READERS)
PROBLEMS_PER_PAGE = 1000


def in_force_on(codes: QuerySet[ShortCode], name: str, day: Any) -> QuerySet[ShortCode]:
    return codes.filter(Q(until=None) | Q(until__gt=day), since__lte=day)


class ShortCodeTable(Table):
    short_code = tables.Column(_("Short code"))
    kind = tables.Column(_("Stands for"))
    since = DayColumn(verbose_name=_("In force from"))
    until = DayColumn(verbose_name=_("Retired"))
    links = ActionColumn("membership/short_code_links.html")


class ShortCodeFilters(Filters):
    search_fields = ["short_code"]
    kind = django_filters.ChoiceFilter(label=_("Stands for"), choices=ShortCode.Kind.choices)
    day = DayFilter(label=_("In force on"), method=in_force_on)


class ShortCodesView(FirmMixin, ListView):
    access = FIRM_PAGES
    template_name = "membership/short_codes.html"
    title = _("Short codes")
    introduction = _(
        "Orders carry these, on every market. The long codes behind them are personal data: "
        "only the compliance officer and supervision can read one, and each reading is audited."
    )
    empty_text = _("Add one, or upload a file of them.")
    table_class = ShortCodeTable
    filters_class = ShortCodeFilters

    def get_queryset(self) -> QuerySet[ShortCode]:
        return ShortCode.objects.filter(firm=self.firm).defer("long_code")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        pages = [
            (_("Upload a file"), "short_codes_upload", WRITERS),
            (_("Add one"), "short_code_add", WRITERS),
            (_("Download with long codes"), "long_codes", READERS),
        ]
        return [
            (label, reverse(name, args=[self.firm.pk])) for label, name, access in pages if access.admits(self.actor)
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        latest = ShortCodeImport.objects.filter(firm=self.firm).defer("content", "problems")[:5]
        rights = {"may_write": WRITERS.admits(self.actor), "may_read": READERS.admits(self.actor)}
        kwargs["table"].context = Context(rights)
        return super().get_context_data(**kwargs) | {"firm": self.firm, "uploads": latest}


class ShortCodeActionView(FirmMixin, ActionView):
    access = WRITERS

    @cached_property
    def code(self) -> ShortCode:
        return get_object_or_404(ShortCode, firm=self.firm, pk=self.kwargs["id"])

    def get_caption(self) -> StrOrPromise:
        return f"{self.firm} · {ShortCodesView.title}"

    def get_success_url(self) -> str:
        return str(self.success_url or reverse("short_codes", args=[self.firm.pk]))


class AddView(ShortCodeActionView):
    form_class = forms.PairForm
    title = _("Add a short code")
    done_message = _("The short code is registered.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("It is in force at once. Neither code can ever be given another partner.")]

    def perform(self, data: dict[str, Any]) -> None:
        actions.add_short_code(self.firm, Pair(**data), actor=self.actor)


class RetireView(ShortCodeActionView):
    submit_label = _("Retire it")
    done_message = _("The short code is retired.")
    is_destructive = True

    def get_title(self) -> StrOrPromise:
        return _("Retire the short code %(code)s") % {"code": self.code}

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("New orders that carry it are refused. Those on the book stay.")]

    def perform(self, data: dict[str, Any]) -> None:
        actions.retire_short_code(self.code, actor=self.actor)


class LongCodeView(ShortCodeActionView):
    access = READERS
    form_class = forms.ReadingForm
    submit_label = _("Show it")

    def get_title(self) -> StrOrPromise:
        return _("Long code of %(code)s") % {"code": self.code}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        code = actions.read_long_codes(self.firm, self.code.short_code, **data, actor=self.actor)[0]
        context = {
            "title": self.get_title(),
            "caption": self.get_caption(),
            "code": code,
            "back": self.get_success_url(),
        }
        return _unstored(render(self.request, "membership/long_code.html", context))


class LongCodesView(ShortCodeActionView):
    access = READERS
    form_class = forms.ReadingForm
    title = _("Download with long codes")
    submit_label = _("Download")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        codes = actions.read_long_codes(self.firm, None, **data, actor=self.actor)
        header = [*(names[0] for names in COLUMNS.values()), "Since", "Retired"]
        return _unstored(download([header, *codes.values_list(*COLUMNS, "since", "until")], "short-codes", "csv"))


def _unstored(response: HttpResponse) -> HttpResponse:
    response["Cache-Control"] = "no-store"
    return response


class UploadView(ShortCodeActionView):
    template_name = "membership/short_codes_upload.html"
    form_class = forms.FileForm
    title = _("Upload short codes")
    submit_label = _("Upload")

    def perform(self, data: dict[str, Any]) -> None:
        self.success_url = uploads.upload_short_codes(self.firm, data["file"], actor=self.actor).get_absolute_url()


class TemplateFileView(View):
    access = SIGNED_IN

    def get(self, request: HttpRequest) -> HttpResponse:
        return download([[names[0] for names in COLUMNS.values()]], "short-codes-template", "csv")


class ImportView(FirmMixin, TemplateView):
    access = FIRM_PAGES
    template_name = "membership/short_code_import.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        batch = get_object_or_404(ShortCodeImport.objects.defer("content"), firm=self.firm, pk=kwargs["id"])
        done, total = uploads.progress_of(batch)
        problems = Paginator(batch.problems, PROBLEMS_PER_PAGE).get_page(self.request.GET.get("page"))
        page = {"firm": self.firm, "batch": batch, "outcome": uploads.outcome_of(batch), "problems": problems}
        return page | {"done": done, "total": total, "may_write": WRITERS.admits(self.actor)}
