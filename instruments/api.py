"""What can be read over REST. Each write is a page's form, served as a route in `instruments.urls`."""

from typing import Any

import django_filters
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from instruments.issuers.queries import APPLICANTS, LISTING_VIEWERS, instruments_in_care_of, issuers_for
from instruments.life.overdue import owed_filings
from instruments.life.views import CARETAKERS, filings_for
from instruments.listing.applying import text_to_sign
from instruments.listing.conditions import findings
from instruments.listing.editing import WITH_APPLICANT
from instruments.listing.queries import count_outlooks, notice_of, progress_of, rows_with_outlook
from instruments.lists.export import INCOMPLETE
from instruments.models import Event, Filing, Guarantor, Instrument, Issuer, Listing, ListingRow, Offer
from instruments.views import InstrumentFilters, report_response
from membership.admission.letters import hash_of
from portal import clock
from portal.accounts.access import PUBLIC, SignedInMixin, only
from portal.accounts.roles import Role
from portal.casework.queries import cases_for
from portal.rulebook.calendars import ONE_DAY
from portal.rulebook.markets import market_choices
from portal.tables.views import MOST_EXPORTED

READERS = only(*APPLICANTS, *LISTING_VIEWERS)


class GuarantorSerializer(serializers.ModelSerializer[Guarantor]):
    class Meta:
        model = Guarantor
        exclude = ["issuer"]


class IssuerSerializer(serializers.ModelSerializer[Issuer]):
    guarantors = GuarantorSerializer(many=True)

    class Meta:
        model = Issuer
        fields = "__all__"


class OfferSerializer(serializers.ModelSerializer[Offer]):
    isin = serializers.CharField(source="instrument.isin", allow_null=True)
    kind = serializers.CharField()

    class Meta:
        model = Offer
        exclude = ["instrument"]


class EventSerializer(serializers.ModelSerializer[Event]):
    isin = serializers.CharField(source="instrument.isin")

    class Meta:
        model = Event
        fields = ["id", "isin", "day", "kind", "summary"]


class FilingSerializer(serializers.ModelSerializer[Filing]):
    isin = serializers.CharField(source="instrument.isin", allow_null=True)
    days_late = serializers.IntegerField()

    class Meta:
        model = Filing
        fields = [
            "id",
            "kind",
            "isin",
            "issuer",
            "guarantor",
            "day",
            "details",
            "rule",
            "due_on",
            "filed_on",
            "days_late",
        ]


class RowSerializer(serializers.ModelSerializer[ListingRow]):
    outlook = serializers.CharField()

    class Meta:
        model = ListingRow
        exclude = ["id", "listing"]


class ListingSerializer(serializers.ModelSerializer[Listing]):
    case = serializers.CharField()
    state = serializers.CharField(source="case.state")
    deadline = serializers.DateField(source="case.deadline", allow_null=True)
    notice = serializers.SerializerMethodField()
    offer = OfferSerializer(allow_null=True)
    rows = serializers.SerializerMethodField()
    done = serializers.SerializerMethodField()
    conditions = serializers.SerializerMethodField()
    to_sign = serializers.SerializerMethodField()

    class Meta:
        model = Listing
        fields = [
            *("case", "state", "deadline", "market", "issuer", "guarantor", "provider", "segment", "answers", "offer"),
            *("notes", "rows", "done", "conditions", "to_sign", "notice"),
        ]

    def get_notice(self, listing: Listing) -> str | None:
        return str(notice_of(listing)) if listing.notice_id else None

    def get_rows(self, listing: Listing) -> dict[str, int]:
        """How many have each outlook. While they are being carried out, only their total."""
        return {"total": progress_of(listing)[1]} if listing.case.state == "admitting" else count_outlooks(listing)

    def get_done(self, listing: Listing) -> int:
        return progress_of(listing)[0]

    def get_conditions(self, listing: Listing) -> list[dict[str, str]]:
        """Until it is decided: each with its `name`, its `rule`, and a `problem` that is empty if it is met."""
        return (
            []
            if listing.case.closed_at or listing.case.state == "admitting"
            else [vars(each) for each in findings(listing)]
        )

    def get_to_sign(self, listing: Listing) -> dict[str, str] | None:
        """While it can be signed: its `text`, and the `text_hash` that the signature carries."""
        text = text_to_sign(listing) if listing.case.state in WITH_APPLICANT else None
        return {"text": text, "text_hash": hash_of(text)} if text else None


