"""What can be read over REST. Each action has the route of its page, and an answer is a step of its case."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import generics, serializers

from portal.accounts.access import signed_in_user
from portal.api.parsing import PriceField
from portal.api.rows import Rows, summary
from trading.error_trades.models import Answer, ErrorRequest
from trading.error_trades.page import rows_of_answer, rows_of_request
from trading.error_trades.queries import answers_for, requests_for
from trading.error_trades.views import EVERYONE_CONCERNED, SUPERVISORS
from trading.error_trades.worksheet import Worksheet


class ErrorContractSerializer(serializers.Serializer[Any]):
    trade = serializers.IntegerField()
    executed_at = serializers.DateTimeField()
    side = serializers.CharField()
    qty = serializers.IntegerField()
    price = PriceField()
    measure_qty = serializers.IntegerField()
    gain = serializers.DecimalField(max_digits=None, decimal_places=2)
    counterparty = serializers.CharField()
    answer = serializers.CharField(source="answer.position", allow_null=True)


class ErrorRequestSerializer(serializers.ModelSerializer[ErrorRequest]):
    reference = serializers.CharField(source="case.reference")
    state = serializers.CharField(source="case.state")
    isin = serializers.CharField(source="instrument.isin")
    procedure = serializers.CharField()
    way = serializers.CharField()
    price = PriceField(allow_null=True)
    fee = PriceField(allow_null=True)

    class Meta:
        model = ErrorRequest
        fields = [
            "reference",
            "state",
            "firm",
            "isin",
            "day",
            "procedure",
            "way",
            "price",
            "has_firms_consent",
            "is_disclosed",
            "fee",
        ]


class WholeErrorRequestSerializer(ErrorRequestSerializer):
    contracts = serializers.SerializerMethodField()

    class Meta(ErrorRequestSerializer.Meta):
        fields = [*ErrorRequestSerializer.Meta.fields, "contracts"]

    @extend_schema_field(ErrorContractSerializer(many=True))
    def get_contracts(self, request: ErrorRequest) -> Any:
        return ErrorContractSerializer(
            rows_of_request(request, signed_in_user(self.context["request"])), many=True
        ).data


class ErrorAnswerSerializer(serializers.ModelSerializer[Answer]):
    reference = serializers.CharField(source="case.reference")
    state = serializers.CharField(source="case.state")
    isin = serializers.CharField(source="request.instrument.isin")
    procedure = serializers.CharField(source="request.procedure")
    position = serializers.CharField()

    class Meta:
        model = Answer
        fields = ["reference", "state", "isin", "procedure", "terms", "position"]


class WholeErrorAnswerSerializer(ErrorAnswerSerializer):
    contracts = serializers.SerializerMethodField()

    class Meta(ErrorAnswerSerializer.Meta):
        fields = [*ErrorAnswerSerializer.Meta.fields, "contracts"]

    @extend_schema_field(ErrorContractSerializer(many=True))
    def get_contracts(self, answer: Answer) -> Any:
        return ErrorContractSerializer(rows_of_answer(answer, signed_in_user(self.context["request"])), many=True).data


class ErrorOutcomeSerializer(serializers.Serializer[Any]):
    percent = PriceField(source="thresholds.percent")
    lower = PriceField(source="thresholds.lower")
    upper = PriceField(source="thresholds.upper")
    beyond = serializers.ListField(source="trades", child=serializers.IntegerField())
    loss = PriceField()
    loss_in_euro = PriceField()


class ErrorOptionSerializer(serializers.Serializer[Any]):
    method = serializers.CharField(source="candidate.method")
    price = PriceField(source="candidate.price", allow_null=True)
    basis = serializers.CharField(source="candidate.basis")
    outcome = ErrorOutcomeSerializer(allow_null=True)
    problem = serializers.CharField()


class ErrorConditionSerializer(serializers.Serializer[Any]):
    condition = serializers.CharField(source="label")
    finding = serializers.CharField()
    is_met = serializers.BooleanField(allow_null=True)
    rule = serializers.CharField()


class WorksheetSerializer(serializers.Serializer[Any]):
    phase = serializers.CharField()
    options = ErrorOptionSerializer(many=True)
    method = serializers.CharField(source="assessment.method", allow_null=True)
    theoretical_price = PriceField(source="assessment.theoretical_price", allow_null=True)
    outcome = ErrorOutcomeSerializer(allow_null=True)
    conditions = ErrorConditionSerializer(many=True)


class ByReference(Rows):
    access = EVERYONE_CONCERNED
    lookup_field, lookup_url_kwarg = "case__reference", "reference"


@summary("List your firm's requests about errors")
class RequestsApi(ByReference, generics.ListAPIView[Any]):
    serializer_class = ErrorRequestSerializer

    def rows(self) -> QuerySet[ErrorRequest]:
        return requests_for(self.actor)


@summary("Read a request about an error")
class RequestApi(ByReference, generics.RetrieveAPIView[Any]):
    serializer_class = WholeErrorRequestSerializer

    def rows(self) -> QuerySet[ErrorRequest]:
        return requests_for(self.actor)


@summary("Read the worksheet of an error")
class WorksheetApi(RequestApi):
    access = SUPERVISORS
    serializer_class: Any = WorksheetSerializer

    def get_queryset(self) -> QuerySet[Any]:
        return self.rows() if self.request.user.is_authenticated else ErrorRequest.objects.none()

    def get_object(self) -> Worksheet:
        return Worksheet(super().get_object())


@summary("List the errors that your firm was asked about")
class AnswersApi(ByReference, generics.ListAPIView[Any]):
    serializer_class = ErrorAnswerSerializer

    def rows(self) -> QuerySet[Answer]:
        return answers_for(self.actor)


@summary("Read an error that your firm was asked about")
class AnswerApi(ByReference, generics.RetrieveAPIView[Any]):
    serializer_class = WholeErrorAnswerSerializer

    def rows(self) -> QuerySet[Answer]:
        return answers_for(self.actor)
