from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from membership.models import Firm
from portal.api.parsing import PriceField
from settlement.balances.models import Balance, Instruction
from settlement.fails.income import claimable
from settlement.fails.outlook import next_step
from settlement.models import Break, Invoice, Item, Line, Mandate, Message, Procedure, Withdrawal
from trading.orders.models import Fill


def _lei(source: str) -> serializers.CharField:
    return serializers.CharField(
        source=f"{source}.lei", default=None, help_text="Its LEI. Null for the central counterparty."
    )


class ContractSerializer(serializers.ModelSerializer[Fill]):
    trade = serializers.IntegerField(source="trade_id")
    firm = serializers.CharField(source="firm.lei")
    side = serializers.CharField()
    isin = serializers.CharField(source="trade.instrument_id")
    qty = serializers.IntegerField(source="trade.qty")
    price = PriceField(source="trade.price")
    trade_date = serializers.DateField(source="trade.trade_date")
    settlement_date = serializers.DateField(source="trade.settlement_date")
    currency = serializers.CharField(source="trade.contract.terms.currency")
    accrued_per_100 = PriceField(source="trade.contract.terms.accrued")
    pool_factor = PriceField(source="trade.contract.terms.pool_factor")
    amount = PriceField(source="trade.contract.amount")
    is_held = serializers.BooleanField(source="trade.contract.terms.is_held")
    system = serializers.CharField(source="trade.contract.terms.system")
    netting = serializers.CharField(source="trade.contract.terms.netting")
    counterparty = serializers.CharField(source="party")

    class Meta:
        model = Fill
        fields = [
            *("trade", "firm", "side", "isin", "qty", "price", "trade_date", "settlement_date", "currency"),
            *("accrued_per_100", "pool_factor", "amount", "is_held", "system", "netting", "counterparty"),
        ]


class NextStepSerializer(serializers.Serializer[Any]):
    what = serializers.CharField(source="label")
    at = serializers.DateTimeField(allow_null=True)
    rule = serializers.CharField()


class BalanceSerializer(serializers.ModelSerializer[Balance]):
    kind = serializers.CharField()
    status = serializers.CharField()
    cause = serializers.CharField()
    market = serializers.CharField(source="terms.market")
    trade_date = serializers.DateField(source="terms.trade_date")
    currency = serializers.CharField(source="terms.currency")
    deliverer, receiver = _lei("deliverer"), _lei("receiver")
    qty = serializers.IntegerField(source="whole_qty")
    amount = PriceField(source="whole_amount", help_text="What the receiver pays. Below zero, the deliverer pays.")
    owed_qty = serializers.IntegerField()
    owed_amount = PriceField()
    next_step = serializers.SerializerMethodField()

    class Meta:
        model = Balance
        fields = [
            *(
                "id",
                "kind",
                "status",
                "market",
                "isin",
                "trade_date",
                "settlement_date",
                "deliverer",
                "receiver",
                "qty",
            ),
            *("amount", "currency", "owed_qty", "owed_amount", "contract_count", "cause", "origin", "next_step"),
        ]

    @extend_schema_field(NextStepSerializer(allow_null=True))
    def get_next_step(self, balance: Balance) -> Any:
        step = next_step(balance)
        return step and NextStepSerializer(step).data


class InstructionSerializer(serializers.ModelSerializer[Instruction]):
    reference = serializers.CharField()
    status = serializers.CharField()
    qty = serializers.IntegerField(source="whole_qty")
    amount = PriceField(source="whole_amount")

    class Meta:
        model = Instruction
        fields = ["reference", "status", "qty", "amount", "allows_partial", "advice", "reasons"]


class EntitlementSerializer(serializers.Serializer[Any]):
    payment = serializers.CharField(source="payment.key")
    qty = serializers.IntegerField()
    amount = PriceField()


