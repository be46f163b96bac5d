"""The page of each measure, and the list of those taken."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.accounts.access import PUBLIC, only
from portal.api.pages import page_and_route
from portal.rulebook.markets import market_choices
from portal.tables.columns import MomentColumn
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.web.actions import ActionView
from trading.control.forms import MEASURES, MeasureForm, TargetForm
from trading.control.models import Intervention
from trading.control.queries import CONTROLLERS, announcements_for
from trading.control.targets import effect_of
from trading.feed.messages import audience_of

CONTROL = only(*CONTROLLERS)


class MeasureView(ActionView):
    access = CONTROL
    template_name = "control/measure.html"
    form_class: type[MeasureForm]
    success_url = reverse_lazy("control")

    def get_caption(self) -> StrOrPromise:
        return _("Market control")

    def get_explanation(self) -> list[StrOrPromise]:
        return [self.form_class.explanation]

    def get_initial(self) -> dict[str, Any]:
        return {name: self.request.GET[name] for name in TargetForm.base_fields if name in self.request.GET}

    def _effect(self, typed: Any) -> list[str]:
        form = self.form_class(typed)
        form.fields["reason"].required = False
        is_whole, data = form.is_valid(), form.cleaned_data
        if "target" not in data:
            return []
        return effect_of(data["target"], form.measure(data) if is_whole else form.sample)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"effect": self._effect(self.request.POST or self.request.GET)}

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.headers.get("HX-Target") == "effect":
            return render(request, "control/effect.html", {"effect": self._effect(request.POST)})
        return super().post(request, *args, **kwargs)

    def perform(self, data: dict[str, Any]) -> None:
        self.done_message = self.form_class.take(data["target"], data, self.actor).text


def measure_urls() -> list[URLPattern]:
    urls = []
    for name, form in MEASURES.items():
        parts = {
            "form_class": type(form.__name__, (TargetForm, form), {}),
            "title": form.title,
            "submit_label": form.title,
        }
        page = type(f"{form.__name__}View", (MeasureView,), parts | {"is_destructive": name in ("suspend", "close")})
        urls += page_and_route(f"control/{name.replace('_', '-')}/", page, f"control_{name}")
    return urls


class AnnouncementTable(Table):
    at = MomentColumn(verbose_name=_("At"))
    market = tables.Column(_("Market"), attrs={"td": {"class": "nowrap"}})
    text = tables.Column(_("Measure"), orderable=False, attrs={"td": {"class": "wrap"}})
    rule = tables.Column(_("Article"), attrs={"td": {"class": "nowrap"}})
    notice = tables.Column(_("Notice"), linkify=True)
    audience = tables.Column(_("Told to"))
    taken_by = tables.Column(_("Taken by"))


class AnnouncementFilters(Filters):
    search_fields = ["text", "rule"]

    market = django_filters.ChoiceFilter(label=_("Market"), choices=market_choices)
    day = DayFilter("at", "date", label=_("Day"))


class AnnouncementsView(ListView):
    access = PUBLIC
    title = _("Announcements")
    empty_text = _("Market control's measures and messages appear here.")
    table_class = AnnouncementTable
    filters_class = AnnouncementFilters

    def _is_control(self) -> bool:
        return CONTROL.admits(self.request.user) and audience_of(self.request.user) == "member"

    def get_hidden_columns(self) -> list[str]:
        return [] if self._is_control() else ["audience", "taken_by"]

    def get_queryset(self) -> QuerySet[Intervention]:
        found = Intervention.objects.all() if self._is_control() else announcements_for(audience_of(self.request.user))
        return found.select_related("notice", "taken_by")
