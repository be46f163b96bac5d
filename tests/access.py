"""Holding a table of routes against every kind of visitor."""

from unittest.mock import patch

from django.test import Client
from django.urls import reverse

from portal.accounts.roles import FIRM_ROLES, STAFF_ROLES
from tests.factories import make_issuer, make_member, make_user, signed_in


def is_denied(response):
    assert response.status_code < 500
    return response.status_code in (401, 403, 404) or "/login/" in response.headers.get("Location", "")


def admitted_of(clients, method, url):
    return {name for name, client in clients.items() if not is_denied(getattr(client, method)(url))}


def visitors_of(firm, **others):
    """One for each role at a firm and among staff. `other_firm` holds every firm role elsewhere."""
    users = {role.value: make_user(role, firm=firm) for role in FIRM_ROLES}
    users |= {role.value: make_user(role) for role in STAFF_ROLES}
    users |= {
        "issuer": make_issuer(),
        "newcomer": make_user(),
        "other_firm": make_user(*FIRM_ROLES, firm=make_member()),
    }
    return {name: signed_in(user) for name, user in (users | others).items()} | {"visitor": Client()}


def wrongly_admitted(routes, arguments, clients):
    """`routes` gives each name its key in `arguments`, and whom it admits. Nobody else may post to it either."""
    wrong = {}
    # The menu is most of a refusal's cost.
    with patch("portal.web.navigation.menu_for", lambda request: []):
        for name, (key, allowed) in routes.items():
            url = reverse(name, args=arguments[key] if key else [])
            posts = {who: client.post(url) for who, client in clients.items() if who not in allowed}
            wrong[name] = admitted_of(clients, "get", url) ^ allowed
            wrong[name] |= {who for who, answer in posts.items() if not is_denied(answer) and answer.status_code != 405}
    return {name: who for name, who in wrong.items() if who}
