"""Lets a visitor move the demo's clock on."""

from datetime import datetime, timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.views import View

from portal import clock
from portal.accounts.access import PUBLIC
from portal.demo.clock import move_to, next_change
from portal.rulebook.markets import all_markets
from trading.engine.rules import AUCTIONS
from trading.feed.models import BookSummary


def _past_random_end() -> timedelta:
    rules = (market.option("auctions", on=clock.today()) for market in all_markets().values())
    return timedelta(seconds=max(each["random_seconds"] for each in rules if each) + 1)


def next_phase_at(isin: str) -> datetime:
    """That of an instrument's own book, or else the next on any market."""
    book = BookSummary.objects.filter(instrument__isin=isin.replace("\0", "")).select_related("instrument").first()
    if book and book.detail.get("phase_ends_at"):
        at, present = datetime.fromisoformat(book.detail["phase_ends_at"]), book.phase
    else:
        at, present = next_change([book.instrument.rules] if book else all_markets().values())
    return at + _past_random_end() if present in AUCTIONS else at


class NextPhaseView(View):
    access = PUBLIC

    def post(self, request: HttpRequest) -> HttpResponse:
        move_to(next_phase_at(request.POST.get("isin", "")))
        back = request.POST.get("next", "")
        return redirect(back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else "/")
