from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from membership.codes.models import Capacity
from portal.api.errors import answers_with
from portal.api.pagination import NewestFirst
from portal.api.parsing import PriceField
from trading.negotiated import actions
from trading.negotiated.queries import proposals_for
from trading.orders.api import FirmApi, StatusFilters, status_of
from trading.orders.models import Order, Side
from trading.orders.serializers import QUANTITY, SHORT_CODE, EntrySerializer, IsinField, OrderSerializer, member_with


class NewNegotiatedTradeSerializer(EntrySerializer):
    isin = IsinField()
    side = serializers.ChoiceField(Side.choices, help_text=_("Your firm's side."))
    counterparty = serializers.CharField(
        max_length=20, help_text=_("A member's LEI. Your own makes an internal cross.")
    )
    qty = serializers.IntegerField(**QUANTITY)
    price = PriceField()
    other_capacity = serializers.ChoiceField(
        Capacity.choices, required=False, help_text=_("Of an internal cross's other side. `client` unless given.")
    )
    other_client_code = serializers.IntegerField(**SHORT_CODE)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        counterparty = member_with(attrs["counterparty"], attrs["instrument"], "counterparty")
        return super().validate(attrs) | {"counterparty": counterparty}


class NegotiatedTradeSerializer(serializers.ModelSerializer[Order]):
    """What both firms may see. `side` is that of the firm that entered it."""

    isin = serializers.CharField(source="instrument_id")
    symbol = serializers.CharField(source="instrument.symbol")
    firm = serializers.CharField(source="firm.lei")
    counterparty = serializers.CharField(source="counterparty.lei")
    price = PriceField()

    class Meta:
        model = Order
        fields = [
            *("id", "isin", "symbol", "firm", "side", "counterparty", "qty", "price"),
            *("status", "end_cause", "entered_at", "updated_at"),
        ]


class NegotiatedApiBase(FirmApi):
    serializer_class = NegotiatedTradeSerializer

    def get_queryset(self) -> QuerySet[Order]:
        return proposals_for(self.actor) if self.request.user.is_authenticated else Order.objects.none()


@extend_schema_view(get=extend_schema(summary="List the negotiated trades that your firm is party to"))
class NegotiatedTradesApi(NegotiatedApiBase, generics.ListAPIView[Order]):
    filterset_class = StatusFilters
    pagination_class, moment = NewestFirst, "entered_at"

    @extend_schema(
        summary="Enter a negotiated trade",
        request=NewNegotiatedTradeSerializer,
        responses=answers_with(NegotiatedTradeSerializer, creates=True),
    )
    def post(self, request: Request) -> Response:
        entered = actions.negotiate(**self.read(NewNegotiatedTradeSerializer))
        return Response(NegotiatedTradeSerializer(entered.order).data, status_of(entered))


@extend_schema_view(get=extend_schema(summary="Read a negotiated trade"))
class NegotiatedTradeApi(NegotiatedApiBase, generics.RetrieveAPIView[Order]):
    @extend_schema(summary="Withdraw or decline a negotiated trade", responses=answers_with(NegotiatedTradeSerializer))
    def delete(self, request: Request, pk: int) -> Response:
        actions.end_proposal(self.get_object(), actor=self.actor)
        return Response(NegotiatedTradeSerializer(self.get_object()).data)


class ConfirmApi(NegotiatedApiBase):
    @extend_schema(
        summary="Confirm a negotiated trade",
        request=EntrySerializer,
        responses=answers_with(OrderSerializer, creates=True),
    )
    def post(self, request: Request, pk: int) -> Response:
        """Gives your firm's side of it, as an order."""
        entered = actions.confirm_trade(self.get_object(), **self.read(EntrySerializer))
        return Response(OrderSerializer(entered.order).data, status_of(entered))
