from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from membership.deletions import actions, forms, queries
from membership.deletions.kinds import CancelLists
from membership.deletions.models import DeletionRequest
from membership.deletions.views import VIEWERS, options_for
from membership.firms.api import FirmApiView
from membership.queries import SUPERVISORS
from portal.accounts.access import SignedInMixin, only, signed_in_user
from portal.api.errors import answers_with
from portal.api.forms import bind, described
from portal.api.parsing import PriceField


class AffectedOrderSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    symbol = serializers.CharField()
    side = serializers.CharField()
    price = PriceField(allow_null=True)
    access_code = serializers.CharField()
    traded_qty = serializers.IntegerField()
    deleted_qty = serializers.IntegerField()


class DeletionSerializer(serializers.ModelSerializer[DeletionRequest]):
    scope = serializers.CharField()
    state = serializers.CharField(help_text="`waiting`, `done` or `refused`.")

    class Meta:
        model = DeletionRequest
        fields = [
            *("id", "firm", "state", "scope", "access_codes", "codes_left", "orders", "name", "phone", "reason"),
            *("is_by_phone", "asked_at", "refused_under"),
        ]

    def to_representation(self, deletion: DeletionRequest) -> dict[str, Any]:
        is_known = queries.may_know_author(deletion, signed_in_user(self.context["request"]))
        return super().to_representation(deletion) | ({} if is_known else {"name": None, "phone": None})


class DeletionOutcomeSerializer(DeletionSerializer):
    affected = serializers.SerializerMethodField()

    class Meta(DeletionSerializer.Meta):
        fields = [*DeletionSerializer.Meta.fields, "affected"]

    @extend_schema_field(AffectedOrderSerializer(many=True))
    def get_affected(self, deletion: DeletionRequest) -> Any:
        return AffectedOrderSerializer(queries.outcome_of(deletion), many=True).data


class DeletionApiBase(SignedInMixin, generics.GenericAPIView[Any]):
    access = VIEWERS
    serializer_class = DeletionSerializer
    ordering = "-id"

    def get_queryset(self) -> QuerySet[DeletionRequest]:
        return (
            queries.deletions_for(self.actor) if self.request.user.is_authenticated else DeletionRequest.objects.none()
        )

    def read(self, form_class: type[forms.DeletionForm], **options: Any) -> dict[str, Any]:
        """The page has one box for the orders' numbers, and the body a list."""
        body = self.request.data
        if isinstance(body, Mapping) and isinstance(body.get("orders"), list):
            body = {**body, "orders": " ".join(map(str, body["orders"]))}
        return {**bind(form_class, body, **options).cleaned_data, "actor": self.actor}

    def answer(self, deletion: DeletionRequest) -> Response:
        if deletion.refused_under:
            raise deletion.violation
        return Response(self.get_serializer(deletion).data, 201)


@extend_schema_view(get=extend_schema(summary="List deletion requests, newest first"))
class DeletionsApi(DeletionApiBase, generics.ListAPIView[DeletionRequest]):
    write_access = only(*queries.ASKERS)

    @extend_schema(
        summary="Ask the venue to delete orders",
        request=described("NewDeletion", forms.DeletionForm.base_fields),
        responses=answers_with(DeletionSerializer, creates=True),
    )
    def post(self, request: Request) -> Response:
        return self.answer(actions.ask_for_deletion(**self.read(forms.DeletionForm, **options_for(self.actor))))


@extend_schema_view(get=extend_schema(summary="Read what a request deleted, and what had traded"))
class DeletionApi(DeletionApiBase, generics.RetrieveAPIView[DeletionRequest]):
    serializer_class = DeletionOutcomeSerializer


class CallApi(FirmApiView, DeletionApiBase):
    access = only(*SUPERVISORS)

    @extend_schema(
        summary="Record a phone call that asks for a deletion",
        request=described("DeletionCall", forms.CallForm.base_fields),
        responses=answers_with(DeletionSerializer, creates=True),
    )
    def post(self, request: Request, pk: int) -> Response:
        return self.answer(actions.record_call(self.firm, **self.read(forms.CallForm, firm=self.firm)))


class RemovalApi(FirmApiView):
    access = only(*CancelLists.writers)

    @extend_schema(
        summary="Take a person off every cancel list",
        request=described("CancelListRemoval", forms.RemovalForm.base_fields),
        responses={204: None},
    )
    def post(self, request: Request, pk: int) -> Response:
        actions.take_off_lists(self.firm, **bind(forms.RemovalForm, request.data).cleaned_data, actor=self.actor)
        return Response(status=204)
