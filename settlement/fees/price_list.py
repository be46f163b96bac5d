"""The public price list. Its figures are parameters, so staff change them as they do any other."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal import clock
from portal.accounts.access import PUBLIC
from portal.rulebook.markets import Market, all_markets

FEES = ("membership_fee", "listing_fees", "trading_fees")


@dataclass(frozen=True)
class Prices:
    market: Market
    since: date
    is_placeholder: bool
    membership: Decimal
    on_admission: Decimal
    monthly: Decimal
    per_contract: Decimal
    basis_points: Decimal
    most_per_contract: Decimal


def _prices(market: Market, day: date) -> Prices:
    fees = membership, listing, trading = [market.parameter(name, on=day) for name in FEES]
    figures = {
        name: Decimal(value)
        for name, value in {"membership": membership.value, **listing.value, **trading.value}.items()
    }
    return Prices(market, day, any(each.placeholder for each in fees), **figures)


def price_list() -> list[Prices]:
    """For each market, every version, the latest first."""
    return [
        _prices(market, day)
        for market in all_markets().values()
        for day in sorted({each.since for name in FEES for each in market.parameters[name]}, reverse=True)
    ]


class PriceListView(TemplateView):
    access = PUBLIC
    template_name = "settlement/price_list.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {"title": _("Price list"), "rows": price_list(), "today": clock.today()}


class PricesSerializer(serializers.Serializer[Prices]):
    market = serializers.CharField(source="market.code")
    since = serializers.DateField()
    is_placeholder = serializers.BooleanField()
    membership = serializers.CharField()
    on_admission = serializers.CharField()
    monthly = serializers.CharField()
    per_contract = serializers.CharField()
    basis_points = serializers.CharField()
    most_per_contract = serializers.CharField()


class PriceListSerializer(serializers.Serializer[Any]):
    results = PricesSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class PriceListApi(APIView):
    access = PUBLIC

    @extend_schema(summary="Read the price list, in euro", responses=PriceListSerializer)
    def get(self, request: Request) -> Response:
        return Response(PriceListSerializer({"results": price_list(), "next": None}).data)