class ReadApi(SignedInMixin, generics.GenericAPIView[Any]):
    access = READERS
    ordering = "id"

    def get_queryset(self) -> QuerySet[Any]:
        return self.rows() if self.request.user.is_authenticated else self.serializer_class.Meta.model.objects.none()  # type: ignore[union-attr]

    def rows(self) -> QuerySet[Any]:
        raise NotImplementedError


@extend_schema_view(get=extend_schema(summary="List the issuers that you may see"))
class IssuersApi(ReadApi, generics.ListAPIView[Issuer]):
    access = only(Role.ISSUER, *LISTING_VIEWERS)
    serializer_class = IssuerSerializer

    def rows(self) -> QuerySet[Issuer]:
        return issuers_for(self.actor).prefetch_related("guarantors")


@extend_schema_view(get=extend_schema(summary="Read an application or a list, with its conditions and its progress"))
class ListingApi(ReadApi, generics.RetrieveAPIView[Listing]):
    serializer_class = ListingSerializer
    lookup_field, lookup_url_kwarg = "case__reference", "reference"

    def rows(self) -> QuerySet[Listing]:
        return Listing.objects.filter(case__in=cases_for(self.actor))


@extend_schema_view(get=extend_schema(summary="List the rows of an application or a list"))
class RowsApi(ReadApi, generics.ListAPIView[ListingRow]):
    serializer_class = RowSerializer
    ordering = "number"

    def rows(self) -> QuerySet[ListingRow]:
        return rows_with_outlook(
            get_object_or_404(Listing, case__in=cases_for(self.actor), case__reference=self.kwargs["reference"])
        )


@extend_schema_view(get=extend_schema(summary="List the filings that you may see"))
class FilingsApi(ReadApi, generics.ListAPIView[Filing]):
    serializer_class = FilingSerializer
    ordering = "-id"

    def rows(self) -> QuerySet[Filing]:
        return filings_for(self.actor)


class OverdueApi(SignedInMixin, APIView):
    access = CARETAKERS

    @extend_schema(summary="List the filings that are overdue", responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        owed = owed_filings(instruments_in_care_of(self.actor), by=clock.today() - ONE_DAY)
        rows = [
            {"kind": each.kind, "subject": str(each.subject), "due_on": each.due_on, "rule": each.rule, "url": each.url}
            for each in owed
        ]
        return Response({"results": rows, "next": None})


class AboutInstruments(django_filters.FilterSet):
    isin = django_filters.CharFilter("instrument__isin")
    market = django_filters.ChoiceFilter("instrument__market", choices=market_choices)


class EventFilters(AboutInstruments):
    since = django_filters.DateFilter("day", "gte")
    until = django_filters.DateFilter("day", "lte")


@extend_schema_view(get=extend_schema(summary="List instruments' events, past and coming"))
class EventsApi(generics.ListAPIView[Event]):
    access = PUBLIC
    queryset = Event.objects.select_related("instrument")
    serializer_class, filterset_class, ordering = EventSerializer, EventFilters, "id"


@extend_schema_view(get=extend_schema(summary="List distributions, takeover bids and offers of rights"))
class OffersApi(generics.ListAPIView[Offer]):
    access = PUBLIC
    queryset = Offer.objects.exclude(instrument=None).select_related("instrument")
    serializer_class, filterset_class, ordering = OfferSerializer, AboutInstruments, "-id"


class ReportApi(APIView):
    access = PUBLIC

    @extend_schema(summary="Export instruments as auth.017", responses={(200, "application/xml"): OpenApiTypes.BINARY})
    def get(self, request: Request) -> HttpResponse:
        """It takes the directory's filters, such as `market`. Comments name those that lack an LEI or a CFI code."""
        filters = InstrumentFilters(request.GET, Instrument.objects.all())
        if not filters.is_valid():
            raise ValidationError(filters.errors.as_data())
        if not 0 < filters.qs.exclude(INCOMPLETE).count() <= MOST_EXPORTED:
            problem = _("A report needs from 1 to %(most)d instruments that have both an LEI and a CFI code.")
            raise ValidationError(problem % {"most": MOST_EXPORTED})
        return report_response(filters.qs)
