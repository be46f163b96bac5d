"""What can be read over REST. Each action has the route of its page."""

from collections.abc import Callable
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts.models import User
from portal.api.rows import Rows, summary
from portal.casework.views import DocumentView
from trading.surveillance import serializers
from trading.surveillance.access import BOTH_SIDES, RATIO_READERS, SURVEILLANCE
from trading.surveillance.alerts.queries import alerts_for
from trading.surveillance.detectors.views import ratios_for
from trading.surveillance.inquiries.queries import inquiries_for
from trading.surveillance.models import AbuseReport, Announcement
from trading.surveillance.requests.views import requests_for
from trading.surveillance.thresholds.table import as_text, thresholds_in_force


class Scoped(Rows):
    access = SURVEILLANCE
    rows_for: Callable[[User], QuerySet[Any]]

    def rows(self) -> QuerySet[Any]:
        return type(self).rows_for(self.actor)


class DayFilters(django_filters.FilterSet):
    market = django_filters.CharFilter()
    isin = django_filters.CharFilter("instrument_id")
    day = django_filters.DateFilter(input_formats=["%Y-%m-%d"])


class AlertFilters(DayFilters):
    detector = django_filters.CharFilter()
    status = django_filters.CharFilter()


@summary("List alerts, as supervision staff")
class AlertsApi(Scoped, generics.ListAPIView[Any]):
    serializer_class = serializers.AlertSerializer
    filterset_class = AlertFilters

    @staticmethod
    def rows_for(viewer: User) -> QuerySet[Any]:
        return alerts_for(viewer).defer("lines")


@summary("Read an alert, with its evidence")
class AlertApi(Scoped, generics.RetrieveAPIView[Any]):
    serializer_class = serializers.WholeAlertSerializer
    rows_for = staticmethod(alerts_for)


class InquiryRows(Scoped):
    serializer_class = serializers.InquirySerializer
    lookup_field, lookup_url_kwarg = "case__reference", "reference"

    @staticmethod
    def rows_for(viewer: User) -> QuerySet[Any]:
        return inquiries_for(viewer).prefetch_related("alerts", "requests__case", "reports__document")


@summary("List inquiries")
class InquiriesApi(InquiryRows, generics.ListAPIView[Any]):
    pass


@summary("Read an inquiry")
class InquiryApi(InquiryRows, generics.RetrieveAPIView[Any]):
    pass


class ReportFileApi(APIView):
    access = SURVEILLANCE

    @extend_schema(summary="Download a report for Consob", responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request, reference: str, number: int) -> HttpResponseBase:
        report = get_object_or_404(AbuseReport, inquiry__case__reference=reference, number=number)
        page = DocumentView()
        page.setup(request, reference=reference)
        return page.get(request, reference, report.document_id)


class VerificationRows(Scoped):
    access = BOTH_SIDES
    serializer_class = serializers.VerificationSerializer
    lookup_field, lookup_url_kwarg = "case__reference", "reference"

    @staticmethod
    def rows_for(viewer: User) -> QuerySet[Any]:
        return requests_for(viewer).prefetch_related("case__timeline__actor")


@summary("List the venue's requests for information, meetings and inspections")
class VerificationsApi(VerificationRows, generics.ListAPIView[Any]):
    pass


@summary("Read a request for information, a meeting or an inspection")
class VerificationApi(VerificationRows, generics.RetrieveAPIView[Any]):
    pass


@summary("List the announcements that the detectors know of")
class AnnouncementsApi(Scoped, generics.ListAPIView[Any]):
    serializer_class = serializers.IssuerAnnouncementSerializer

    @staticmethod
    def rows_for(viewer: User) -> QuerySet[Any]:
        return Announcement.objects.select_related("instrument", "notice")


@summary("List each day's order-to-trade ratios, with their fees")
class RatiosApi(Scoped, generics.ListAPIView[Any]):
    access = RATIO_READERS
    serializer_class = serializers.OrderRatioSerializer
    filterset_class = DayFilters
    rows_for = staticmethod(ratios_for)


class ThresholdsApi(APIView):
    access = SURVEILLANCE

    @extend_schema(summary="Read the detectors' thresholds, by market", responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        in_force = thresholds_in_force().items()
        return Response({market: {name: as_text(each) for name, each in own.items()} for market, own in in_force})
