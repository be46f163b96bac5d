import django_filters
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers

from membership.models import Membership
from portal.accounts.access import PUBLIC
from portal.rulebook.markets import market_choices


class MemberSerializer(serializers.ModelSerializer[Membership]):
    name = serializers.CharField(source="firm.name")
    lei = serializers.CharField(source="firm.lei")
    answers_requests = serializers.BooleanField()

    class Meta:
        model = Membership
        fields = ["name", "lei", "market", "admitted_on", "answers_requests"]


class MemberFilters(django_filters.FilterSet):
    market = django_filters.ChoiceFilter(choices=market_choices)


@extend_schema_view(get=extend_schema(summary="List each market's members"))
class MembersApi(generics.ListAPIView[Membership]):
    """A negotiated trade's counterparty and a request's addressees are named by their `lei`."""

    access = PUBLIC
    queryset = Membership.objects.select_related("firm")
    serializer_class = MemberSerializer
    filterset_class = MemberFilters
    ordering = "id"
