from typing import Any, get_args

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from instruments.models import Instrument
from portal.api.errors import answers_with
from portal.api.pagination import NewestFirst
from portal.api.parsing import PriceField, StrictSerializer
from trading.engine.commands import BUY, ProviderStatus
from trading.feed.api import InstrumentSerializer
from trading.feed.messages import pending_requests
from trading.feed.models import BookSummary
from trading.liquidity import actions
from trading.liquidity.queries import open_quotes
from trading.orders.api import FirmApi, OrderFilters, status_of
from trading.orders.models import Order
from trading.orders.sending import Entered
from trading.orders.serializers import QUANTITY, EntrySerializer, IsinField, OrderSerializer


class NewQuoteSerializer(EntrySerializer):
    isin = IsinField()
    bid = PriceField(required=False, allow_null=True)
    bid_qty = serializers.IntegerField(required=False, allow_null=True, **QUANTITY)
    ask = PriceField(required=False, allow_null=True)
    ask_qty = serializers.IntegerField(required=False, allow_null=True, **QUANTITY)


class SidesSerializer(serializers.Serializer[Any]):
    bid = OrderSerializer(allow_null=True)
    ask = OrderSerializer(allow_null=True)


def _sides(entered: Entered) -> dict[str, Order | None]:
    return {"bid": None, "ask": None} | {"bid" if order.side == BUY else "ask": order for order in entered.orders}


def both_sides(entered: Entered) -> Response:
    return Response(SidesSerializer(_sides(entered)).data, status_of(entered))


class MassQuoteSerializer(StrictSerializer):
    quotes = serializers.ListField(child=NewQuoteSerializer(), min_length=1, max_length=actions.MOST_QUOTES)


class QuoteOutcomeSerializer(SidesSerializer):
    rule = serializers.CharField(allow_null=True, help_text="Of its refusal. Null where it is accepted.")
    reason = serializers.CharField(allow_null=True)


class MassQuoteOutcomeSerializer(serializers.Serializer[Any]):
    results = QuoteOutcomeSerializer(many=True)


class ProviderStatusSerializer(StrictSerializer):
    status = serializers.ChoiceField(get_args(ProviderStatus))


class ExecutionRequestSerializer(serializers.Serializer[Any]):
    isin = serializers.CharField(source="instrument_id")
    ends_at = serializers.DateTimeField(source="request_ends_at")


@extend_schema_view(get=extend_schema(summary="List the open sides of your firm's quotes"))
class QuotesApi(FirmApi, generics.ListAPIView[Order]):
    serializer_class = OrderSerializer
    filterset_class = OrderFilters
    pagination_class, moment = NewestFirst, "entered_at"

    def get_queryset(self) -> QuerySet[Order]:
        return open_quotes(self.actor) if self.request.user.is_authenticated else Order.objects.none()

    @extend_schema(
        summary="Enter a quote", request=NewQuoteSerializer, responses=answers_with(SidesSerializer, creates=True)
    )
    def post(self, request: Request) -> Response:
        """It replaces the firm's previous one. Each side is an order, and cancelling either takes both."""
        return both_sides(actions.place_quote(**self.read(NewQuoteSerializer)))


class MassQuoteApi(FirmApi):
    @extend_schema(
        summary="Enter many quotes", request=MassQuoteSerializer, responses=answers_with(MassQuoteOutcomeSerializer)
    )
    def post(self, request: Request) -> Response:
        """Each is accepted or refused by itself, and the results are in the same order. Sending it again is safe."""
        results = [
            _sides(each) | {"rule": None, "reason": None}
            if isinstance(each, Entered)
            else {"bid": None, "ask": None, "rule": each.rule, "reason": each.reason}
            for each in actions.place_quotes(**self.read(MassQuoteSerializer))
        ]
        return Response(MassQuoteOutcomeSerializer({"results": results}).data)


class ProviderStatusApi(FirmApi):
    @extend_schema(
        summary="Declare a liquidity provider's status",
        request=ProviderStatusSerializer,
        responses=answers_with(InstrumentSerializer),
    )
    def post(self, request: Request, isin: str) -> Response:
        instrument = get_object_or_404(Instrument, isin=isin)
        actions.set_provider_status(instrument, **self.read(ProviderStatusSerializer))
        return Response(InstrumentSerializer(instrument).data)


@extend_schema_view(get=extend_schema(summary="List the requests for execution that await your firm's quote"))
class ExecutionRequestsApi(FirmApi, generics.ListAPIView[BookSummary]):
    serializer_class = ExecutionRequestSerializer
    ordering = "-seq"

    def get_queryset(self) -> QuerySet[BookSummary]:
        return pending_requests().filter(
            instrument__liquidity_provider=getattr(self.request.user, "organisation_id", 0)
        )
