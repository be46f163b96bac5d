import logging
from contextlib import suppress

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect
from django.middleware.common import CommonMiddleware
from django.utils.cache import add_never_cache_headers, patch_vary_headers
from django.utils.deprecation import MiddlewareMixin
from redis import RedisError

from portal.monitoring.requests import note_route
from portal.parameters.loading import keep_rulebook_fresh
from portal.web.errors import ServiceUnavailable, unavailable

logger = logging.getLogger(__name__)
OUTAGES = (OperationalError, InterfaceError, RedisError)


class _RepeatThere(HttpResponsePermanentRedirect):
    status_code = 308


class SlashMiddleware(CommonMiddleware):
    """Adds a missing last slash. After a 301 a client would send its order again as a GET, and see a 200."""

    response_redirect_class = _RepeatThere


class PageMiddleware(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> None:
        # The view meets the outage too, and says so.
        with suppress(*OUTAGES):
            keep_rulebook_fresh()

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        note_route(request)
        # Back must show neither a fragment as a whole page, nor a firm's page after sign-out.
        patch_vary_headers(response, ["HX-Request"])
        add_never_cache_headers(response)
        return response

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, ServiceUnavailable):
            return unavailable(request, str(exception))
        if isinstance(exception, OUTAGES):
            logger.warning("%s %s met an outage: %r", request.method, request.path, exception)
            return unavailable(request)
        return None
