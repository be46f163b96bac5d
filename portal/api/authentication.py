from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from portal.accounts.access import NOBODY, lacks_second_factor
from portal.accounts.models import ApiToken, User
from portal.accounts.tokens import find_token


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if not scheme:
            return None
        if scheme.lower() != "bearer":
            raise AuthenticationFailed(_("Send the token as `Authorization: Bearer TOKEN`."))
        token = find_token(secret.strip())
        if token is None:
            raise AuthenticationFailed(_("The token is unknown, expired or revoked."))
        if token.user.language:
            translation.activate(token.user.language)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class DeclaredAccess(BasePermission):
    """An API view declares `access` as a page does, and `write_access` if that differs. With none, it admits nobody."""

    def has_permission(self, request: Request, view: Any) -> bool:
        access = getattr(view, "access", NOBODY)
        if request.method not in SAFE_METHODS:
            access = getattr(view, "write_access", access)
        if not access.is_public and lacks_second_factor(request.user):
            raise PermissionDenied(_("Staff must set up one-time codes in the portal first."))
        return access.admits(request.user)
