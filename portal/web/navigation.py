"""The frame around every page: the menu, the clock and who is signed in."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import resolve, reverse
from django.utils.functional import SimpleLazyObject
from django_stubs_ext import StrOrPromise

from portal import clock, registry
from portal.accounts.access import Access, access_of
from portal.accounts.models import User
from portal.demo.cast import offered_accounts


@dataclass
class Link:
    label: StrOrPromise
    url: str
    is_current: bool = False


@cache
def _page(url_name: str) -> tuple[str, Access]:
    url = reverse(url_name)
    return url, access_of(resolve(url))


def menu_for(request: HttpRequest) -> list[tuple[StrOrPromise, list[Link]]]:
    user = request.user
    sections: dict[str, list[Link]] = {name: [] for name in registry.SECTIONS}
    for item in sorted(registry.menu, key=lambda item: item.position):
        url, access = _page(item.url_name)
        if access.admits(user) and (item.when is None or (isinstance(user, User) and item.when(user))):
            sections[item.section].append(Link(item.label, url))
    above = [
        link
        for links in sections.values()
        for link in links
        if request.path == link.url or (link.url != "/" and request.path.startswith(link.url))
    ]
    if above:
        max(above, key=lambda link: len(link.url)).is_current = True
    return [(registry.SECTIONS[name], links) for name, links in sections.items() if links]


def page_frame(request: HttpRequest) -> dict[str, Any]:
    """Lazy, because fragments and components have no frame."""
    return {
        "menu": SimpleLazyObject(lambda: menu_for(request)),
        "venue_now": clock.now,
        # Each in its own name.
        "languages": settings.LANGUAGES,
        "is_demo": settings.DEMO,
        "demo_accounts": offered_accounts if settings.DEMO else None,
    }
