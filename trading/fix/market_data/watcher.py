"""A gateway process reads each change of a book once, for all its sessions."""

import logging
import threading
import time
from collections.abc import Collection
from dataclasses import dataclass

from django.db import connection

from membership.models import DirectAccess, Membership
from portal import clock
from portal.database import consistent_view
from portal.web.middleware import OUTAGES
from trading.feed.messages import book_messages
from trading.feed.models import BookSummary
from trading.feed.publisher import INTERVAL_SECONDS
from trading.fix.market_data.source import Picture
from trading.fix.market_data.tape import Place, first_places, read_on

logger = logging.getLogger(__name__)
SURVEY_SECONDS = 2
# A session that falls more trades behind than this gets a new snapshot.
KEPT_NEWS = 2000


@dataclass(frozen=True)
class Interest:
    isins: frozenset[str] = frozenset()
    # The market whose status it follows, if any.
    market: str = ""


class Watcher:
    """Its thread runs while anything is watched. Readers take `pictures`, `phases` and `insiders` with no lock."""

    def __init__(self, *, has_thread: bool = True) -> None:
        self.has_thread = has_thread
        self.is_running = False
        self.lock = threading.Lock()
        self.interests: dict[object, Interest] = {}
        self.places: dict[str, Place] = {}
        self.pictures: dict[str, Picture] = {}
        self.phases: dict[str, frozenset[str]] = {}
        # The firms and customers that see what members do.
        self.insiders: frozenset[int] = frozenset()
        self.surveyed_at = float("-inf")

    def want(self, reader: object, interest: Interest) -> None:
        with self.lock:
            before = self.interests.pop(reader, Interest())
            if interest == Interest():
                return
            self.interests[reader] = interest
            if self.has_thread and not self.is_running:
                self.is_running = True
                threading.Thread(target=self._run, name="market data", daemon=True).start()
            if (interest.market and not before.market) or self._is_survey_due():
                self._survey()
            self._read(interest.isins - before.isins)

    def refresh(self, *, survey: bool = False) -> None:
        with self.lock:
            if survey or self._is_survey_due():
                self._survey()
            watched = set[str]().union(*(each.isins for each in self.interests.values()))
            for isin in self.pictures.keys() - watched:
                del self.pictures[isin], self.places[isin]
            self._read(watched)

    def _run(self) -> None:
        while True:
            time.sleep(INTERVAL_SECONDS)
            try:
                self.refresh()
            except Exception as error:
                logger.warning("Market data was not read: %r", error, exc_info=not isinstance(error, OUTAGES))
                connection.close()
            with self.lock:
                self.is_running = bool(self.interests)
                if not self.is_running:
                    self.pictures, self.places = {}, {}
                    break
        connection.close()

    def _is_survey_due(self) -> bool:
        return time.monotonic() - self.surveyed_at > SURVEY_SECONDS

    def _survey(self) -> None:
        today = clock.today()
        members = Membership.objects.on(today).values_list("firm", flat=True)
        self.insiders = frozenset([*members, *DirectAccess.objects.on(today).values_list("customer", flat=True)])
        for market in {each.market for each in self.interests.values()} - {""}:
            books = BookSummary.objects.filter(instrument__market=market, is_in_hours=True)
            self.phases[market] = frozenset(books.values_list("phase", flat=True).distinct())
        self.surveyed_at = time.monotonic()

    def _read(self, isins: Collection[str]) -> None:
        now = clock.now()
        stored = BookSummary.objects.filter(instrument__isin__in=isins).values_list("instrument__isin", "seq")
        changed = [
            isin
            for isin, seq in stored
            if isin not in self.pictures or seq != self.pictures[isin].book["seq"] or self.places[isin].is_due(now)
        ]
        if not changed:
            return
        with consistent_view():
            places = first_places([isin for isin in changed if isin not in self.places])
            steps = read_on({isin: self.places.get(isin) or places[isin] for isin in changed}, now)
            books = book_messages(changed)
        for book in books:
            isin = book["isin"]
            place, news = steps[isin]
            # The clock has moved on since the trades were read.
            book["trades"] = [each for each in book["trades"] if each["id"] not in place.deferred]
            last = self.pictures.get(isin)
            self.places[isin] = place
            self.pictures[isin] = (
                Picture(book, (*last.news, *news)[-KEPT_NEWS:], last.news_count + len(news)) if last else Picture(book)
            )


watcher = Watcher()
