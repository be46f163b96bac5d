from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.forms import model_to_dict
from django.utils.translation import gettext as _

from instruments.actions import LISTERS, admit_instruments
from instruments.defaults import default_class, default_ems, default_lot, default_tick_band
from instruments.importer import InstrumentRow, read_instruments
from instruments.listing.queries import READY, rows_that_are
from instruments.listing.workflow import WORKFLOW
from instruments.models import Instrument, Listing, ListingRow
from instruments.terms.fields import AT_ADMISSION
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.casework.actions import lock_case, open_case, take_step
from portal.casework.documents import store_document
from portal.database import lock_until_commit
from portal.files.importing import ReadOptions
from portal.files.tabular import UnreadableFile
from portal.files.uploads import Upload
from portal.notices.models import Notice
from portal.rulebook.markets import Market, get_market

MOST_PROBLEMS_SHOWN = 200


@transaction.atomic
def upload_list(upload: Upload, options: ReadOptions, *, actor: User) -> Listing:
    """Store a list as a draft, with defaults for what it lacks. One bad row, and nothing is stored."""
    require_role(actor, *LISTERS)
    try:
        reading = read_instruments(upload.content, options)
    except UnreadableFile as error:
        raise ValidationError({"file": str(error)}) from error
    if reading.problems:
        problems = [str(problem) for problem in reading.problems[:MOST_PROBLEMS_SHOWN]]
        raise ValidationError(
            [_("Nothing was stored. Problems found: %(count)d.") % {"count": len(reading.problems)}, *problems]
        )
    market, today = get_market(options.market), clock.today()
    title = f"{upload.name}, {market.name}"
    case = open_case(WORKFLOW, title=title, summary=_("List uploaded"), parties=[], actor=actor)
    listing = Listing.objects.create(case=case, market=market.code, notes=reading.notes)
    rows = [_draft_row(listing, number, row) for number, row in zip(reading.numbers, reading.rows, strict=True)]
    ListingRow.objects.bulk_create([_with_defaults(row, market, today) for row in rows], 1000)
    store_document(case, upload, label=_("Instrument list"), actor=actor)
    return listing


def _draft_row(listing: Listing, number: int, row: InstrumentRow) -> ListingRow:
    return ListingRow(
        listing=listing,
        number=number,
        isin=row.isin,
        symbol=row.symbol,
        name=row.name,
        currency=row.currency,
        reference_price=row.reference_price,
        instrument_class=row.instrument_class or "",
        lot=row.lot,
        tick_band=row.tick_band or "",
        ems=row.ems,
        segment=row.segment or "",
        maturity=row.maturity,
        limit_category=row.limit_category or "",
    )


def _with_defaults(row: ListingRow, market: Market, today: date) -> ListingRow:
    price = row.reference_price
    row.instrument_class = row.instrument_class or default_class(market, row.name)
    row.tick_band = row.tick_band or default_tick_band(market, price, on=today)
    if price is not None:
        row.lot = row.lot or default_lot(market, row.instrument_class, price, on=today)
        row.ems = row.ems or default_ems(market, row.instrument_class, price, row.lot, on=today)
    return row


@transaction.atomic
def edit_row(row: ListingRow, terms: Mapping[str, Any], *, actor: User) -> None:
    """A lot or EMS that is left empty takes its default from the price."""
    lock_case(row.listing.case, actor=actor, roles=LISTERS, states=["draft"])
    before = model_to_dict(row, list(terms))
    for name, value in terms.items():
        setattr(row, name, value)
    _with_defaults(row, row.listing.rules, clock.today()).save()
    record("listing.row_edited", row, actor=actor, before=before, after=model_to_dict(row, list(terms)))


@transaction.atomic
def edit_rows(listing: Listing, terms: Mapping[str, Any], *, of_class: str, actor: User) -> int:
    """Give every row, or every row of one class, the terms that are not left empty."""
    lock_case(listing.case, actor=actor, roles=LISTERS, states=["draft"])
    changes = {name: value for name, value in terms.items() if value}
    if not changes:
        raise ValidationError(_("Give at least one term to set."))
    count = (listing.rows.filter(instrument_class=of_class) if of_class else listing.rows.all()).update(**changes)
    after = {name: getattr(value, "pk", value) for name, value in changes.items()}
    record("listing.rows_edited", listing, actor=actor, of_class=of_class, rows=count, after=after)
    return count


@transaction.atomic
def admit_list(listing: Listing, *, first_day: date, actor: User) -> Notice:
    # Two lists may hold the same ISIN or symbol.
    lock_until_commit("instrument admission")
    take_step(listing.case, "admit", actor=actor)
    instruments = [_instrument(row) for row in rows_that_are(listing, READY).select_related("liquidity_provider")]
    listing.notice = admit_instruments(listing.rules, instruments, first_day=first_day, actor=actor)
    listing.save()
    return listing.notice


def _instrument(row: ListingRow) -> Instrument:
    shared = {
        name: getattr(row, name) for name in ("isin", "symbol", "name", "instrument_class", "currency", *AT_ADMISSION)
    }
    return Instrument(**shared, admission_price=row.reference_price or Decimal())
