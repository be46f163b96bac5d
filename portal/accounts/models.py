from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from portal.accounts.roles import STAFF_ROLES, VENUE_ROLES, Role


class Organisation(models.Model):
    """A firm or an issuer: the tenant whose records its people see."""

    name = models.CharField(_("legal name"), max_length=200)

    class Meta:
        verbose_name = _("organisation")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class UserManager(BaseUserManager["User"]):
    def with_role(self, roles: Iterable[Role], organisations: Iterable[Any] = ()) -> models.QuerySet[User]:
        """Staff who hold one of the roles, and the people who hold one at one of the organisations."""
        at_organisation = Q(organisation__in=organisations, grants__organisation=F("organisation"))
        where = Q(grants__role__in=list(roles)) & (at_organisation | Q(grants__organisation=None))
        return self.filter(where, is_active=True).distinct()

    def language_at(self, email: str) -> str | None:
        """That of whoever has an address. None if nobody has."""
        person = self.filter(email__iexact=email).first()
        return None if person is None else person.language or settings.LANGUAGE_CODE


class User(AbstractBaseUser):
    email = models.EmailField(_("email address"), unique=True)
    name = models.CharField(_("full name"), max_length=150)
    organisation = models.ForeignKey(
        Organisation, models.PROTECT, null=True, blank=True, related_name="people", verbose_name=_("organisation")
    )
    is_active = models.BooleanField(_("active"), default=True)
    # Empty until the person chooses.
    language = models.CharField(_("language"), max_length=10, choices=settings.LANGUAGES, blank=True, db_default="")
    joined_at = models.DateTimeField(_("joined at"), default=timezone.now)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = EMAIL_FIELD = "email"

    class Meta:
        verbose_name = _("user")
        ordering = ["name"]
        constraints = [models.UniqueConstraint(Lower("email"), name="one_user_per_email")]

    def __str__(self) -> str:
        return self.name or self.email

    @cached_property
    def roles(self) -> frozenset[str]:
        """Roles at the person's own organisation. Staff have no organisation, so nobody is both."""
        return frozenset(grant.role for grant in self.grants.all() if grant.organisation_id == self.organisation_id)

    def forget_roles(self) -> None:
        vars(self).pop("roles", None)

    def has_role(self, *roles: Role) -> bool:
        return self.is_active and not self.roles.isdisjoint(roles)

    @property
    def role_names(self) -> str:
        return ", ".join(str(role.label) for role in Role if role in self.roles)

    @property
    def is_staff(self) -> bool:
        return self.has_role(*STAFF_ROLES)

    @property
    def is_unattached(self) -> bool:
        return self.organisation_id is None and not self.roles

    def has_perm(self, permission: str, obj: object = None) -> bool:
        """Roles decide. Django's own permissions grant nothing."""
        return False

    def has_module_perms(self, app_label: str) -> bool:
        return False


class RoleGrant(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="grants", verbose_name=_("user"))
    role = models.CharField(_("role"), max_length=30, choices=Role)
    organisation = models.ForeignKey(
        Organisation, models.PROTECT, null=True, blank=True, verbose_name=_("organisation")
    )

    class Meta:
        verbose_name = _("role")
        constraints = [
            models.UniqueConstraint(
                fields=["user", "role", "organisation"], nulls_distinct=False, name="role_granted_once"
            ),
            models.CheckConstraint(
                condition=Q(role__in=[role.value for role in VENUE_ROLES], organisation=None)
                | (~Q(role__in=[role.value for role in VENUE_ROLES]) & Q(organisation__isnull=False)),
                name="only_venue_roles_have_no_organisation",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.user}: {self.get_role_display()}"


class Invitation(models.Model):
    """An offer of roles to whoever has verified an email address. With no organisation, it is to join the staff."""

    email = models.EmailField(_("email address"), db_index=True)
    organisation = models.ForeignKey(
        Organisation, models.PROTECT, null=True, blank=True, verbose_name=_("organisation")
    )
    roles = models.JSONField(_("roles"))
    invited_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("invited by"))
    expires_at = models.DateTimeField(_("expires at"))

    class Meta:
        verbose_name = _("invitation")
        ordering = ["email"]
        constraints = [
            models.UniqueConstraint(fields=["email", "organisation"], nulls_distinct=False, name="invited_once")
        ]

    def __str__(self) -> str:
        return self.email

    @property
    def role_names(self) -> str:
        return ", ".join(str(Role(role).label) for role in self.roles)

    @property
    def host(self) -> str:
        if Role.APPEALS_BOARD in self.roles:
            return str(_("the Appeals Board"))
        return str(self.organisation or _("the venue's staff"))


class ApiToken(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens", verbose_name=_("user"))
    name = models.CharField(_("name"), max_length=100)
    # Enough of the secret for its owner to tell tokens apart.
    prefix = models.CharField(_("starts with"), max_length=12)
    digest = models.CharField(_("SHA-256"), max_length=64, unique=True)
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    expires_at = models.DateTimeField(_("expires"))
    revoked_at = models.DateTimeField(_("revoked"), null=True, blank=True)

    class Meta:
        verbose_name = _("API token")
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_valid(self) -> bool:
        return self.revoked_at is None and self.expires_at > timezone.now()

    @property
    def status(self) -> str:
        return str(_("Valid") if self.is_valid else _("Revoked") if self.revoked_at else _("Expired"))

    @property
    def tone(self) -> str:
        return "good" if self.is_valid else "quiet"
