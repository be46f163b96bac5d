"""Every error is JSON with a `reason`. A refusal adds its `rule`, and a wrong body its `fields`."""

from typing import Any

from django.core import exceptions
from django.core.exceptions import NON_FIELD_ERRORS
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from portal.rulebook.refusal import RuleViolation


class ErrorSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField()


class RefusalSerializer(ErrorSerializer):
    rule = serializers.CharField()


def answers_with(serializer: Any, *, creates: bool = False) -> dict[int, Any]:
    """A writing route's answers, for its description."""
    refusals = {400: ErrorSerializer, 422: RefusalSerializer, 503: ErrorSerializer}
    return dict.fromkeys((201, 200) if creates else (200,), serializer) | refusals


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, RuleViolation):
        return Response({"rule": error.rule, "reason": error.reason}, status=422)
    if isinstance(error, exceptions.ValidationError):
        problems = error.message_dict if hasattr(error, "error_dict") else {"body": error.messages}
        error = ValidationError({"body" if name == NON_FIELD_ERRORS else name: each for name, each in problems.items()})
    if isinstance(error, Http404):
        error = NotFound(_("There is nothing at this address that you may see."))
    response = exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, ValidationError):
        fields = response.data if isinstance(response.data, dict) else {"body": response.data}
        reason = " ".join(f"{name}: {' '.join(map(str, problems))}" for name, problems in fields.items())
        response.data = {"reason": reason, "fields": fields}
    else:
        response.data = {"reason": response.data["detail"]}
    return response
