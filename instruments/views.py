"""The public directory, and an instrument's own page."""

from collections.abc import Iterator
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Prefetch, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from instruments.exits.actions import can_be_kept, market_above
from instruments.issuers.queries import APPLICANTS, instruments_in_care_of
from instruments.life.filing import kinds_for
from instruments.life.forewarning import takes_warnings
from instruments.life.knock_out import can_be_knocked_out
from instruments.life.labels import can_be_labelled
from instruments.lists import export
from instruments.models import Filing, Instrument, Offer
from instruments.offers.actions import offer_facts
from instruments.providers.queries import standing
from instruments.status_views import LISTERS, SUSPENDERS
from instruments.terms.fields import CHANGEABLE, class_choices, label_of, term_in_words, used_terms
from portal import clock
from portal.accounts.access import PUBLIC, SignedInMixin, Visitor, only
from portal.accounts.models import User
from portal.notices.models import Notice
from portal.rulebook.markets import all_markets, market_choices
from portal.tables.columns import BadgeColumn, DayColumn, PriceColumn, QuantityColumn, TermColumn
from portal.tables.views import MOST_EXPORTED, DayFilter, Filters, ListView, Table
from portal.web.facts import facts_of, in_words
from portal.web.vocabulary import choices, term

Status = Instrument.Status
MOST_NAMED = 200
SHOWN = (
    "instrument_class",
    "currency",
    *(name for name in CHANGEABLE if name not in ("name", "issuer", "kid_url")),
    "route",
)
DATES = ("first_day", "suspended_on", "knocked_out_at", "delists_on", "delisting_rule", "guarantor_name", "pool_factor")


class InstrumentTable(Table):
    symbol = tables.Column(_("Symbol"), linkify=True)
    name = tables.Column(_("Name"))
    isin = tables.Column(_("ISIN"))
    market = tables.Column(_("Market"))
    instrument_class = TermColumn(_("Class"))
    lot = QuantityColumn(_("Lot"))
    first_day = DayColumn(verbose_name=_("First day"))
    maturity = DayColumn(verbose_name=_("Maturity"))
    status = BadgeColumn(_("Status"))
    # These are only exported, under the names that an upload reads.
    currency = tables.Column(_("Currency"), visible=False)
    admission_price = PriceColumn(_("Reference price"), visible=False)
    ems = QuantityColumn(_("EMS"), visible=False)
    tick_band = tables.Column(_("Tick band"), visible=False)
    segment = TermColumn(_("Segment"), visible=False)
    limit_category = TermColumn(_("Limit category"), visible=False)
    issuer_name = tables.Column(_("Issuer"), visible=False)
    issuer_lei = tables.Column(_("Issuer's LEI"), visible=False)
    cfi = tables.Column(_("CFI code"), visible=False)


class InstrumentFilters(Filters):
    search_fields = ["symbol", "name", "isin", "issuer_name", "underlying"]
    market = django_filters.ChoiceFilter(label=_("Market"), choices=market_choices)
    instrument_class = django_filters.ChoiceFilter(label=_("Class"), choices=class_choices)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Status.choices)
    only = django_filters.ChoiceFilter(
        label=_("Only"),
        method="narrow",
        choices=lambda: [
            *choices(["green", "social"]),
            ("no_price", _("With no price yet")),
            ("incomplete", _("Lacking an LEI or a CFI code")),
        ],
    )
    # The calendar links to these.
    first_day = DayFilter(label=_("First day"))
    delists_on = DayFilter(label=_("Delisted from"))
    event_on = DayFilter("events__day", label=_("With an event on"), distinct=True)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("first_day", "delists_on", "event_on"):
            if not self.data.get(name):
                del self.filters[name]

    def narrow(self, instruments: QuerySet[Instrument], name: str, value: str) -> QuerySet[Instrument]:
        if value == "incomplete":
            return export.left_out(instruments)
        return instruments.filter(**{"admission_price": None} if value == "no_price" else {"labels__contains": [value]})


class InstrumentsView(ListView):
    access = PUBLIC
    title: StrOrPromise = _("Instruments")
    empty_text = _("An instrument appears here once the venue has admitted it.")
    table_class = InstrumentTable
    filters_class = InstrumentFilters
    more_exports = [(_("Export auth.017"), "instruments_report")]

    def get_queryset(self) -> QuerySet[Instrument]:
        return Instrument.objects.all()

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        if not LISTERS.admits(self.request.user):
            return []
        grouped = [market for market in all_markets().values() if market.option("specialist_groups", on=clock.today())]
        groups = _("Revise the specialists' groups of %(market)s")
        return [
            (_("Upload a list"), reverse("listing_upload")),
            *((groups % {"market": each.name}, reverse("listing_groups", args=[each.code])) for each in grouped),
        ]


class OwnInstrumentsView(SignedInMixin, InstrumentsView):
    access = only(*APPLICANTS)
    title = _("Our instruments")
    introduction = _("Open one to file information about it, or to ask for its delisting.")
    more_exports = []

    def get_queryset(self) -> QuerySet[Instrument]:
        return instruments_in_care_of(self.actor)


