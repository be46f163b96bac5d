"""From a file to a listing's rows. One bad row, and nothing is stored."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from msgspec.structs import asdict

from instruments.defaults import default_class
from instruments.issuers.queries import LISTERS
from instruments.life.reviews import proposed_groups
from instruments.life.schedule import pending_terms
from instruments.listing.editing import lock_for_editing
from instruments.listing.queries import ACTING, BLOCKING, rows_that_are
from instruments.listing.workflow import WORKFLOW
from instruments.lists.importer import read_instruments
from instruments.lists.rows import InstrumentRow
from instruments.models import Instrument, Issuer, Listing, ListingRow
from instruments.terms.fields import CHANGEABLE
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.casework.actions import open_case
from portal.casework.documents import store_document
from portal.database import copy_rows
from portal.files.importing import Reading, ReadOptions, read_upload
from portal.files.uploads import Upload
from portal.language.fields import packed
from portal.language.phrases import compose, phrase, worded
from portal.rulebook.markets import get_market

Action = ListingRow.Action
Numbered = list[tuple[int, InstrumentRow]]
PER_QUERY = 5000


def _read(upload: Upload, options: ReadOptions, *, is_revision: bool = False) -> Reading[InstrumentRow]:
    importer = partial(read_instruments, is_revision=is_revision)
    return read_upload(importer, upload.content, replace(options, today=clock.today()))


@transaction.atomic
def upload_list(
    upload: Upload, options: ReadOptions, *, is_revision: bool = False, issuer: Issuer | None = None, actor: User
) -> list[Listing]:
    """Staff load a list. It opens a case for each market on which it has something to do."""
    require_role(actor, *LISTERS)
    reading, by_market = _read(upload, options, is_revision=is_revision), defaultdict(list)
    for number, row in zip(reading.numbers, reading.rows, strict=True):
        by_market[row.market].append((number, row))
    loaded = Listing.objects.filter(
        case__closed_at=None, case__documents__sha256=hashlib.sha256(upload.content).hexdigest()
    )
    if twin := loaded.filter(market__in=by_market, is_revision=is_revision).first():
        raise ValidationError(_("This file is already loaded, as %(case)s. Nothing was changed.") % {"case": twin})
    drafts = {
        market: _Rows(market, rows, is_revision=is_revision, is_application=False) for market, rows in by_market.items()
    }
    notes = [*reading.notes, *worded(_unknown, sum(each.unknown for each in drafts.values()))]
    listings = [
        listing
        for market, draft in drafts.items()
        if (
            listing := _open(
                upload.name, Listing(market=market, is_revision=is_revision, issuer=issuer, notes=notes), draft, actor
            )
        )
    ]
    if not listings:
        same = _("Nothing was stored, since the file changes nothing. Rows that are already so: %(count)d.")
        raise ValidationError([same % {"count": sum(len(each.rows) for each in drafts.values())}, *notes])
    for listing in listings:
        store_document(listing.case, upload, label=phrase("Instrument list"), actor=actor)
    return listings


def _unknown(count: int) -> list[str]:
    return (
        [_("Rows skipped because no such ISIN is listed on their market: %(count)d.") % {"count": count}]
        if count
        else []
    )


@transaction.atomic
def _open(name: str, listing: Listing, draft: "_Rows", actor: User) -> Listing | None:
    title = compose("{}, {}", name, listing.rules.name)
    listing.case = open_case(
        WORKFLOW, title=title, summary=phrase("List loaded"), parties=[], state="loaded", actor=actor
    )
    listing.save()
    draft.store(listing)
    if rows_that_are(listing, *ACTING, *BLOCKING, "left_out").exists():
        return listing
    transaction.set_rollback(True)
    return None


@transaction.atomic
def load_rows(listing: Listing, upload: Upload, options: ReadOptions, *, actor: User) -> int:
    """An applicant's file takes the place of the rows that it had."""
    lock_for_editing(listing, actor)
    reading = _read(upload, replace(options, market=listing.market))
    if any(row.action not in (None, Action.ADMIT) for row in reading.rows):
        raise ValidationError({"file": _("An application can only ask for admissions.")})
    listing.rows.all().delete()
    numbered = list(zip(reading.numbers, reading.rows, strict=True))
    _Rows(listing.market, numbered, is_revision=False, is_application=True).store(listing)
    listing.notes = reading.notes
    listing.save()
    store_document(listing.case, upload, label=phrase("Instrument list"), actor=actor)
    record("listing.rows_loaded", listing, actor=actor, rows=len(numbered))
    return len(numbered)


