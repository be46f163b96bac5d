from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.accounts.access import signed_in_user
from portal.api.errors import answers_with
from portal.api.pagination import NewestFirst
from portal.api.parsing import PriceField, StrictSerializer
from trading.liquidity.api import SidesSerializer, both_sides
from trading.orders.actions import cancel_order
from trading.orders.api import FirmApi, StatusFilters, status_of
from trading.orders.models import Order, Side
from trading.orders.serializers import QUANTITY, EntrySerializer, IsinField, member_with
from trading.requests import actions
from trading.requests.forms import MOST_COUNTED
from trading.requests.queries import requests_for, seen_by

MOST_NAMED = 50


class NewRequestSerializer(EntrySerializer):
    isin = IsinField()
    qty = serializers.IntegerField(**QUANTITY)
    side = serializers.ChoiceField(Side.choices, required=False, allow_null=True)
    anonymous = serializers.BooleanField(required=False)
    to = serializers.ListField(
        child=serializers.CharField(max_length=20),
        max_length=MOST_NAMED,
        required=False,
        help_text=_("The addressees' LEIs. Without any, every authorised responder sees it."),
    )
    seconds = serializers.IntegerField(required=False, min_value=0, max_value=MOST_COUNTED)
    limit_price = PriceField(required=False, help_text=_("With `side`, makes it execute by itself."))
    least_responses = serializers.IntegerField(required=False, min_value=0, max_value=MOST_COUNTED)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        firms = [member_with(lei, attrs["instrument"], "to") for lei in attrs.get("to", [])]
        return super().validate(attrs) | {"to": firms}


class NewResponseSerializer(EntrySerializer):
    qty = serializers.IntegerField(**QUANTITY)
    bid = PriceField(required=False, allow_null=True)
    ask = PriceField(required=False, allow_null=True)


class ExecutionSerializer(StrictSerializer):
    side = serializers.ChoiceField(Side.choices, required=False)


class SeenResponseSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="order.pk")
    firm = serializers.CharField(source="firm.lei", allow_null=True)
    side = serializers.ChoiceField(Side.choices, source="order.side")
    price = PriceField(source="order.price")
    qty = serializers.IntegerField(source="order.qty")
    filled_qty = serializers.IntegerField(source="order.filled_qty")
    status = serializers.ChoiceField(Order.Status.choices, source="order.status")


class QuoteRequestSerializer(serializers.Serializer[Any]):
    """Only its own firm is given `to`, the conditions, and other firms' responses."""

    id = serializers.IntegerField(source="order.pk")
    is_own = serializers.BooleanField()
    isin = serializers.CharField(source="order.instrument_id")
    symbol = serializers.CharField(source="order.instrument.symbol")
    firm = serializers.CharField(source="firm.lei", allow_null=True)
    anonymous = serializers.BooleanField(source="order.is_anonymous")
    to = serializers.SerializerMethodField()
    side = serializers.ChoiceField(Side.choices, allow_null=True)
    qty = serializers.IntegerField(source="order.qty")
    limit_price = PriceField(allow_null=True)
    least_responses = serializers.IntegerField(allow_null=True)
    status = serializers.ChoiceField(Order.Status.choices, source="order.status")
    entered_at = serializers.DateTimeField(source="order.entered_at")
    ends_at = serializers.DateTimeField(source="order.ends_at")
    responses = SeenResponseSerializer(many=True)

    def get_to(self, request: Any) -> list[str]:
        return [firm.lei for firm in request.to]

    def to_representation(self, request: Order) -> Any:
        return super().to_representation(seen_by(signed_in_user(self.context["request"]), request))


class RequestApiBase(FirmApi):
    serializer_class = QuoteRequestSerializer

    def get_queryset(self) -> QuerySet[Order]:
        if not self.request.user.is_authenticated:
            return Order.objects.none()
        return requests_for(self.actor).prefetch_related("replies__firm")

    def current(self) -> Response:
        return Response(self.get_serializer(self.get_object()).data)


@extend_schema_view(get=extend_schema(summary="List your firm's requests for quote, and those open to it"))
class RequestsApi(RequestApiBase, generics.ListAPIView[Order]):
    filterset_class = StatusFilters
    pagination_class, moment = NewestFirst, "entered_at"

    @extend_schema(
        summary="Request quotes",
        request=NewRequestSerializer,
        responses=answers_with(QuoteRequestSerializer, creates=True),
    )
    def post(self, request: Request) -> Response:
        entered = actions.request_quotes(**self.read(NewRequestSerializer))
        return Response(self.get_serializer(entered.order).data, status_of(entered))


@extend_schema_view(get=extend_schema(summary="Read a request for quote"))
class RequestApi(RequestApiBase, generics.RetrieveAPIView[Order]):
    @extend_schema(summary="Cancel a request for quote", responses=answers_with(QuoteRequestSerializer))
    def delete(self, request: Request, pk: int) -> Response:
        cancel_order(self.get_object(), actor=self.actor)
        return self.current()


class RespondApi(RequestApiBase):
    @extend_schema(
        summary="Respond to a request",
        request=NewResponseSerializer,
        responses=answers_with(SidesSerializer, creates=True),
    )
    def post(self, request: Request, pk: int) -> Response:
        """Each side is an order, to change or cancel under `/orders/`."""
        return both_sides(actions.respond(self.get_object(), **self.read(NewResponseSerializer)))


class ExecuteApi(RequestApiBase):
    @extend_schema(
        summary="Trade with the best response",
        request=ExecutionSerializer,
        responses=answers_with(QuoteRequestSerializer),
    )
    def post(self, request: Request, pk: int) -> Response:
        actions.execute_request(self.get_object(), **self.read(ExecutionSerializer))
        return self.current()
