"""The Notice of an approved listing, with each row's terms in its annex."""

from collections.abc import Iterable
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from instruments.listing.building import Builder, changes_of, each_row
from instruments.listing.queries import ADMITTING, count_outlooks, rows_that_are
from instruments.models import Instrument, Listing
from instruments.offers.actions import offer_in_words
from instruments.terms.fields import COUPON, label_of, term_in_words, used_terms
from portal.language.phrases import verbatim, worded
from portal.notices.actions import publish_notice
from portal.notices.models import Notice
from portal.web.facts import in_words
from portal.web.vocabulary import term

ANNOUNCED = (
    *("isin", "symbol", "name", "instrument_class", "currency", "admission_price", "lot", "ems", "tick_band"),
    *("segment", "limit_category", "settlement_system", "maturity", "is_guaranteed", "liquidity_provider"),
    *("request_period_ms", "starts_inactive", "specialist", "specialist_group", "issuer_name"),
    *COUPON,
)


def _admissions(listing: Listing, instruments: Iterable[Instrument]) -> list[list[str]]:
    market, day = listing.rules, Builder(listing).day
    names = used_terms(market, ANNOUNCED, on=day)
    days = {name: str(market.parameter("settlement_days", on=day, variant=name).value) for name in market.classes}
    rows = [
        [*(term_in_words(each, name) for name in names), str(each.settlement_days or days[each.instrument_class])]
        for each in instruments
    ]
    return [[*map(label_of, names), _("Days to settlement")], *rows]


def changes_in_words(terms: dict[str, Any]) -> str:
    return "; ".join(f"{label_of(name)}: {in_words(value)}" for name, value in terms.items())


def _other_rows(listing: Listing) -> Iterable[list[str]]:
    for row in each_row(rows_that_are(listing, "change", "delist")):
        end = max(row.delists_on, listing.first_day) if row.delists_on and listing.first_day else None
        yield [
            row.isin,
            row.symbol,
            row.name,
            changes_in_words(changes_of(row)) or _("Delisted from: %(day)s") % {"day": in_words(end)},
        ]


def _about_the_issue(listing: Listing) -> Iterable[str]:
    answers, issuer = listing.answers, listing.issuer
    facts = [
        (_("Issuer"), issuer and issuer.name),
        (_("Guarantor"), listing.guarantor),
        (_("Route to admission"), term(answers.get("route", ""))),
        (_("Kind of bond"), ", ".join(map(term, answers.get("labels", [])))),
        (_("Admission document"), answers.get("document_url")),
        (_("The issuer's disclosures"), issuer and f"{issuer.website} ({issuer.get_language_display()})"),
        (_("Conditions"), listing.conditions),
    ]
    return [f"{label}: {words}" for label, words in facts if words]


def _announcement(listing: Listing) -> tuple[str, str, str, list[list[str]]]:
    """Its article, title, text and annex."""
    market, builder, counts = listing.rules, Builder(listing), count_outlooks(listing)
    count, others = sum(counts.get(name, 0) for name in ADMITTING), list(_other_rows(listing))
    facts = {"count": count or len(others), "market": market.name, "day": date_format(builder.day)}
    if count:
        rule = market.articles["admission_notice"]
        title = ngettext(
            "Admission of %(count)d instrument to %(market)s", "Admission of %(count)d instruments to %(market)s", count
        )
        annex = _admissions(listing, map(builder.build, each_row(rows_that_are(listing, *ADMITTING))))
        body = [_("Trading starts on %(day)s, on the terms in the annex.") % facts, *_about_the_issue(listing)]
        body += (
            [_("An instrument with no price does not trade until a Notice gives it one.")]
            if "no_price" in counts
            else []
        )
        body += [offer_in_words(listing.offer)] if listing.offer else []
        if others:
            annex = [[*annex[0], _("What changes")], *([*row, ""] for row in annex[1:])]
            annex += [[*row[:3], *[""] * (len(annex[0]) - 4), row[3]] for row in others]
    else:
        rule, annex = market.articles["terms_change"], [[_("ISIN"), _("Symbol"), _("Name"), _("What changes")], *others]
        title = ngettext(
            "Changes to %(count)d instrument on %(market)s",
            "Changes to %(count)d instruments on %(market)s",
            len(others),
        )
        body = [_("They apply from %(day)s. A new lot cancels an instrument's orders.") % facts]
    return rule, title % facts, "\n".join(body), annex


def announce_listing(listing: Listing) -> Notice:
    rule, title, body, annex = worded(_announcement, listing)
    return publish_notice(
        market=listing.market, rule=rule, title=verbatim(title), body=verbatim(body), annex=annex, actor=None
    )
