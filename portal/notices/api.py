from typing import Any

import django_filters
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers

from portal.accounts.access import PUBLIC
from portal.notices.models import Notice
from portal.rulebook.markets import market_choices


class MarketNoticeSerializer(serializers.ModelSerializer[Notice]):
    class Meta:
        model = Notice
        fields = ["year", "number", "published_at", "market", "rule", "title", "body"]


class WholeMarketNoticeSerializer(MarketNoticeSerializer):
    class Meta(MarketNoticeSerializer.Meta):
        fields = [*MarketNoticeSerializer.Meta.fields, "annex"]


class NoticeFilters(django_filters.FilterSet):
    market = django_filters.ChoiceFilter(choices=market_choices)
    isin = django_filters.CharFilter("instruments__isin")


@extend_schema_view(get=extend_schema(summary="List Notices, newest first"))
class NoticesApi(generics.ListAPIView[Notice]):
    access = PUBLIC
    queryset = Notice.objects.defer("annex")
    serializer_class = MarketNoticeSerializer
    filterset_class = NoticeFilters
    ordering = "-id"


@extend_schema_view(get=extend_schema(summary="Read a Notice, with its annex"))
class NoticeApi(generics.RetrieveAPIView[Notice]):
    access = PUBLIC
    serializer_class = WholeMarketNoticeSerializer

    def get_object(self) -> Any:
        return get_object_or_404(Notice, **self.kwargs)
