from typing import Any

import django_filters
from django.db.models import Exists, OuterRef, QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request

from membership.admission.models import Application
from membership.codes.queries import responder_authorisations
from membership.firms.models import Firm, Membership
from membership.firms.views import FIRM_PAGES, FirmMixin
from membership.queries import firms_for, memberships_on
from portal import clock
from portal.accounts.access import PUBLIC, SignedInMixin
from portal.casework.queries import cases_for
from portal.rulebook.markets import market_choices


class FirmApiView(FirmMixin, generics.GenericAPIView[Any]):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """Another firm's route is a 404 before its body is looked at."""
        super().initial(request, *args, **kwargs)
        self.firm_id = self.firm.pk


class MemberSerializer(serializers.ModelSerializer[Membership]):
    name = serializers.CharField(source="firm.name")
    lei = serializers.CharField(source="firm.lei")
    answers_requests = serializers.BooleanField()

    class Meta:
        model = Membership
        fields = ["name", "lei", "market", "admitted_on", "starts_on", "answers_requests"]


class MemberFilters(django_filters.FilterSet):
    market = django_filters.ChoiceFilter(choices=market_choices)


@extend_schema_view(get=extend_schema(summary="List each market's members"))
class MembersApi(generics.ListAPIView[Membership]):
    """A negotiated trade's counterparty and a request's addressees are named by their `lei`."""

    access = PUBLIC
    serializer_class = MemberSerializer
    filterset_class = MemberFilters
    ordering = "id"

    def get_queryset(self) -> QuerySet[Membership]:
        if getattr(self, "swagger_fake_view", False):
            return Membership.objects.none()
        responds = Exists(responder_authorisations().filter(firm=OuterRef("firm"), market=OuterRef("market")))
        return Membership.objects.on(clock.today()).select_related("firm").annotate(answers_requests=responds)


class MembershipSerializer(serializers.ModelSerializer[Membership]):
    suspended_under = serializers.CharField()

    class Meta:
        model = Membership
        fields = ["id", "market", "admitted_on", "conditions", "starts_on", "suspended_under", "ends_on", "end_rule"]


class FirmSerializer(serializers.ModelSerializer[Firm]):
    memberships = serializers.SerializerMethodField()
    is_effective = serializers.BooleanField(help_text="Whether the engine has acted on the firm's last change.")

    class Meta:
        model = Firm
        fields = ["id", "name", "lei", "address", "memberships", "is_effective"]

    @extend_schema_field(MembershipSerializer(many=True))
    def get_memberships(self, firm: Firm) -> Any:
        return MembershipSerializer(memberships_on(clock.today()).filter(firm=firm), many=True).data


class FirmApiBase(SignedInMixin, generics.GenericAPIView[Firm]):
    access = FIRM_PAGES
    serializer_class = FirmSerializer
    ordering = "id"

    def get_queryset(self) -> QuerySet[Firm]:
        return firms_for(self.actor) if self.request.user.is_authenticated else Firm.objects.none()


@extend_schema_view(get=extend_schema(summary="List the firms that you may see: your own, or all for staff"))
class FirmsApi(FirmApiBase, generics.ListAPIView[Firm]):
    pass


@extend_schema_view(get=extend_schema(summary="Read a firm"))
class FirmApi(FirmApiBase, generics.RetrieveAPIView[Firm]):
    pass


class ApplicationSerializer(serializers.ModelSerializer[Application]):
    case = serializers.CharField(source="case.reference")
    state = serializers.CharField(source="case.state")
    category = serializers.CharField()

    class Meta:
        model = Application
        fields = [
            *("id", "case", "state", "markets", "category", "is_simplified", "is_on_paper"),
            *("signatory", "signed_at", "signed_hash", "editable_sections", "completed_on"),
        ]


@extend_schema_view(get=extend_schema(summary="List a firm's applications"))
class ApplicationsApi(FirmMixin, generics.ListAPIView[Application]):
    access = FIRM_PAGES
    serializer_class = ApplicationSerializer
    ordering = "-id"

    def get_queryset(self) -> QuerySet[Application]:
        if not self.request.user.is_authenticated:
            return Application.objects.none()
        return self.firm.applications.filter(case__in=cases_for(self.actor)).select_related("case")
