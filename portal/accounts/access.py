"""Who may reach a view. A view that declares no `access` admits nobody."""

from dataclasses import dataclass
from typing import Any

from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.urls import ResolverMatch
from django.utils.translation import gettext as _

from portal.accounts.models import User
from portal.accounts.roles import STAFF_ROLES, VENUE_ROLES, Role

Visitor = AbstractBaseUser | AnonymousUser


@dataclass(frozen=True)
class Access:
    roles: tuple[Role, ...] = ()
    is_public: bool = False
    is_for_any_user: bool = False
    # Also for someone who has signed up and belongs nowhere yet.
    is_for_newcomers: bool = False

    def admits(self, user: Visitor) -> bool:
        if self.is_public or not isinstance(user, User):
            return self.is_public
        return self.is_for_any_user or user.has_role(*self.roles) or (self.is_for_newcomers and user.is_unattached)


def only(*roles: Role) -> Access:
    return Access(roles)


NOBODY = Access()
PUBLIC = Access(is_public=True)
SIGNED_IN = Access(is_for_any_user=True)
STAFF = only(*STAFF_ROLES)


def is_sign_in_route(match: ResolverMatch) -> bool:
    return match.func.__module__.startswith("allauth.")


def access_of(match: ResolverMatch) -> Access:
    if match.app_name == "admin":
        return STAFF
    if is_sign_in_route(match):
        # Each of allauth's views asks for the sign-in that it needs.
        return PUBLIC
    return getattr(getattr(match.func, "view_class", None), "access", NOBODY)


def lacks_second_factor(user: Visitor) -> bool:
    return not settings.DEMO and isinstance(user, User) and user.has_role(*VENUE_ROLES) and not is_mfa_enabled(user)


def signed_in_user(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def require_role(actor: User, *roles: Role) -> None:
    """For action functions, which trust no caller to have checked."""
    if not actor.has_role(*roles):
        raise PermissionDenied(_("None of your roles allows this."))


class SignedInMixin:
    request: Any

    @property
    def actor(self) -> User:
        return signed_in_user(self.request)
