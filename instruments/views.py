from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from instruments import actions
from instruments.models import Instrument
from instruments.terms.fields import CHANGEABLE, label_of, term_in_words, unused_terms
from membership.events import member_orders
from portal import clock
from portal.accounts.access import PUBLIC, only
from portal.rulebook.markets import all_markets, market_choices
from portal.tables.columns import BadgeColumn, DayColumn, QuantityColumn, TermColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.forms import ReasonForm
from portal.web.vocabulary import choices

LISTERS = only(*actions.LISTERS)
SUSPENDERS = only(*actions.SUSPENDERS)


def class_choices() -> list[tuple[str, str]]:
    return choices(dict.fromkeys(name for market in all_markets().values() for name in market.classes))


class InstrumentTable(Table):
    symbol = tables.Column(_("Symbol"), linkify=True)
    name = tables.Column(_("Name"))
    isin = tables.Column(_("ISIN"))
    market = tables.Column(_("Market"))
    instrument_class = TermColumn(_("Class"))
    lot = QuantityColumn(_("Lot"))
    first_day = DayColumn(verbose_name=_("First day"))
    status = BadgeColumn(_("Status"))


class InstrumentFilters(Filters):
    search_fields = ["symbol", "name", "isin"]
    market = django_filters.ChoiceFilter(label=_("Market"), choices=market_choices)
    instrument_class = django_filters.ChoiceFilter(label=_("Class"), choices=class_choices)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Instrument.Status.choices)


class InstrumentsView(ListView):
    access = PUBLIC
    title = _("Instruments")
    empty_text = _("Listing staff admit instruments by uploading a list.")
    table_class = InstrumentTable
    filters_class = InstrumentFilters

    def get_queryset(self) -> QuerySet[Instrument]:
        return Instrument.objects.all()

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Upload a list"), reverse("listing_upload"))] if LISTERS.admits(self.request.user) else []


class InstrumentView(TemplateView):
    access = PUBLIC
    template_name = "instruments/instrument.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        instrument = get_object_or_404(Instrument, isin=kwargs["isin"])
        unused = unused_terms(instrument.rules, on=clock.today())
        terms = [(label_of(name), term_in_words(instrument, name)) for name in CHANGEABLE if name not in unused]
        return {
            "instrument": instrument,
            "terms": [(label, words) for label, words in terms if words],
            "notices": instrument.notices.defer("body", "annex"),
            "may_suspend": SUSPENDERS.admits(self.request.user),
            "may_delist": LISTERS.admits(self.request.user),
        }


class StatusView(ActionView):
    access = SUSPENDERS
    form_class: Any = ReasonForm
    done_message = _("Done, and announced in a Notice.")

    @cached_property
    def instrument(self) -> Instrument:
        return get_object_or_404(Instrument, isin=self.kwargs["isin"])

    @property
    def order_count(self) -> int:
        return member_orders.get().count(isin=self.instrument.isin)

    def get_caption(self) -> StrOrPromise:
        return f"{self.instrument.name} · {self.instrument.isin}"

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("This takes effect at once. The reason is published in a Notice.")]

    def get_success_url(self) -> str:
        return self.instrument.get_absolute_url()


class SuspendView(StatusView):
    title = submit_label = _("Suspend trading")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        effect = ngettext(
            "New orders are refused. The %(count)d resting order stays, and can be cancelled.",
            "New orders are refused. The %(count)d resting orders stay, and can be cancelled.",
            count := self.order_count,
        )
        return [effect % {"count": count}, *super().get_explanation()]

    def perform(self, data: dict[str, Any]) -> None:
        actions.suspend_instrument(self.instrument, **data, actor=self.actor)


class ResumeView(StatusView):
    title = submit_label = _("Resume trading")

    def perform(self, data: dict[str, Any]) -> None:
        actions.resume_instrument(self.instrument, **data, actor=self.actor)


class DelistView(StatusView):
    access = LISTERS
    title = submit_label = _("Delist")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        effect = ngettext(
            "Trading ends, and the %(count)d resting order is cancelled. Past contracts still settle.",
            "Trading ends, and the %(count)d resting orders are cancelled. Past contracts still settle.",
            count := self.order_count,
        )
        return [effect % {"count": count}, *super().get_explanation()]

    def perform(self, data: dict[str, Any]) -> None:
        actions.delist_instrument(self.instrument, **data, actor=self.actor)
