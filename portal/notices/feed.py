from datetime import datetime

from django.contrib.syndication.views import Feed
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse_lazy
from django.utils.feedgenerator import Atom1Feed
from django.utils.html import escape
from django.utils.translation import gettext_lazy as _
from django.views import View

from portal.accounts.access import PUBLIC
from portal.files.text import CONTROL_CHARACTER
from portal.notices.models import Notice
from portal.rulebook.markets import all_markets

LATEST = 100


class _Notices(Feed[Notice, str]):
    feed_type = Atom1Feed
    title = author_name = _("Notices")
    link = reverse_lazy("notices")

    def get_object(self, request: HttpRequest, *args: object, **kwargs: object) -> str:
        market = request.GET.get("market", "")
        if market and market not in all_markets():
            raise Http404
        return market

    def items(self, market: str) -> QuerySet[Notice]:
        return Notice.objects.filter(**{"market": market} if market else {}).defer("annex")[:LATEST]

    def item_title(self, item: Notice) -> str:
        return _fit_for_xml(f"{item} · {item.title}")

    def item_description(self, item: Notice) -> str:
        return escape(_fit_for_xml(f"{item.body} ({item.rule})"))

    def item_updateddate(self, item: Notice) -> datetime:
        return item.published_at

    def item_categories(self, item: Notice) -> list[str]:
        return [item.market]


def _fit_for_xml(text: str) -> str:
    return " ".join(CONTROL_CHARACTER.sub(" ", text).replace("\x1a", " ").split())


class FeedView(View):
    access = PUBLIC

    def get(self, request: HttpRequest) -> HttpResponse:
        return _Notices()(request)
