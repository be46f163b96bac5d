"""A route for any page that is one form and one action. It has that page's access, fields, checks and effect."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import QueryDict
from django.urls import URLPattern, path
from django_stubs_ext import StrOrPromise
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.api.errors import answers_with
from portal.api.forms import bind, described
from portal.api.parsing import ExactJSONParser
from portal.web.actions import ActionView


class DoneSerializer(serializers.Serializer[Any]):
    message = serializers.CharField(allow_blank=True)
    url = serializers.CharField(help_text="The page that shows the result.")
    case = serializers.CharField(required=False, help_text="The reference of a case that it opened.")


class PageApi(APIView):
    page: type[ActionView]
    parser_classes = [ExactJSONParser, MultiPartParser]

    def post(self, request: Request, **kwargs: Any) -> Response:
        page = self.page()
        page.setup(request, **kwargs)
        # As the page does first, so that a record which the caller may not see is a 404.
        page.get_caption()

        def form_with(data: Any = None, files: Any = None) -> forms.Form:
            page.given = {} if data is None else {"data": data, "files": files}
            form: forms.Form = page.get_form()
            return form

        with transaction.atomic():
            if isinstance(request.data, QueryDict):
                form = form_with(request.data, request.FILES)
                if not form.is_valid():
                    raise ValidationError(form.errors.as_data())
            else:
                form = bind(form_with, request.data)
            page.perform(form.cleaned_data)
        return Response({"message": str(page.done_message), "url": page.get_success_url()} | page.made)


def page_route(route: str, page: type[ActionView], name: str, summary: StrOrPromise = "") -> URLPattern:
    title = "".join(part.capitalize() for part in name.split("_"))
    body = described(title, page.form_class.base_fields, with_files=True)
    schema = extend_schema(summary=str(summary or page.title), request=body, responses=answers_with(DoneSerializer))
    view: Any = extend_schema_view(post=schema)(type(f"{title}Api", (PageApi,), {"page": page, "access": page.access}))
    found: URLPattern = path(route, view.as_view(), name=f"api_{name}")
    return found


def page_and_route(route: str, page: type[ActionView], name: str) -> list[URLPattern]:
    return [path(route, page.as_view(), name=name), page_route(f"api/v1/{route}", page, name)]
