"""A settlement agent's routes."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from membership.records.forms import EndForm
from membership.routes import agents
from membership.routes.models import SettlementArrangement
from membership.routes.views import AGENTS
from portal.accounts.access import SignedInMixin
from portal.api.errors import answers_with
from portal.api.forms import bind, described
from portal.web.forms import ReasonForm


class AgentClientSerializer(serializers.ModelSerializer[SettlementArrangement]):
    firm = serializers.CharField(source="firm.name")
    lei = serializers.CharField(source="firm.lei")
    market = serializers.CharField()

    class Meta:
        model = SettlementArrangement
        fields = ["id", "firm", "lei", "market", "segment", "account", "since", "until"]


class ClientApiBase(SignedInMixin, generics.GenericAPIView[Any]):
    access = AGENTS
    serializer_class = AgentClientSerializer
    ordering = "id"

    def get_queryset(self) -> QuerySet[SettlementArrangement]:
        is_real = self.request.user.is_authenticated
        return agents.arrangements_with(self.actor) if is_real else SettlementArrangement.objects.none()


@extend_schema_view(get=extend_schema(summary="List the firms that you settle for"))
class ClientsApi(ClientApiBase, generics.ListAPIView[SettlementArrangement]):
    pass


class SuspendClientApi(ClientApiBase):
    @extend_schema(
        summary="Have a firm suspended",
        request=described("AgentSuspension", ReasonForm.base_fields),
        responses=answers_with(AgentClientSerializer),
    )
    def post(self, request: Request, pk: int) -> Response:
        arrangement = self.get_object()
        agents.have_suspended(arrangement, **bind(ReasonForm, request.data).cleaned_data, actor=self.actor)
        return Response(self.get_serializer(arrangement).data)


class WithdrawApi(ClientApiBase):
    @extend_schema(
        summary="Stop settling for a firm",
        request=described("AgentWithdrawal", EndForm.base_fields),
        responses=answers_with(AgentClientSerializer),
    )
    def post(self, request: Request, pk: int) -> Response:
        arrangement = self.get_object()
        agents.withdraw_as_agent(arrangement, **bind(EndForm, request.data).cleaned_data, actor=self.actor)
        return Response(self.get_serializer(arrangement).data)
