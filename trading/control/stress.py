"""Prompts supervision when prices and volumes pass the thresholds (AIM Sec.600.2). Declaring is its own choice."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from django.db.models import F, Max, Min, Sum
from django.urls import reverse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal import clock
from portal.accounts.models import User
from portal.registry import Task
from portal.rulebook.markets import all_markets
from portal.templatetags import figures
from trading.control.views import CONTROL
from trading.orders.models import Trade

ON_THE_BOOK = (Trade.Kind.CONTINUOUS, Trade.Kind.AUCTION)


@dataclass(frozen=True)
class Strain:
    isin: str
    symbol: str
    minutes: int
    range_percent: Decimal
    volume: int
    rule: str


def strains() -> Iterator[Strain]:
    """Of the books that are within their hours, and not already in stressed or exceptional conditions."""
    for market in all_markets().values():
        if (limits := market.find("stress_thresholds", on=clock.today())) is None:
            continue
        minutes, least_range = limits.value["minutes"], Decimal(limits.value["range_percent"])
        recent = Trade.objects.filter(
            trade_date=clock.today(),
            executed_at__gte=clock.now() - timedelta(minutes=minutes),
            kind__in=ON_THE_BOOK,
            is_cancelled=False,
            instrument__market=market.code,
            instrument__book__is_in_hours=True,
            instrument__book__conditions="",
        )
        totals = recent.values("instrument", "instrument__symbol", "instrument__ems").order_by("instrument__symbol")
        for each in totals.annotate(low=Min("price"), high=Max("price"), volume=Sum("qty")).filter(
            volume__gt=F("instrument__ems") * limits.value["least_ems"]
        ):
            if (moved := 100 * (each["high"] - each["low"]) / each["low"]) > least_range:
                shown = moved.quantize(Decimal("0.01"), ROUND_HALF_UP)
                yield Strain(
                    str(each["instrument"]), each["instrument__symbol"], minutes, shown, each["volume"], limits.rule
                )


def stress_tasks(user: User) -> Iterator[Task]:
    for each in strains() if CONTROL.admits(user) else ():
        facts = asdict(each) | {"volume": figures.quantity(each.volume)}
        yield Task(
            _("Consider declaring stressed conditions in %(symbol)s") % facts,
            _("In %(minutes)d minutes its price has ranged over %(range_percent)s%%, on a volume of %(volume)s.")
            % facts,
            f"{reverse('control_conditions')}?instruments={each.isin}",
            clock.today(),
            each.rule,
        )


class StrainSerializer(serializers.Serializer[Any]):
    isin = serializers.CharField()
    minutes = serializers.IntegerField()
    range_percent = serializers.CharField()
    volume = serializers.IntegerField()
    rule = serializers.CharField()


class StrainsApi(APIView):
    access = CONTROL

    @extend_schema(
        summary="List the instruments that pass the thresholds of stress", responses=StrainSerializer(many=True)
    )
    def get(self, request: Request) -> Response:
        return Response([StrainSerializer(each).data for each in strains()])
