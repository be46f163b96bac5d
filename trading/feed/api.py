from datetime import datetime
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from instruments.models import Instrument
from instruments.terms.fields import DESCRIPTIVE
from portal.accounts.access import PUBLIC
from portal.api.pagination import NewestFirst
from portal.api.parsing import PriceField
from portal.rulebook.markets import market_choices
from trading.engine.rules import CLOSED
from trading.feed.history import chart_of, tape_of
from trading.feed.messages import audience_of, book_messages, for_audience
from trading.orders.models import Amendment, Trade


class InstrumentSerializer(serializers.ModelSerializer[Instrument]):
    # An instrument has no book in the moment between its admission and the engine's hearing of it.
    phase = serializers.SerializerMethodField()
    best_bid = PriceField(source="book.best_bid", allow_null=True)
    best_ask = PriceField(source="book.best_ask", allow_null=True)
    last_price = PriceField(source="book.last_price", allow_null=True)
    tick = serializers.CharField(source="book.detail.tick", allow_null=True)
    reference_price = serializers.CharField(source="book.detail.reference_price", allow_null=True)
    indicative_price = serializers.CharField(source="book.detail.indicative_price", allow_null=True)
    provider_status = serializers.CharField(source="book.detail.provider_status", allow_null=True)
    liquidity_provider = serializers.CharField(source="liquidity_provider.lei", allow_null=True)

    class Meta:
        model = Instrument
        fields = [
            *("isin", "symbol", "name", "market", "instrument_class", "currency", "status", "first_day"),
            *("lot", "ems", "tick_band", "tick", "phase", "best_bid", "best_ask", "last_price", "reference_price"),
            *("indicative_price", "segment", "maturity", "liquidity_provider", "provider_status", "request_period_ms"),
            *(
                "issuer_name",
                "issuer_lei",
                "cfi",
                "settlement_system",
                "settlement_days",
                "is_guaranteed",
                "limit_category",
                "labels",
            ),
            *("restriction", "specialist_group", "document_url", "pool_factor", "delists_on", "knocked_out_at"),
            *DESCRIPTIVE,
        ]

    def get_phase(self, instrument: Instrument) -> str:
        return instrument.book.phase if hasattr(instrument, "book") else CLOSED


class InstrumentFilters(django_filters.FilterSet):
    market = django_filters.ChoiceFilter(choices=market_choices)
    symbol = django_filters.CharFilter(lookup_expr="iexact")
    status = django_filters.ChoiceFilter(choices=Instrument.Status.choices)


class InstrumentApiBase(generics.GenericAPIView[Any]):
    access = PUBLIC
    queryset = Instrument.objects.select_related("book", "liquidity_provider")
    serializer_class = InstrumentSerializer


@extend_schema_view(get=extend_schema(summary="List instruments with their best prices"))
class InstrumentsApi(InstrumentApiBase, generics.ListAPIView[Instrument]):
    filterset_class = InstrumentFilters
    ordering = "id"


@extend_schema_view(get=extend_schema(summary="Read an instrument"))
class InstrumentApi(InstrumentApiBase, generics.RetrieveAPIView[Instrument]):
    lookup_field = "isin"


class BookApi(APIView):
    access = PUBLIC

    @extend_schema(summary="Read an instrument's depth and latest trades", responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, isin: str) -> Response:
        """The same as the feed's `book` message."""
        for message in book_messages([isin]):
            return Response(for_audience(message, audience_of(request.user)))
        raise Http404


class ChartApi(APIView):
    access = PUBLIC

    @extend_schema(summary="Read an instrument's prices by the minute and by the day", responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, isin: str) -> Response:
        return Response(chart_of(get_object_or_404(Instrument, isin=isin).isin))


class PublicTradeSerializer(serializers.ModelSerializer[Trade]):
    price = PriceField()
    at = serializers.DateTimeField(source="executed_at")
    amended_at = serializers.DateTimeField(allow_null=True)
    corrected_from = PriceField(allow_null=True)

    class Meta:
        model = Trade
        fields = [
            "id",
            "price",
            "qty",
            "kind",
            "at",
            "published_at",
            "is_cancelled",
            "amended_at",
            "corrected_from",
            "responses",
        ]


class TapeFilters(django_filters.FilterSet):
    published_since = django_filters.IsoDateTimeFilter(method="since", label="Published, or amended, since")

    def since(self, trades: QuerySet[Trade], name: str, moment: datetime) -> QuerySet[Trade]:
        amended = Amendment.objects.filter(at__gte=moment).values("trade")
        return trades.filter(Q(published_at__gte=moment) | Q(pk__in=amended))


@extend_schema_view(get=extend_schema(summary="List an instrument's published trades, newest first"))
class TapeApi(generics.ListAPIView[Trade]):
    access = PUBLIC
    serializer_class = PublicTradeSerializer
    filterset_class = TapeFilters
    pagination_class = NewestFirst
    ordering, moment = "-id", "executed_at"

    def get_queryset(self) -> QuerySet[Trade]:
        if "isin" not in self.kwargs:
            return Trade.objects.none()
        return tape_of(get_object_or_404(Instrument, isin=self.kwargs["isin"]).isin)