class WholeBalanceSerializer(BalanceSerializer):
    instructions = InstructionSerializer(many=True)
    claimable = serializers.SerializerMethodField()

    class Meta(BalanceSerializer.Meta):
        fields = [*BalanceSerializer.Meta.fields, "instructions", "claimable"]

    @extend_schema_field(EntitlementSerializer(many=True))
    def get_claimable(self, balance: Balance) -> Any:
        return EntitlementSerializer(claimable(balance), many=True).data


class AgentSerializer(serializers.ModelSerializer[Firm]):
    class Meta:
        model = Firm
        fields = ["id", "name", "lei"]


class MandateSerializer(serializers.ModelSerializer[Mandate]):
    firm = serializers.CharField(source="firm.lei")
    status = serializers.CharField()

    class Meta:
        model = Mandate
        fields = ["firm", "status", "starts_on", "ends_on"]


class WithdrawalSerializer(serializers.ModelSerializer[Withdrawal]):
    kind = serializers.CharField()
    qty = serializers.IntegerField(source="whole_qty")
    trade = serializers.IntegerField(source="execution.trade_id", default=None)
    original, value, income, loss = PriceField(), PriceField(), PriceField(), PriceField()

    class Meta:
        model = Withdrawal
        fields = ["kind", "qty", "trade", "original", "value", "income", "loss", "value_date", "payment"]


class ProcedureSerializer(serializers.ModelSerializer[Procedure]):
    case = serializers.CharField(source="case.reference")
    state = serializers.CharField(source="case.state")
    kind = serializers.CharField()
    buyer, seller = serializers.CharField(source="buyer.lei"), serializers.CharField(source="seller.lei")
    amount = PriceField()
    remaining_qty = serializers.IntegerField()
    is_passed_on = serializers.BooleanField()
    agents = MandateSerializer(source="root.mandates", many=True)
    executions = WithdrawalSerializer(source="withdrawals", many=True)

    class Meta:
        model = Procedure
        fields = [
            *("case", "kind", "state", "balance", "buyer", "seller", "qty", "amount", "remaining_qty", "sent_at"),
            *("notice_day", "last_delivery", "executes_at", "is_passed_on", "agents", "executions"),
        ]


class MessageSerializer(serializers.ModelSerializer[Message]):
    status, fault = serializers.CharField(), serializers.CharField()
    xml = serializers.SerializerMethodField()

    class Meta:
        model = Message
        fields = ["id", "at", "kind", "name", "reference", "status", "fault", "summary", "xml"]

    def get_xml(self, message: Message) -> str:
        return bytes(message.content).decode(errors="replace")


class BreakSerializer(serializers.ModelSerializer[Break]):
    kind, side, price = serializers.CharField(), serializers.CharField(), PriceField()

    class Meta:
        model = Break
        fields = ["kind", "row", "trade", "trade_date", "isin", "side", "qty", "price", "detail"]


class LineSerializer(serializers.ModelSerializer[Line]):
    kind, market = serializers.CharField(), serializers.CharField()

    class Meta:
        model = Line
        fields = ["id", "kind", "market", "description", "rule", "item_count", "amount"]


class InvoiceSerializer(serializers.ModelSerializer[Invoice]):
    month = serializers.DateField(format="%Y-%m")
    corrects = serializers.CharField(source="corrects.number", default=None)
    payable_on = serializers.DateField(allow_null=True, help_text="Before `due_on` if a resignation made it fall due.")
    lines = LineSerializer(many=True)

    class Meta:
        model = Invoice
        fields = [
            "number",
            "addressee",
            "month",
            "issued_on",
            "due_on",
            "payable_on",
            "total",
            "corrects",
            "reason",
            "has_placeholders",
            "lines",
        ]


class ItemSerializer(serializers.ModelSerializer[Item]):
    isin = serializers.CharField(source="instrument_id")
    trade = serializers.IntegerField(source="fill.trade_id", default=None)
    side = serializers.CharField(source="fill.side", default=None)

    class Meta:
        model = Item
        fields = ["isin", "trade", "side", "per_euro", "value", "fee"]
