"""The demo's people. All are fictional, and named for their role."""

from collections.abc import Collection
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.utils.crypto import salted_hmac

from portal import registry
from portal.accounts.actions import create_verified_user, join
from portal.accounts.models import Organisation, User
from portal.accounts.roles import Role
from portal.accounts.tokens import PREFIX, create_token

DOMAIN = "demo.example"
TOKEN_NAME = "demo.json"
TOKEN_DAYS = 3650


def demo_secret(purpose: str) -> str:
    """Derived from the venue's key, so that each start can write the same ones out again."""
    return salted_hmac("demo", purpose, algorithm="sha256").hexdigest()


def _password() -> str:
    return f"demo-{demo_secret('password')[:12]}"


def demo_user(key: str) -> User:
    return User.objects.get(email=f"{key}@{DOMAIN}")


def offered_accounts() -> dict[str, User]:
    users = User.objects.filter(tokens__name=TOKEN_NAME, email__endswith=f"@{DOMAIN}").order_by("pk")
    found = users.select_related("organisation").prefetch_related("grants")
    return {user.email.partition("@")[0]: user for user in found}


def credentials() -> dict[str, Any]:
    users = {
        key: {"email": user.email, "password": _password(), "token": PREFIX + demo_secret(key)}
        for key, user in offered_accounts().items()
    }
    more = {key: value for give in registry.demo_credentials for key, value in give().items()}
    return {"url": settings.BASE_URL, "users": users, **more}


class Cast:
    """Handed to each app's demo seeder, to add people and to act as them."""

    def __init__(self) -> None:
        # Hashed once: it is slow on purpose.
        self.password_hash = make_password(_password())

    def __getitem__(self, key: str) -> User:
        return demo_user(key)

    def add(
        self,
        key: str,
        name: str,
        roles: Collection[Role] = (),
        organisation: Organisation | None = None,
        *,
        is_offered: bool = True,
    ) -> User:
        """One that is offered has a button on the sign-in page and an entry in demo.json."""
        user = create_verified_user(f"{key}@{DOMAIN}", name, self.password_hash if is_offered else make_password(None))
        if roles:
            join(user, organisation, roles, actor=None)
        if is_offered:
            create_token(name=TOKEN_NAME, days=TOKEN_DAYS, actor=user, secret=PREFIX + demo_secret(key))
        return user
