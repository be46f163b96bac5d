from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRedirect
from rest_framework.views import APIView

from portal.accounts.access import access_of, is_sign_in_route, lacks_second_factor


class AccessMiddleware(MiddlewareMixin):
    """Denies every page that does not admit its visitor, and holds staff back until they use one-time codes."""

    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        match = request.resolver_match
        if issubclass(getattr(view, "cls", object), APIView):
            # A token is read only inside the view, where `DeclaredAccess` makes the same checks.
            return None
        if match is None:
            raise PermissionDenied
        if not is_sign_in_route(match) and lacks_second_factor(request.user):
            advice = (
                _("Staff sign in with one-time codes. Set them up to continue.")
                if request.user.is_staff
                else _("The Appeals Board signs in with one-time codes. Set them up to continue.")
            )
            messages.warning(request, advice)
            return _leave(request, redirect("mfa_activate_totp"))
        if access_of(match).admits(request.user):
            return None
        if request.user.is_authenticated:
            raise PermissionDenied
        return _leave(request, redirect_to_login(_page_of(request)))


def _page_of(request: HttpRequest) -> str:
    htmx = vars(request)["htmx"]
    return (htmx.current_url_abs_path if htmx else None) or request.get_full_path()


def _leave(request: HttpRequest, response: HttpResponse) -> HttpResponse:
    """htmx would swap a redirect's page into the fragment, so it is told to leave the page instead."""
    return HttpResponseClientRedirect(response["Location"]) if vars(request)["htmx"] else response
