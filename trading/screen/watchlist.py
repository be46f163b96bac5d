"""A person's pinned instruments, then those that have prices."""

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views import View

from instruments.issuers.queries import live_instruments
from instruments.models import Instrument
from portal.accounts.access import SIGNED_IN, SignedInMixin, Visitor
from trading.orders.views import InstrumentMixin
from trading.screen.models import Watched

SHOWN = 20
# With the instrument on the screen, these must fit one socket's subscriptions.
MOST_PINNED = 40


def watchlist(viewer: Visitor, words: str = "") -> QuerySet[Instrument]:
    pins = Watched.objects.filter(user=viewer.pk or 0)
    found = live_instruments().annotate(is_pinned=Exists(pins.filter(instrument=OuterRef("pk"))))
    for word in words[:100].replace("\0", "").split()[:5]:
        found = found.filter(Q(symbol__icontains=word) | Q(name__icontains=word) | Q(isin__icontains=word))
    has_prices = Q(book__best_bid__isnull=False) | Q(book__best_ask__isnull=False) | Q(book__last_price__isnull=False)
    ranked = found.order_by("-is_pinned", Case(When(has_prices, then=0), default=1), "symbol")
    return ranked[: min(max(SHOWN, pins.count()), MOST_PINNED)]


class PinView(SignedInMixin, InstrumentMixin, View):
    access = SIGNED_IN

    def post(self, request: HttpRequest, isin: str) -> HttpResponse:
        pins = Watched.objects.filter(user=self.actor)
        pins.filter(instrument__status=Instrument.Status.DELISTED).delete()
        is_full = bool(request.POST.get("pin")) and pins.count() >= MOST_PINNED
        if not request.POST.get("pin"):
            pins.filter(instrument=self.instrument).delete()
        elif not is_full:
            Watched.objects.get_or_create(user=self.actor, instrument=self.instrument)
        found = watchlist(self.actor, request.POST.get("q", ""))
        context = {"watchlist": found, "shown": request.POST.get("shown"), "most_pinned": is_full and MOST_PINNED}
        return render(request, "trading/watchlist.html", context)
