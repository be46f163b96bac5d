"""Disciplinary records as one person may see them."""

from typing import Any, TypeVar

from django.db.models import QuerySet

from membership.discipline.matter import Matter
from portal.accounts.models import User
from portal.casework.queries import cases_for

M = TypeVar("M", bound=Matter)


def visible(model: type[M], viewer: User) -> QuerySet[M]:
    rows: QuerySet[Any] = model._default_manager.filter(case__in=cases_for(viewer))
    return rows.select_related("case", "party")
