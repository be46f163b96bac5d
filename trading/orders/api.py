from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from portal.accounts.access import SignedInMixin, only
from portal.accounts.roles import ORDER_ROLES, TRADING_ROLES
from portal.api.errors import answers_with
from portal.api.pagination import NewestFirst
from trading.orders import actions
from trading.orders.models import Fill, Order
from trading.orders.queries import FIRM_VIEWERS, OWNERS, fills_for, orders_for
from trading.orders.sending import Entered
from trading.orders.serializers import (
    CancelledSerializer,
    FillSerializer,
    MassCancelSerializer,
    NewOrderSerializer,
    OrderChangeSerializer,
    OrderSerializer,
)


class StatusFilters(django_filters.FilterSet):
    isin = django_filters.CharFilter("instrument_id")
    status = django_filters.MultipleChoiceFilter(choices=Order.Status.choices, distinct=False)


class OrderFilters(StatusFilters):
    client_id = django_filters.CharFilter()
    type = django_filters.CharFilter()
    customer = django_filters.NumberFilter(decimal_places=0, max_digits=18)


class FillFilters(django_filters.FilterSet):
    isin = django_filters.CharFilter("trade__instrument_id")
    trade_date = django_filters.DateFilter("trade__trade_date", input_formats=["%Y-%m-%d"])


class FirmApi(SignedInMixin, generics.GenericAPIView[Any]):
    access = only(*FIRM_VIEWERS)
    write_access = only(*TRADING_ROLES)
    ordering = "-id"

    def read(self, serializer_class: type[Serializer[Any]]) -> dict[str, Any]:
        """The body's fields, and the actor, as the keywords of an action."""
        body = serializer_class(data=self.request.data)
        body.is_valid(raise_exception=True)
        return {**body.validated_data, "actor": self.actor}


def status_of(entered: Entered) -> int:
    return 201 if entered.is_new else 200


class OwnerApi(FirmApi):
    # A direct-access customer has these too.
    access = only(*OWNERS)
    write_access = only(*ORDER_ROLES)


class OrderApiBase(OwnerApi):
    serializer_class = OrderSerializer

    def get_queryset(self) -> QuerySet[Order]:
        return orders_for(self.actor) if self.request.user.is_authenticated else Order.objects.none()


@extend_schema_view(get=extend_schema(summary="List your firm's orders, newest first"))
class OrdersApi(OrderApiBase, generics.ListAPIView[Order]):
    filterset_class = OrderFilters
    pagination_class, moment = NewestFirst, "entered_at"

    @extend_schema(
        summary="Enter an order", request=NewOrderSerializer, responses=answers_with(OrderSerializer, creates=True)
    )
    def post(self, request: Request) -> Response:
        """A resend with the same `client_id` gives 200 and the same order."""
        entered = actions.place_order(**self.read(NewOrderSerializer))
        return Response(OrderSerializer(entered.order).data, status_of(entered))


class MassCancelApi(OwnerApi):
    @extend_schema(
        summary="Cancel many orders", request=MassCancelSerializer, responses=answers_with(CancelledSerializer)
    )
    def post(self, request: Request) -> Response:
        """Each field narrows it. With none, all of the firm's orders, quotes and requests go."""
        return Response({"cancelled": actions.cancel_orders(**self.read(MassCancelSerializer))})


@extend_schema_view(get=extend_schema(summary="Read an order"))
class OrderApi(OrderApiBase, generics.RetrieveAPIView[Order]):
    @extend_schema(summary="Change an order", request=OrderChangeSerializer, responses=answers_with(OrderSerializer))
    def patch(self, request: Request, pk: int) -> Response:
        order = self.get_object()
        actions.change_order(order, **self.read(OrderChangeSerializer))
        return Response(OrderSerializer(order).data)

    @extend_schema(summary="Cancel an order", responses=answers_with(OrderSerializer))
    def delete(self, request: Request, pk: int) -> Response:
        order = self.get_object()
        actions.cancel_order(order, actor=self.actor)
        return Response(OrderSerializer(order).data)


@extend_schema_view(get=extend_schema(summary="List your firm's trades, newest first"))
class TradesApi(OwnerApi, generics.ListAPIView[Fill]):
    serializer_class = FillSerializer
    filterset_class = FillFilters
    pagination_class, moment = NewestFirst, "executed_at"

    def get_queryset(self) -> QuerySet[Fill]:
        return fills_for(self.actor) if self.request.user.is_authenticated else Fill.objects.none()
