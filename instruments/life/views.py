from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import F, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from instruments.issuers.queries import APPLICANTS, LISTERS, LISTING_VIEWERS, instruments_in_care_of
from instruments.issuers.views import IssuerActionView
from instruments.life import filing
from instruments.life.forms import OF_INSTRUMENT, OF_ISSUER
from instruments.life.knock_out import knock_out
from instruments.life.overdue import owed_filings
from instruments.models import Filing, Instrument
from portal import clock
from portal.accounts.access import SignedInMixin, only
from portal.accounts.models import User
from portal.rulebook.calendars import ONE_DAY
from portal.tables.columns import DayColumn, QuantityColumn, TermColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.forms import DateField, MomentField, PriceField
from portal.web.vocabulary import choices, term

CARETAKERS = only(*APPLICANTS, *LISTERS)


def filings_for(viewer: User) -> QuerySet[Filing]:
    own = Q(instrument__in=instruments_in_care_of(viewer)) | Q(issuer=viewer.organisation_id or 0)
    return Filing.objects.filter(Q() if viewer.has_role(*LISTING_VIEWERS) else own).select_related(
        "instrument", "issuer"
    )


def receipt(made: Filing) -> str:
    late = _("It was due by %(day)s (%(rule)s), and is recorded as late.") % {
        "day": date_format(made.due_on or made.filed_on),
        "rule": made.rule,
    }
    return f"{_('It is filed.')} {late if made.days_late else ''}".strip()


class CaretakerView(ActionView):
    access = CARETAKERS

    @cached_property
    def instrument(self) -> Instrument:
        return get_object_or_404(instruments_in_care_of(self.actor), isin=self.kwargs["isin"])

    def get_caption(self) -> StrOrPromise:
        return f"{self.instrument.name} · {self.instrument.isin}"

    def get_success_url(self) -> str:
        return str(self.success_url or self.instrument.get_absolute_url())


class FileView(CaretakerView):
    title = _("File technical information")
    submit_label = _("File it, and publish the Notice")

    def get_title(self) -> StrOrPromise:
        return term(self.kwargs["kind"])

    def get_form(self, form_class: Any = None) -> Any:
        if self.kwargs["kind"] not in filing.kinds_for(self.instrument):
            raise Http404
        self.form = OF_INSTRUMENT[self.kwargs["kind"]](instrument=self.instrument, **self.get_form_kwargs())
        return self.form

    def perform(self, data: dict[str, Any]) -> None:
        self.done_message = receipt(filing.file_for_instrument(self.instrument, self.form, actor=self.actor))


class IssuerFileView(IssuerActionView):
    title = _("File annual accounts or a rating")
    submit_label = _("File it")

    def get_title(self) -> StrOrPromise:
        return term(self.kwargs["kind"])

    def get_form(self, form_class: Any = None) -> Any:
        if self.kwargs["kind"] not in OF_ISSUER:
            raise Http404
        self.form = OF_ISSUER[self.kwargs["kind"]](issuer=self.issuer, **self.get_form_kwargs())
        return self.form

    def perform(self, data: dict[str, Any]) -> None:
        self.done_message = receipt(filing.file_for_issuer(self.issuer, self.form, actor=self.actor))


class KnockOutForm(forms.Form):
    at = MomentField(
        label=_("When the level was reached, in Milan's time"),
        help_text=_("To the second."),
    )
    final_value = PriceField(label=_("Final value"), min_value=0, required=False)
    pays_until = DateField(
        label=_("Last day on which the liquidity provider buys it back"),
        required=False,
        help_text=_("If empty, it is delisted at once."),
    )


class KnockOutView(CaretakerView):
    form_class = KnockOutForm
    title = submit_label = _("Report a knock-out")
    done_message = _("Trading has stopped, and a Notice is published.")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("Its orders are cancelled, and so is each contract from that second on. This cannot be undone.")]

    def perform(self, data: dict[str, Any]) -> None:
        knock_out(self.instrument, **data, actor=self.actor)


class FilingTable(Table):
    filed_on = DayColumn(verbose_name=_("Filed"))
    kind = TermColumn(_("Kind"))
    instrument = tables.Column(_("Instrument"), linkify=True, order_by="instrument__symbol")
    issuer = tables.Column(_("Issuer"), order_by="issuer__name")
    due_on = DayColumn(verbose_name=_("Due"))
    days_late = QuantityColumn(_("Days late"), orderable=False)
    rule = tables.Column(_("Article"))


class FilingFilters(Filters):
    search_fields = ["instrument__symbol", "instrument__isin", "issuer__name", "summary"]
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=lambda: choices({**OF_INSTRUMENT, **OF_ISSUER}))
    late = django_filters.ChoiceFilter(label=_("Timing"), choices=[("true", _("Late"))], method="only_late")

    def only_late(self, filings: QuerySet[Filing], name: str, value: str) -> QuerySet[Filing]:
        return filings.filter(filed_on__gt=F("due_on"))


class FilingsView(SignedInMixin, ListView):
    access = only(*APPLICANTS, *LISTING_VIEWERS)
    title = _("Filings")
    empty_text = _("Technical information is filed from an instrument's page, and accounts from the issuer's.")
    table_class = FilingTable
    filters_class = FilingFilters

    def get_queryset(self) -> QuerySet[Filing]:
        return filings_for(self.actor)

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Overdue filings"), reverse("overdue_filings"))] if CARETAKERS.admits(self.actor) else []


class OverdueView(SignedInMixin, TemplateView):
    access = CARETAKERS
    template_name = "instruments/overdue.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {
            "title": _("Overdue filings"),
            "owed": owed_filings(instruments_in_care_of(self.actor), by=clock.today() - ONE_DAY),
        }