@transaction.atomic
def load_specialist_groups(market: str, *, actor: User) -> Listing:
    """A revision that puts each instrument in the group of its turnover (AIM-2009 Art.16)."""
    require_role(actor, *LISTERS)
    found = enumerate(proposed_groups(get_market(market), clock.today()), 1)
    rows = [
        (number, InstrumentRow(each.isin, "", "", market, specialist_group=group)) for number, (each, group) in found
    ]
    draft = _Rows(market, rows, is_revision=True, is_application=False)
    if listing := _open(_("Specialists' groups"), Listing(market=market, is_revision=True), draft, actor):
        return listing
    raise ValidationError(_("Each instrument is already in the group of its turnover."))


class _Rows:
    """A file's rows on one market, each set against the instrument of its ISIN if there is one."""

    def __init__(self, market: str, numbered: Numbered, *, is_revision: bool, is_application: bool) -> None:
        self.market, self.is_revision, self.is_application = get_market(market), is_revision, is_application
        self.rows: list[ListingRow] = []
        for start in range(0, len(numbered), PER_QUERY):
            some = numbered[start : start + PER_QUERY]
            known = Instrument.objects.in_bulk([row.isin for _number, row in some], field_name="isin")
            coming = pending_terms(known.values())
            self.rows += filter(None, (self._row(number, row, known.get(row.isin), coming) for number, row in some))
        self.unknown = len(numbered) - len(self.rows)

    def store(self, listing: Listing) -> None:
        for row in self.rows:
            row.listing_id = listing.pk
        copy_rows(ListingRow, self.rows)

    def _row(
        self, number: int, row: InstrumentRow, known: Instrument | None, coming: dict[int, dict[str, Any]]
    ) -> ListingRow | None:
        given = {
            name: value
            for name, value in asdict(row).items()
            if value not in (None, "") and name not in ("market", "kind", "action")
        }
        action = row.action or (Action.CHANGE if self.is_revision else Action.ADMIT)
        here = (
            known if known and known.market == self.market.code and known.status != Instrument.Status.DELISTED else None
        )
        if (
            action == Action.ADMIT
            and here
            and here.admission_price is None
            and row.reference_price
            and not self.is_application
        ):
            action, given = Action.CHANGE, {"reference_price": row.reference_price}
        if action == Action.ADMIT:
            usual = {
                "currency": self.market.currency,
                "instrument_class": default_class(self.market, row.name, row.kind or "", row.cfi or ""),
            }
            made = ListingRow(number=number, **usual | given)
            if known and known.status == Instrument.Status.DELISTED and not self.is_application:
                made.is_included, made.refusal = False, packed(phrase("It was delisted. Include it to admit it again."))
            return made
        if here is None:
            return None
        made = ListingRow(
            number=number,
            **{name: getattr(here, name) for name in ("isin", "symbol", "name", "instrument_class", "currency")},
        )
        if action == Action.DELIST and (day := row.delists_on or clock.today()) < (here.delists_on or date.max):
            made.action, made.delists_on = Action.DELIST, day
            return made
        changed = {} if action == Action.DELIST else dict(_differences(given, here, coming.get(here.pk, {})))
        vars(made).update(changed, action=Action.CHANGE, changed=" ".join(changed))
        return made


def _differences(given: dict[str, Any], instrument: Instrument, coming: dict[str, Any]) -> Iterable[tuple[str, Any]]:
    """A term that has been announced for a later day counts as set. Once it has a price, trading sets the next."""
    for name, value in given.items():
        if name == "reference_price":
            if coming.get("admission_price", instrument.admission_price) is None:
                yield name, value
        elif name in CHANGEABLE and value != coming.get(name, getattr(instrument, name)):
            yield name, value
