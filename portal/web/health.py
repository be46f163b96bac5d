from collections.abc import Callable

from django.db import connection
from django.http import HttpRequest, JsonResponse
from django.views import View

from portal import registry, valkey
from portal.accounts.access import PUBLIC
from portal.web.middleware import OUTAGES


def database_answers() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
        return cursor.fetchone() is not None


def valkey_answers() -> bool:
    return bool(valkey.client().ping())


def passes(check: Callable[[], bool]) -> bool:
    try:
        return check()
    except OUTAGES:
        return False


class HealthView(View):
    access = PUBLIC

    def get(self, request: HttpRequest) -> JsonResponse:
        results = {name: passes(check) for name, check in registry.health_checks.items()}
        return JsonResponse(results, status=200 if all(results.values()) else 503)
