from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from portal.accounts.access import SignedInMixin, only
from portal.accounts.roles import TRADING_ROLES
from portal.api.errors import ErrorSerializer, RefusalSerializer
from trading.orders import actions
from trading.orders.models import Fill, Order
from trading.orders.queries import FIRM_VIEWERS, fills_for, orders_for
from trading.orders.serializers import FillSerializer, NewOrderSerializer, OrderChangeSerializer, OrderSerializer

ANSWERS = {200: OrderSerializer, 400: ErrorSerializer, 422: RefusalSerializer, 503: ErrorSerializer}


class OrderFilters(django_filters.FilterSet):
    isin = django_filters.CharFilter("instrument_id")
    client_id = django_filters.CharFilter()
    status = django_filters.MultipleChoiceFilter(choices=Order.Status.choices, distinct=False)


class FillFilters(django_filters.FilterSet):
    isin = django_filters.CharFilter("trade__instrument_id")
    trade_date = django_filters.DateFilter("trade__trade_date", input_formats=["%Y-%m-%d"])


class FirmApi(SignedInMixin, generics.GenericAPIView[Any]):
    access = only(*FIRM_VIEWERS)
    write_access = only(*TRADING_ROLES)
    ordering = "-id"


class OrderApiBase(FirmApi):
    serializer_class = OrderSerializer

    def get_queryset(self) -> QuerySet[Order]:
        return orders_for(self.actor) if self.request.user.is_authenticated else Order.objects.none()


@extend_schema_view(get=extend_schema(summary="List your firm's orders, newest first"))
class OrdersApi(OrderApiBase, generics.ListAPIView[Order]):
    filterset_class = OrderFilters

    @extend_schema(summary="Enter an order", request=NewOrderSerializer, responses={201: OrderSerializer} | ANSWERS)
    def post(self, request: Request) -> Response:
        """A resend with the same `client_id` gives 200 and the same order."""
        entry = NewOrderSerializer(data=request.data)
        entry.is_valid(raise_exception=True)
        order, is_new = actions.place_order(**entry.validated_data, actor=self.actor)
        return Response(OrderSerializer(order).data, status=201 if is_new else 200)


@extend_schema_view(get=extend_schema(summary="Read an order"))
class OrderApi(OrderApiBase, generics.RetrieveAPIView[Order]):
    @extend_schema(summary="Change an order", request=OrderChangeSerializer, responses=ANSWERS)
    def patch(self, request: Request, pk: int) -> Response:
        order = self.get_object()
        change = OrderChangeSerializer(data=request.data)
        change.is_valid(raise_exception=True)
        actions.change_order(order, **change.validated_data, actor=self.actor)
        return Response(OrderSerializer(order).data)

    @extend_schema(summary="Cancel an order", responses=ANSWERS)
    def delete(self, request: Request, pk: int) -> Response:
        order = self.get_object()
        actions.cancel_order(order, actor=self.actor)
        return Response(OrderSerializer(order).data)


@extend_schema_view(get=extend_schema(summary="List your firm's trades, newest first"))
class TradesApi(FirmApi, generics.ListAPIView[Fill]):
    serializer_class = FillSerializer
    filterset_class = FillFilters

    def get_queryset(self) -> QuerySet[Fill]:
        return fills_for(self.actor) if self.request.user.is_authenticated else Fill.objects.none()
