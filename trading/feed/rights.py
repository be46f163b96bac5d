"""What a socket may hear. It outlives a sign-out, a revoked token or a lost role, so this is read again and again."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from django.contrib import auth
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.http import HttpRequest
from django.utils import timezone

from portal.accounts.access import only
from portal.accounts.models import ApiToken, User
from portal.accounts.tokens import find_token
from trading.feed.messages import audience_of
from trading.orders.queries import OWNERS


@dataclass(frozen=True)
class Standing:
    audience: str = "public"
    # A direct-access customer hears of its own orders as a firm does.
    firm_id: int | None = None
    roles: frozenset[str] = frozenset()
    password_hash: str = ""


@dataclass(frozen=True)
class Rights:
    standing: Standing = Standing()
    user_id: int = 0
    session_key: str = ""
    token_id: int = 0


def _standings(users: Iterable[User]) -> dict[int, Standing]:
    audiences: dict[object, str] = {}
    found = {}
    for user in users:
        # Colleagues in the same roles are one audience, which spares a query for each.
        alike = (user.organisation_id or -user.pk, user.roles)
        if alike not in audiences:
            audiences[alike] = audience_of(user)
        firm_id = user.organisation_id if only(*OWNERS).admits(user) else None
        found[user.pk] = Standing(audiences[alike], firm_id, user.roles, user.password)
    return found


def rights_of(authorization: str, session_key: str | None) -> Rights | None:
    """None for a token that is no good. With neither a token nor a sign-in, those of the public."""
    if authorization:
        scheme, _space, secret = authorization.partition(" ")
        token = find_token(secret.strip()) if scheme.lower() == "bearer" else None
        return (
            None if token is None else Rights(_standings([token.user])[token.user_id], token.user_id, token_id=token.pk)
        )
    request = HttpRequest()
    request.session = SessionStore(session_key)
    user = auth.get_user(request) if session_key else None
    return Rights(_standings([user])[user.pk], user.pk, session_key or "") if isinstance(user, User) else Rights()


def lapsed(held: Collection[Rights]) -> set[Rights]:
    """A few queries serve any number of sockets."""
    users = User.objects.filter(pk__in={each.user_id for each in held if each.user_id}, is_active=True)
    standings = _standings(users.prefetch_related("grants"))
    sessions = Session.objects.filter(pk__in={each.session_key for each in held}, expire_date__gt=timezone.now())
    keys = set(sessions.values_list("pk", flat=True))
    tokens = {each.pk for each in ApiToken.objects.filter(pk__in={each.token_id for each in held}) if each.is_valid}
    return {
        each
        for each in held
        if each.user_id
        and not (standings.get(each.user_id) == each.standing and (each.session_key in keys or each.token_id in tokens))
    }
