from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from instruments.models import Instrument
from membership.models import Capacity
from portal.api.parsing import PriceField, StrictSerializer
from portal.web.forms import LARGEST_QUANTITY
from trading.engine.commands import DAY
from trading.orders.models import Fill, Order, Side

QUANTITY: dict[str, Any] = {"min_value": -LARGEST_QUANTITY, "max_value": LARGEST_QUANTITY}


class NewOrderSerializer(StrictSerializer):
    """Checks only the form of each field. The rules, and their articles, are the engine's."""

    client_id = serializers.CharField(max_length=64, help_text=_("Your own id for the order. It makes a resend safe."))
    isin = serializers.CharField(max_length=12)
    side = serializers.ChoiceField(Side.choices)
    type = serializers.CharField(max_length=30, help_text=_("`limit` or `market`."))
    qty = serializers.IntegerField(**QUANTITY)
    price = PriceField(required=False, allow_null=True)
    validity = serializers.CharField(max_length=10, default=DAY, help_text=_("`day`, `ioc` or `fok`."))
    access_code = serializers.CharField(max_length=20, required=False)
    capacity = serializers.ChoiceField(Capacity.choices, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        isin = attrs.pop("isin").upper()
        instrument = Instrument.objects.filter(isin=isin).first()
        if instrument is None:
            raise serializers.ValidationError({"isin": _("No instrument has the ISIN %(isin)s.") % {"isin": isin}})
        return attrs | {"instrument": instrument}


class OrderChangeSerializer(StrictSerializer):
    qty = serializers.IntegerField(required=False, help_text=_("The new open quantity."), **QUANTITY)
    price = PriceField(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs:
            raise serializers.ValidationError(_("Give `qty`, `price` or both."))
        return attrs


class OrderSerializer(serializers.ModelSerializer[Order]):
    isin = serializers.CharField(source="instrument_id")
    symbol = serializers.CharField(source="instrument.symbol")
    price = PriceField(allow_null=True)
    average_price = PriceField(allow_null=True)

    class Meta:
        model = Order
        fields = [
            *("id", "client_id", "isin", "symbol", "side", "type", "validity", "price", "qty"),
            *("status", "open_qty", "filled_qty", "average_price", "end_cause"),
            *("access_code", "capacity", "entered_at", "updated_at"),
        ]


class FillSerializer(serializers.ModelSerializer[Fill]):
    id = serializers.IntegerField(source="trade_id")
    order_id = serializers.IntegerField()
    isin = serializers.CharField(source="trade.instrument_id")
    symbol = serializers.CharField(source="trade.instrument.symbol")
    price = PriceField(source="trade.price")
    qty = serializers.IntegerField(source="trade.qty")
    amount = PriceField(source="trade.amount")
    currency = serializers.CharField(source="trade.instrument.currency")
    executed_at = serializers.DateTimeField(source="trade.executed_at")
    trade_date = serializers.DateField(source="trade.trade_date")
    settlement_date = serializers.DateField(source="trade.settlement_date")

    class Meta:
        model = Fill
        fields = [
            *("id", "order_id", "isin", "symbol", "side", "price", "qty", "amount", "currency"),
            *("executed_at", "trade_date", "settlement_date"),
        ]
