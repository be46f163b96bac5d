from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from instruments.models import Instrument
from membership.codes.models import HIGHEST_SHORT_CODE, ORIGIN_FIELDS, Capacity, Investor
from membership.models import Firm
from membership.queries import members_of
from portal.api.parsing import PriceField, StrictSerializer
from portal.rulebook.markets import market_choices
from portal.web.forms import LARGEST_QUANTITY
from trading.engine.commands import DAY
from trading.orders.models import Fill, Order, Side, Trade

QUANTITY: dict[str, Any] = {"min_value": -LARGEST_QUANTITY, "max_value": LARGEST_QUANTITY}
SHORT_CODE: dict[str, Any] = {"required": False, "allow_null": True, "min_value": 0, "max_value": HIGHEST_SHORT_CODE}


class IsinField(serializers.CharField):
    """Reads an ISIN as its instrument."""

    def __init__(self, **options: Any) -> None:
        super().__init__(source="instrument", **options)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        isin = super().run_validation(data).upper()
        instrument = Instrument.objects.filter(isin=isin).first()
        if instrument is None:
            raise serializers.ValidationError(_("No instrument has the ISIN %(isin)s.") % {"isin": isin[:20]})
        return instrument


def member_with(lei: str, instrument: Instrument, field: str) -> Firm:
    firm = members_of(instrument.market).filter(lei=lei.upper()).first()
    if firm is None:
        problem = _("No member of %(market)s has the LEI %(lei)s.") % {"market": instrument.rules.name, "lei": lei}
        raise serializers.ValidationError({field: problem})
    return firm


class EntrySerializer(StrictSerializer):
    """Checks only the form of each field. The rules, and their articles, are the engine's."""

    client_id = serializers.CharField(max_length=64, help_text=_("Your own id for it. It makes a resend safe."))
    access_code = serializers.CharField(max_length=20, required=False)
    capacity = serializers.ChoiceField(Capacity.choices, required=False)
    client_code = serializers.IntegerField(**SHORT_CODE)
    investment_code = serializers.IntegerField(**SHORT_CODE)
    execution_code = serializers.IntegerField(**SHORT_CODE)
    algorithmic = serializers.BooleanField(required=False)
    direct_access = serializers.BooleanField(required=False)
    customer = serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=LARGEST_QUANTITY,
        help_text=_("The direct-access customer whose order it is."),
    )
    investor = serializers.ChoiceField(
        Investor.choices, required=False, help_text=_("For an instrument that is open only to professional investors.")
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        origin = {name: attrs.pop(name) for name in ("access_code", "direct_access", *ORIGIN_FIELDS) if name in attrs}
        if "customer" in attrs:
            origin["customer"] = str(attrs.pop("customer"))
        return attrs | {"origin": origin}


class NewOrderSerializer(EntrySerializer):
    isin = IsinField()
    side = serializers.ChoiceField(Side.choices)
    type = serializers.CharField(
        max_length=30, help_text=_("One that the market takes in this phase, such as `limit`.")
    )
    qty = serializers.IntegerField(**QUANTITY)
    price = PriceField(required=False, allow_null=True)
    stop_price = PriceField(required=False, allow_null=True)
    peak = serializers.IntegerField(required=False, allow_null=True, **QUANTITY)
    random_peak = serializers.BooleanField(required=False, help_text=_("Vary the size of an iceberg's later peaks."))
    validity = serializers.CharField(max_length=10, default=DAY, help_text=_("`day`, `gtd`, `ioc` or `fok`."))
    expires = serializers.DateField(required=False, allow_null=True, help_text=_("The last day of a `gtd` order."))
    session = serializers.CharField(
        max_length=5, required=False, help_text=_("In extended hours, the end of its last session, such as `17:30`.")
    )


class OrderChangeSerializer(StrictSerializer):
    qty = serializers.IntegerField(required=False, help_text=_("The new open quantity."), **QUANTITY)
    price = PriceField(required=False)
    stop_price = PriceField(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs:
            raise serializers.ValidationError(_("Give `qty`, `price` or `stop_price`."))
        return attrs


class MassCancelSerializer(StrictSerializer):
    market = serializers.ChoiceField(market_choices(), required=False)
    isin = IsinField(required=False)
    access_code = serializers.CharField(max_length=20, required=False)
    side = serializers.ChoiceField(Side.choices, required=False)
    only_quotes = serializers.BooleanField(required=False)


class CancelledSerializer(serializers.Serializer[Any]):
    cancelled = serializers.ListField(child=serializers.IntegerField())


class OrderSerializer(serializers.ModelSerializer[Order]):
    isin = serializers.CharField(source="instrument_id")
    symbol = serializers.CharField(source="instrument.symbol")
    price = PriceField(allow_null=True)
    stop_price = PriceField(allow_null=True)
    average_price = PriceField(allow_null=True)

    class Meta:
        model = Order
        fields = [
            *("id", "client_id", "isin", "symbol", "side", "type", "validity", "price", "qty"),
            *("status", "open_qty", "filled_qty", "average_price", "end_cause"),
            *("stop_price", "triggered_at", "peak", "random_peak", "expires", "session", "answers"),
            *("access_code", *ORIGIN_FIELDS, "direct_access", "customer", "entered_at", "updated_at"),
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
    kind = serializers.ChoiceField(Trade.Kind.choices, source="trade.kind")
    executed_at = serializers.DateTimeField(source="trade.executed_at")
    trade_date = serializers.DateField(source="trade.trade_date")
    settlement_date = serializers.DateField(source="trade.settlement_date")
    is_cancelled = serializers.BooleanField(source="trade.is_cancelled")

    class Meta:
        model = Fill
        fields = [
            *("id", "order_id", "isin", "symbol", "side", "price", "qty", "amount", "currency"),
            *("kind", "executed_at", "trade_date", "settlement_date", "is_cancelled"),
        ]
