"""API tokens. Only a hash is stored, so a secret is shown once."""

import hashlib
import secrets
from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from portal.accounts.models import ApiToken, User
from portal.audit.actions import record

PREFIX = "mzn_"
SHOWN_CHARACTERS = 10


def _digest(secret: str) -> str:
    # A secret has 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def create_token(*, name: str, days: int, actor: User, secret: str = "") -> str:
    secret = secret or PREFIX + secrets.token_urlsafe(32)
    expires_at = timezone.now() + timedelta(days=days)
    token = actor.tokens.create(
        name=name, prefix=secret[:SHOWN_CHARACTERS], digest=_digest(secret), expires_at=expires_at
    )
    record("token.created", token, actor=actor, expires_at=expires_at)
    return secret


@transaction.atomic
def revoke_token(token: ApiToken, *, actor: User) -> None:
    if token.user != actor:
        raise PermissionDenied
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        record("token.revoked", token, actor=actor)


def find_token(secret: str) -> ApiToken | None:
    token = ApiToken.objects.select_related("user").filter(digest=_digest(secret), user__is_active=True).first()
    return token if token is not None and token.is_valid else None
