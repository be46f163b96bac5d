"""Whose language a request is answered in: its user's, or else the one that its browser last chose."""

from contextlib import suppress
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import redirect
from django.utils import translation
from django.utils.deprecation import MiddlewareMixin
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views import View

from portal.accounts.access import PUBLIC
from portal.language.phrases import CODES, ENGLISH
from portal.language.typed import is_from_program

A_YEAR = 365 * 24 * 60 * 60


def browsers_choice(request: HttpRequest) -> str:
    code = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME, "")
    return code if code in CODES else ""


class LanguageMiddleware(MiddlewareMixin):
    """A token's user is known only inside the view, where `BearerAuthentication` turns to their language."""

    def process_request(self, request: HttpRequest) -> None:
        own = ""
        # The view meets the outage too, and says so.
        with suppress(OperationalError, InterfaceError):
            own = getattr(request.user, "language", "")
        translation.activate(own or browsers_choice(request) or ENGLISH)
        is_from_program.set(request.path.startswith("/api/"))

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        response.headers.setdefault("Content-Language", translation.get_language() or ENGLISH)
        return response


def keep_visitors_choice(request: HttpRequest, user: Any, **signal: Any) -> None:
    """At sign-in, for someone who has not chosen yet."""
    if not user.language and (code := browsers_choice(request)):
        user.language = code
        user.save(update_fields=["language"])


class LanguageView(View):
    access = PUBLIC

    def post(self, request: HttpRequest) -> HttpResponse:
        code, page = request.POST.get("language", ""), request.POST.get("next", "")
        if code not in CODES:
            return HttpResponseBadRequest(_("The languages are: %(codes)s.") % {"codes": ", ".join(CODES)})
        if request.user.is_authenticated:
            request.user.language = code
            request.user.save(update_fields=["language"])
        is_here = page.startswith("/") and url_has_allowed_host_and_scheme(page, allowed_hosts=None)
        response = redirect(page if is_here else "home")
        is_secure = settings.SESSION_COOKIE_SECURE
        response.set_cookie(
            settings.LANGUAGE_COOKIE_NAME, code, A_YEAR, secure=is_secure, httponly=True, samesite="Lax"
        )
        return response
