from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts.access import PUBLIC
from portal.api.forms import described
from portal.coverage.forms import SearchForm
from portal.coverage.report import Row, Status


class ArticleSerializer(serializers.Serializer[Row]):
    article = serializers.CharField(source="article.citation")
    text = serializers.CharField(source="article.text")
    chapter = serializers.CharField()
    subject = serializers.CharField()
    status = serializers.CharField(help_text=f"One of: {', '.join(Status.values)}.")
    note = serializers.CharField(
        source="shown_note", allow_blank=True, help_text="Where it is judged, why it is outside, or what it lacks."
    )
    tests = serializers.ListField(child=serializers.CharField())


class ArticlesSerializer(serializers.Serializer[Any]):
    results = ArticleSerializer(many=True)
    next = serializers.CharField(allow_null=True, help_text="Always null: the whole list comes at once.")


class CoverageApi(APIView):
    access = PUBLIC

    @extend_schema(
        summary="List the rulebooks' articles, each with its status",
        parameters=[described("CoverageSearch", SearchForm.base_fields)],
        responses=ArticlesSerializer,
    )
    def get(self, request: Request) -> Response:
        form = SearchForm(request.query_params)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        return Response(ArticlesSerializer({"results": form.rows(), "next": None}).data)
