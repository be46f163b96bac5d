from django.db.models import Case, CharField, Exists, OuterRef, Q, QuerySet, Value, When
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument, Listing, ListingRow
from instruments.terms.fields import unused_terms
from portal import clock

READY = "ready"
# What admitting the list would do with a row: its words, and its tone.
OUTLOOKS = {
    READY: (_("Ready"), "good"),
    "incomplete": (_("Needs a price, lot or EMS"), "bad"),
    "no_maturity": (_("Needs a maturity"), "bad"),
    "no_provider": (_("Needs a liquidity provider"), "bad"),
    "symbol_taken": (_("Symbol in use"), "bad"),
    "listed": (_("Listed"), "quiet"),
    "left_out": (_("Left out"), "quiet"),
}
BLOCKING = ("incomplete", "no_maturity", "no_provider", "symbol_taken")


def rows_with_outlook(listing: Listing) -> QuerySet[ListingRow]:
    live = Instrument.objects.exclude(status=Instrument.Status.DELISTED)
    twins = listing.rows.filter(symbol=OuterRef("symbol"), is_included=True).exclude(pk=OuterRef("pk"))
    unused = unused_terms(listing.rules, on=clock.today())
    needed = {"maturity": "no_maturity", "liquidity_provider": "no_provider"}
    outlook = Case(
        When(is_included=False, then=Value("left_out")),
        When(Exists(live.filter(isin=OuterRef("isin"))), then=Value("listed")),
        When(Exists(live.filter(market=listing.market, symbol=OuterRef("symbol"))), then=Value("symbol_taken")),
        When(Exists(twins), then=Value("symbol_taken")),
        When(Q(reference_price=None) | Q(lot=None) | Q(ems=None), then=Value("incomplete")),
        *(When(Q(**{name: None}), then=Value(outlook)) for name, outlook in needed.items() if name not in unused),
        default=Value(READY),
        output_field=CharField(),
    )
    return listing.rows.annotate(outlook=outlook)


def rows_that_are(listing: Listing, *outlooks: str) -> QuerySet[ListingRow]:
    return rows_with_outlook(listing).filter(Q(outlook__in=outlooks))