class ReportView(TemplateView):
    """Names the instruments that the report leaves out, before it is downloaded."""

    access = PUBLIC
    template_name = "instruments/report.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        filters = InstrumentFilters(request.GET, Instrument.objects.all())
        found = filters.qs if filters.is_valid() else Instrument.objects.none()
        missing = export.left_out(found)
        count = found.count() - missing.count()
        if "download" in request.GET and 0 < count <= MOST_EXPORTED:
            return report_response(found)
        context = {
            "title": _("Reference data report"),
            "count": count,
            "most": MOST_EXPORTED,
            "missing": missing[:MOST_NAMED],
            "missing_count": missing.count(),
        }
        return self.render_to_response(context)


def report_response(instruments: QuerySet[Instrument]) -> HttpResponse:
    disposition = content_disposition_header(True, f"auth.017-{clock.today()}.xml")
    return HttpResponse(
        export.to_auth017(instruments, on=clock.today()),
        "application/xml",
        headers={"Content-Disposition": disposition},
    )


def _buttons(instrument: Instrument, user: Visitor, cares: bool) -> Iterator[tuple[StrOrPromise, str]]:
    offer, is_lister, is_staff = instrument.offer, LISTERS.admits(user), SUSPENDERS.admits(user)
    above = market_above(instrument)
    pages: list[tuple[StrOrPromise, str, object]] = [
        (_("Change the terms") if instrument.admission_price else _("Enter its price"), "instrument_terms", is_staff),
        (_("Suspend trading"), "instrument_suspend", is_staff and instrument.status == Status.LISTED),
        (_("Resume trading"), "instrument_resume", is_staff and instrument.status == Status.SUSPENDED),
        (
            _("Warn the venue of coming news"),
            "instrument_forewarn",
            cares and not is_lister and takes_warnings(instrument),
        ),
        (_("Report a knock-out"), "instrument_knock_out", cares and can_be_knocked_out(instrument)),
        (
            _("Ask for its delisting"),
            "instrument_request_delisting",
            cares and not is_lister and not instrument.is_delisting_decided,
        ),
        (
            _("Conclude the distribution"),
            "instrument_conclude",
            is_lister and offer and offer.kind == Offer.Kind.DISTRIBUTION,
        ),
        (
            _("Open a takeover book"),
            "instrument_takeover",
            is_lister and not offer and Offer.Kind.TAKEOVER in instrument.rules.articles,
        ),
        (_("Change its green or social label"), "instrument_labels", is_lister and can_be_labelled(instrument)),
        (_("Keep it listed until maturity"), "instrument_keep", is_lister and can_be_kept(instrument)),
        (_("Transfer it to %(market)s") % {"market": above and above.name}, "instrument_transfer", is_lister and above),
        (_("Delist"), "instrument_delist", is_lister),
    ]
    return ((label, reverse(name, args=[instrument.isin])) for label, name, applies in pages if applies)


def documents_of(instrument: Instrument) -> list[tuple[StrOrPromise, str]]:
    of_issuer = Filing.objects.filter(issuer=instrument.issuer_id or 0, instrument=None)
    filings = (instrument.filings.all() | of_issuer).filter(details__has_key="url")[:20]
    found = [(_("Admission document"), instrument.document_url), (_("Key information document"), instrument.kid_url)]
    found += [(_("The issuer's disclosures"), instrument.issuer.website)] if instrument.issuer else []
    return [
        *(each for each in found if each[1]),
        *((f"{term(each.kind)}, {in_words(each.day)}", each.details["url"]) for each in filings),
    ]


class InstrumentView(TemplateView):
    access = PUBLIC
    template_name = "instruments/instrument.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        instrument, user = get_object_or_404(Instrument, isin=kwargs["isin"]), self.request.user
        is_live = instrument.status != Status.DELISTED
        cares = isinstance(user, User) and instruments_in_care_of(user).filter(pk=instrument.pk).exists()
        terms = [
            (label_of(name), term_in_words(instrument, name))
            for name in used_terms(instrument.rules, SHOWN, on=clock.today())
        ]
        labels = (label_of("labels"), ", ".join(map(term, instrument.labels)))
        ratings = Filing.objects.filter(kind="rating").filter(
            Q(instrument=instrument) | Q(instrument=None, issuer=instrument.issuer_id or 0)
        )
        return {
            "instrument": instrument,
            "terms": [*(each for each in (labels, *terms) if each[1]), *facts_of(instrument, *DATES)],
            "offers": [offer_facts(each) for each in instrument.offers.all()],
            "documents": documents_of(instrument),
            "appointments": standing().filter(instrument=instrument).select_related("firm"),
            "ratings": ratings.select_related("guarantor")[:10],
            "events": instrument.events.order_by("-day", "-pk").prefetch_related(
                Prefetch("notice", Notice.objects.only("year", "number"))
            )[:50],
            "notices": instrument.notices.defer("body", "annex"),
            "buttons": list(_buttons(instrument, user, cares)) if is_live else [],
            "filing_kinds": kinds_for(instrument) if cares else [],
        }
