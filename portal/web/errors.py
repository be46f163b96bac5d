"""What a request that cannot be served gets: a page, or JSON under /api/."""

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _


class ServiceUnavailable(Exception):
    """A part of the venue does not answer. The message says what the sender can safely do."""


def _error(request: HttpRequest, status: int, title: str, reason: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"reason": reason}, status=status)
    context = {"title": title, "reason": reason}
    if status >= 500 or not hasattr(request, "user"):
        # The menu needs the database, which may be what failed.
        return HttpResponse(render_to_string("error.html", context), status=status)
    return render(request, "error.html", context, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, RequestDataTooBig):
        return _error(request, 413, _("Too large"), _("The request is too large, and nothing was stored."))
    return _error(request, 400, _("Bad request"), _("The request could not be understood, and nothing was stored."))


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _error(request, 403, _("Not for your role"), _("None of your roles allows this."))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _error(request, 404, _("Not found"), _("There is nothing at this address that you may see."))


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = _("This form is out of date, and nothing was stored. Go back, reload the page and send it again.")
    return _error(request, 403, _("Form out of date"), advice)


def server_error(request: HttpRequest) -> HttpResponse:
    return _error(request, 500, _("Something went wrong"), _("The venue met a fault, which is in its log."))


def unavailable(request: HttpRequest, reason: str = "") -> HttpResponse:
    reason = reason or _("A part of the venue is not answering. Try again in a moment.")
    response = _error(request, 503, _("Not available just now"), reason)
    response["Retry-After"] = "1"
    return response
