"""What approving a listing would do with each of its rows."""

from typing import Any

from django.db.models import Case, CharField, Count, Exists, OuterRef, Q, QuerySet, Value, When
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.issuers.queries import live_instruments
from instruments.models import Listing, ListingRow
from portal import clock
from portal.notices.models import Notice

Action = ListingRow.Action
# Each outlook's words, and its tone.
OUTLOOKS = {
    "ready": (_("Ready"), "good"),
    "no_price": (_("Ready, with no price yet"), "warn"),
    "change": (_("To change"), "info"),
    "delist": (_("To delist"), "warn"),
    "no_maturity": (_("Needs a maturity"), "bad"),
    "no_provider": (_("Needs a liquidity provider"), "bad"),
    "symbol_taken": (_("Symbol in use"), "bad"),
    "listed": (_("Nothing to do"), "quiet"),
    "left_out": (_("Left out"), "quiet"),
    "done": (_("Done"), "good"),
}
ADMITTING = ("ready", "no_price")
ACTING = (*ADMITTING, "change", "delist")
BLOCKING = ("no_maturity", "no_provider", "symbol_taken")


def rows_with_outlook(listing: Listing) -> QuerySet[ListingRow]:
    market, today, live = listing.rules, clock.today(), live_instruments()
    is_here = Exists(live.filter(isin=OuterRef("isin"), market=listing.market))
    # An application names one provider for all of its rows.
    needs_provider = market.is_provider_led(on=today) and listing.applicant_id is None
    has_offer_price = listing.offer is not None and listing.offer.price is not None
    outlook = Case(
        When(is_included=False, then=Value("left_out")),
        When(is_done=True, then=Value("done")),
        When(is_here & (Q(action=Action.DELIST) | (Q(action=Action.CHANGE) & ~Q(changed=""))), then="action"),
        When(~Q(action=Action.ADMIT) | Exists(live.filter(isin=OuterRef("isin"))), then=Value("listed")),
        When(Exists(live.filter(market=listing.market, symbol=OuterRef("symbol"))), then=Value("symbol_taken")),
        *([When(maturity=None, then=Value("no_maturity"))] if market.needs_maturity(on=today) else []),
        *([When(liquidity_provider=None, then=Value("no_provider"))] if needs_provider else []),
        *([] if has_offer_price else [When(reference_price=None, then=Value("no_price"))]),
        default=Value("ready"),
        output_field=CharField(),
    )
    return listing.rows.annotate(outlook=outlook)


def rows_that_are(listing: Listing, *outlooks: str) -> QuerySet[ListingRow]:
    return rows_with_outlook(listing).filter(Q(outlook__in=outlooks))


def count_outlooks(listing: Listing) -> dict[str, int]:
    rows: QuerySet[Any] = rows_with_outlook(listing)
    counts = dict(rows.order_by().values_list("outlook").annotate(Count("pk")))
    return {name: counts[name] for name in OUTLOOKS if name in counts}


def outlooks_in_words(listing: Listing) -> list[tuple[StrOrPromise, str, int]]:
    return [(*OUTLOOKS[name], count) for name, count in count_outlooks(listing).items()]


def row_numbers(rows: QuerySet[ListingRow], most: int = 20) -> str:
    """Empty if there is none."""
    numbers = [str(number) for number in rows.values_list("number", flat=True)[: most + 1]]
    return ", ".join(numbers[:most]) + ("…" if len(numbers) > most else "")


def notice_of(listing: Listing) -> Notice | None:
    """Without its annex, which can run to megabytes."""
    return Notice.objects.only("year", "number").filter(pk=listing.notice_id or 0).first()


def progress_of(listing: Listing) -> tuple[int, int]:
    """How many of its rows the job has been through, and how many there are."""
    counts = listing.rows.aggregate(done=Count("pk", filter=Q(is_done=True)), total=Count("pk"))
    return counts["done"], counts["total"]
