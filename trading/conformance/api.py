from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import generics, serializers

from portal.api.rows import Rows, summary
from trading.conformance.actions import mark
from trading.conformance.checklist import checklist_of
from trading.conformance.models import ConformanceTest
from trading.conformance.queries import tests_for
from trading.conformance.views import READERS


class ConformanceStepSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    advice = serializers.CharField()
    example = serializers.CharField()
    done_at = serializers.DateTimeField(allow_null=True)


class ConformanceTestSerializer(serializers.ModelSerializer[ConformanceTest]):
    firm = serializers.CharField(source="firm.lei")
    state = serializers.CharField(help_text="`open`, `passed` or `abandoned`.")
    steps = serializers.SerializerMethodField()

    class Meta:
        model = ConformanceTest
        fields = ["id", "firm", "market", "system", "will_quote", "state", "started_at", "passed_at", "steps"]

    @extend_schema_field(ConformanceStepSerializer(many=True))
    def get_steps(self, test: ConformanceTest) -> Any:
        return ConformanceStepSerializer(checklist_of(test), many=True).data


class _Tests(Rows):
    access = READERS
    serializer_class = ConformanceTestSerializer

    def rows(self) -> QuerySet[Any]:
        return tests_for(self.actor)


@summary("List conformance tests")
class TestsApi(_Tests, generics.ListAPIView[Any]):
    pass


@summary("Read a conformance test's checklist as it stands now")
class TestApi(_Tests, generics.RetrieveAPIView[Any]):
    def get_object(self) -> ConformanceTest:
        test: ConformanceTest = super().get_object()
        mark(test)
        return test
