"""The two measures that are not records. The rest are under a firm's `measures`."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from membership.firms.models import Membership
from membership.measures import actions, forms
from portal.accounts.access import SignedInMixin, only
from portal.api.errors import answers_with
from portal.api.forms import bind, described


class MembershipEndSerializer(serializers.ModelSerializer[Membership]):
    class Meta:
        model = Membership
        fields = ["id", "market", "ends_on", "end_rule", "end_reason"]


class MembershipApiBase(SignedInMixin, generics.GenericAPIView[Any]):
    access = only(*actions.EXCLUDERS)
    queryset = Membership.objects.all()


class ExcludeApi(MembershipApiBase):
    @extend_schema(
        summary="Exclude a firm from a market",
        request=described("Exclusion", forms.ExclusionForm.base_fields),
        responses=answers_with(MembershipEndSerializer),
    )
    def post(self, request: Request, pk: int) -> Response:
        membership = self.get_object()
        actions.exclude_member(membership, **bind(forms.ExclusionForm, request.data).cleaned_data, actor=self.actor)
        return Response(MembershipEndSerializer(membership).data)


class PostponeApi(MembershipApiBase):
    @extend_schema(
        summary="Postpone a resignation",
        request=described("Postponement", forms.PostponementForm.base_fields),
        responses=answers_with(MembershipEndSerializer),
    )
    def post(self, request: Request, pk: int) -> Response:
        membership = self.get_object()
        actions.postpone_resignation(
            membership, **bind(forms.PostponementForm, request.data).cleaned_data, actor=self.actor
        )
        return Response(MembershipEndSerializer(membership).data)
