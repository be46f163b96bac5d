from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404
from django.utils.translation import gettext as _
from django.views.generic import TemplateView
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts.access import PUBLIC
from portal.calculators.kinds import CALCULATORS, Calculator
from portal.templatetags.figures import exact
from portal.web.actions import REFUSALS, show_refusal
from portal.web.facts import in_words


def _named(name: str) -> type[Calculator]:
    if name not in CALCULATORS:
        raise Http404
    return CALCULATORS[name]


class CalculatorView(TemplateView):
    access = PUBLIC
    template_name = "calculator.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        form, answer = _named(kwargs.get("name") or next(iter(CALCULATORS)))(self.request.GET or None), {}
        try:
            answer = form.answer() if form.is_valid() else {}
        except REFUSALS as error:
            show_refusal(form, error)
        facts = [
            (form.words[key], exact(value) if isinstance(value, str) and key != "rule" else in_words(value))
            for key, value in answer.items()
        ]
        return {
            "title": form.title,
            "form": form,
            "facts": facts,
            "calculators": [(name, each.title) for name, each in CALCULATORS.items()],
        }


class CalculatorApi(APIView):
    access = PUBLIC

    @extend_schema(summary="Work something out by the rules", responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, name: str) -> Response:
        """The parameters are the fields of the calculator's page, at `/calculators/NAME/`."""
        form = _named(name)(request.query_params)
        if unknown := [key for key in request.query_params if key not in form.fields]:
            raise ValidationError(
                {unknown[0]: _("Unknown field. The fields are: %(names)s.") % {"names": ", ".join(form.fields)}}
            )
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        return Response(
            {key: f"{each:f}" if isinstance(each, Decimal) else each for key, each in form.answer().items()}
        )
