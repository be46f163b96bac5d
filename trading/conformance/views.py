from functools import cached_property
from io import BytesIO
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView, View
from django_stubs_ext import StrOrPromise

from membership.admission.queries import own_firm
from membership.queries import FIRM_MANAGERS, FIRM_VIEWERS
from portal.accounts.access import SignedInMixin, only
from portal.accounts.roles import FIRM_ROLES
from portal.rulebook.markets import market_choices
from portal.tables.columns import BadgeColumn, DayColumn, PartyColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.facts import facts_of
from portal.web.forms import set_choices, statement
from trading.conformance.actions import mark, start_test
from trading.conformance.checklist import certificate_of, checklist_of
from trading.conformance.instruments import Script
from trading.conformance.models import ConformanceTest
from trading.conformance.queries import markets_to_test, may_start, tests_for
from trading.fix.address import gateway_address
from trading.fix.models import VENUE_COMP_ID

READERS, STARTERS = only(*FIRM_ROLES, *FIRM_VIEWERS), only(*FIRM_MANAGERS)


class TestTable(Table):
    system = tables.Column(_("System"), linkify=True)
    firm = PartyColumn(_("Firm"), "firm")
    market = tables.Column(_("Market"))
    state = BadgeColumn(_("Status"))
    started_at = DayColumn(verbose_name=_("Started"))
    passed_at = DayColumn(verbose_name=_("Passed"))


class TestFilters(Filters):
    search_fields = ["system", "firm__name"]
    market = django_filters.ChoiceFilter(label=_("Market"), choices=market_choices)
    state = django_filters.ChoiceFilter(label=_("Status"), choices=ConformanceTest.State.choices)


class TestsView(SignedInMixin, ListView):
    access = READERS
    title = _("Conformance tests")
    introduction = _(
        "A system that connects by FIX passes a test before it is used, and before each substantial update."
    )
    empty_text = _("A firm's administrator or compliance officer starts one here.")
    table_class = TestTable
    filters_class = TestFilters

    def get_queryset(self) -> QuerySet[ConformanceTest]:
        return tests_for(self.actor)

    def get_hidden_columns(self) -> list[str]:
        return [] if self.actor.is_staff else ["firm"]

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Start a test"), reverse("conformance_start"))] if may_start(self.actor) else []


class StartForm(forms.Form):
    market = forms.ChoiceField(label=_("Market"), choices=market_choices)
    system = forms.CharField(label=_("Name and version of the system"), max_length=100)
    will_quote = forms.BooleanField(
        label=_("It will enter quotes, as a specialist, market maker or liquidity provider"), required=False
    )
    accepts_terms = statement(_("We accept the general conditions for the supply of the test service."))


class StartView(ActionView):
    access = STARTERS
    form_class = StartForm
    title = _("Start a conformance test")
    submit_label = _("Start")
    success_url: Any = reverse_lazy("conformance_tests")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("You get a FIX session that trades only fictional instruments. Nothing there settles or is published."),
            _("This ends any test in progress on that market, and disables earlier tests' sessions. A pass stands."),
        ]

    def get_initial(self) -> dict[str, Any]:
        return {"market": self.request.GET.get("market")}

    def get_form(self, form_class: Any = None) -> StartForm:
        form = StartForm(**self.get_form_kwargs())
        set_choices(form, "market", [(each.code, each.name) for each in markets_to_test(own_firm(self.actor))])
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse | None:
        firm = own_firm(self.actor)
        assert firm is not None
        terms = {name: data[name] for name in ("market", "system", "will_quote")}
        test, password = start_test(firm, **terms, actor=self.actor)
        self.success_url, session = test.get_absolute_url(), test.session
        logon = {"sender": session.comp_id, "target": VENUE_COMP_ID, "username": session.username, "password": password}
        self.made = {"id": test.pk, "fix": logon}
        # Shown in this response, because carrying it over a redirect would store it.
        context = page_of(test, self.request) | {"password": password}
        return render(self.request, TestView.template_name, context) if self.given is None else None


def page_of(test: ConformanceTest, request: HttpRequest) -> dict[str, Any]:
    return {
        "title": _("Conformance test: %(system)s") % {"system": test.system},
        "test": test,
        "items": checklist_of(test),
        "script": Script(test.rules),
        "target": VENUE_COMP_ID,
        "address": gateway_address(request),
        "facts": facts_of(test, "firm", "market", "will_quote", "started_by", "started_at"),
    }


class TestView(SignedInMixin, TemplateView):
    access = READERS
    template_name = "conformance/test.html"

    @cached_property
    def test(self) -> ConformanceTest:
        return get_object_or_404(tests_for(self.actor), pk=self.kwargs["pk"])

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        mark(self.test)
        # Asked every second. While nothing has changed the page is left alone, with whatever its reader has opened.
        if request.GET.get("shown") == self.test.progress_key:
            return HttpResponse(status=204)
        return render(request, self.template_name, page_of(self.test, request))


class CertificateView(SignedInMixin, View):
    access = READERS

    def get(self, request: HttpRequest, pk: int) -> FileResponse:
        paper = certificate_of(get_object_or_404(tests_for(self.actor), pk=pk, state=ConformanceTest.State.PASSED))
        return FileResponse(BytesIO(paper.content), as_attachment=True, filename=paper.name)
