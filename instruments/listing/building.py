"""The instrument that a row becomes: its own terms, else its application's, else the defaults."""

from collections.abc import Iterator
from datetime import date
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet

from instruments.defaults import FROM_THE_PRICE, with_defaults
from instruments.exits.dates import follow_maturity
from instruments.models import Instrument, Listing, ListingRow, Offer
from instruments.terms.fields import AT_ADMISSION, settlement_systems
from portal import clock

OWN = ("isin", "symbol", "name", "instrument_class", "currency", *AT_ADMISSION)
# The answers of an application that stand for each row that gives none.
SHARED_ANSWERS = ("settlement_system", "request_period_ms", "starts_inactive", "automatic_exercise", "kid_url")
ROWS_AT_A_TIME = 2000


def each_row(rows: QuerySet[ListingRow]) -> Iterator[ListingRow]:
    return rows.prefetch_related("liquidity_provider", "specialist").iterator(ROWS_AT_A_TIME)


class Builder:
    def __init__(self, listing: Listing) -> None:
        self.listing, self.market, answers = listing, listing.rules, listing.answers
        self.day: date = listing.first_day or clock.today()
        self.own = attrgetter(*OWN)
        provider = "liquidity_provider" if self.market.is_provider_led(on=self.day) else "specialist"
        shared = {name: answers.get(name) for name in SHARED_ANSWERS} | {
            "segment": listing.segment,
            provider: listing.provider,
        }
        self.shared = {name: value for name, value in shared.items() if value not in (None, "")}
        self.usual_period = next(iter(self.market.option("request_periods_ms", on=self.day) or []), None)
        self.fixed: dict[str, Any] = {
            "market": listing.market,
            "first_day": self.day,
            "issuer": listing.issuer,
            "applicant": listing.applicant,
            "guarantor_name": listing.guarantor.name if listing.guarantor else "",
            "document_url": answers.get("document_url", ""),
            "labels": answers.get("labels", []),
            "route": answers.get("route", ""),
            "offer": listing.offer,
            **({"issuer_name": listing.issuer.name, "issuer_lei": listing.issuer.lei} if listing.issuer else {}),
        }

    def build(self, row: ListingRow) -> Instrument:
        market, offer = self.market, self.listing.offer
        terms = dict(zip(OWN, self.own(row), strict=True))
        terms |= {
            name: value for name, value in self.shared.items() if terms[name] in (None, "") or terms[name] is False
        }
        price = row.reference_price or (offer.price if offer else None)
        made = Instrument(**terms | self.fixed, admission_price=price)
        made.segment = market.classes[made.instrument_class].segment or made.segment
        systems = settlement_systems(market, made.segment, on=self.day)
        if made.settlement_system not in systems:
            made.settlement_system = systems[0]
        if market.option("clearing", on=self.day) and not market.option(
            "clearing", on=self.day, variant=made.instrument_class
        ):
            made.is_guaranteed = False
        if made.request_period_ms is None:
            made.request_period_ms = self.usual_period
        made.provisional = [] if price else [name for name in FROM_THE_PRICE if not terms[name]]
        vars(made).update(with_defaults(market, made, price, terms, on=self.day))
        if offer and offer.kind == Offer.Kind.RIGHTS:
            made.delists_on, made.delisting_rule = market.calendar.add(offer.last_day, 1), offer.rule
            made.is_delisting_decided = True
        follow_maturity(made, on=self.day)
        return made


def changes_of(row: ListingRow) -> dict[str, Any]:
    """The terms that a row gives an instrument which is already listed."""
    return {
        "admission_price" if name == "reference_price" else name: getattr(row, name) for name in row.changed.split()
    }
