import django_filters
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers

from instruments.models import Appointment
from instruments.providers.queries import standing
from portal.accounts.access import PUBLIC
from portal.rulebook.markets import market_choices


class AppointmentSerializer(serializers.ModelSerializer[Appointment]):
    isin = serializers.CharField(source="instrument.isin")
    market = serializers.CharField(source="instrument.market")
    firm = serializers.CharField(source="firm.name")
    lei = serializers.CharField(source="firm.lei")

    class Meta:
        model = Appointment
        fields = ["isin", "market", "firm", "lei", "role", "starts_on", "ends_on"]


class ProviderFilters(django_filters.FilterSet):
    isin = django_filters.CharFilter("instrument__isin")
    market = django_filters.ChoiceFilter("instrument__market", choices=market_choices)
    lei = django_filters.CharFilter("firm__lei")
    role = django_filters.CharFilter()


@extend_schema_view(get=extend_schema(summary="List specialists, liquidity providers and market makers"))
class ProvidersApi(generics.ListAPIView[Appointment]):
    access = PUBLIC
    queryset = standing().select_related("instrument", "firm")
    serializer_class = AppointmentSerializer
    filterset_class = ProviderFilters
    ordering = "id"
