"""The job that follows an approval. It commits a few hundred rows at a time, so that trading goes on beside it."""

from collections.abc import Sequence

from django.db import transaction

from instruments.events import opening_of, placement
from instruments.exits.scheduled import delist_due
from instruments.life.schedule import apply_due_events, schedule
from instruments.listing.announcing import announce_listing, changes_in_words
from instruments.listing.building import Builder, changes_of
from instruments.listing.queries import ACTING, ADMITTING, OUTLOOKS, notice_of, rows_with_outlook
from instruments.models import Appointment, Event, Instrument, Listing, ListingRow, Offer
from instruments.providers.leads import appoint_at_admission
from instruments.terms.changes import tell_engine
from portal.audit.actions import record
from portal.casework.actions import close_by_itself
from portal.database import copy_rows, refresh_statistics, try_lock_until_commit
from portal.language.phrases import phrase, worded
from portal.notices.models import Notice
from portal.outbox.events import publish, wait_for_readers

JOB = "listings"
PER_COMMIT = 500
# The steps of one that fits a commit: its Notice, its rows and its end.
SHORT_LISTING = 3


def carry_out_listings() -> None:
    """Oldest first, and one at a time, since two may hold the same ISIN or symbol."""
    steps = 0
    while _take_a_step():
        steps += 1
        if steps > SHORT_LISTING:
            wait_for_readers()
    if steps:
        apply_due_events()
        delist_due()


@transaction.atomic
def _take_a_step() -> bool:
    waiting = Listing.objects.filter(case__state="admitting").order_by("notice_id", "pk")
    listing = waiting.first() if try_lock_until_commit(JOB) else None
    if listing is None:
        return False
    notice = notice_of(listing)
    if notice is None:
        listing.notice = announce_listing(listing)
        listing.save()
    elif keys := list(listing.rows.filter(is_done=False).values_list("pk", flat=True)[:PER_COMMIT]):
        rows = rows_with_outlook(listing).filter(pk__in=keys).prefetch_related("liquidity_provider", "specialist")
        is_start_of_many = len(keys) == PER_COMMIT and not listing.rows.filter(is_done=True).exists()
        _carry_out(listing, list(rows), notice)
        if is_start_of_many:
            refresh_statistics(Appointment, Instrument, ListingRow)
    else:
        close_by_itself(listing.case, "admitted", summary=phrase("Carried out, and announced in a Notice"))
    return True


def _carry_out(listing: Listing, rows: list[ListingRow], notice: Notice) -> None:
    outlooks = {row.pk: vars(row)["outlook"] for row in rows}
    for outlook in set(outlooks.values()) - {*ACTING, "left_out"}:
        idle = [key for key in outlooks if outlooks[key] == outlook]
        ListingRow.objects.filter(pk__in=idle).update(is_included=False, refusal=worded(str, OUTLOOKS[outlook][0]))
    ListingRow.objects.filter(pk__in=outlooks).update(is_done=True)
    builder = Builder(listing)
    ended = _revise(builder, [row for row in rows if outlooks[row.pk] in ("change", "delist")], notice)
    admitted = [builder.build(row) for row in rows if outlooks[row.pk] in ADMITTING]
    store_admitted(admitted, notice)
    tell_engine(ended, actor=None)


def store_admitted(instruments: Sequence[Instrument], notice: Notice) -> None:
    """One that was delisted keeps its history, and takes its new terms."""
    if not instruments:
        return
    fields = [field.name for field in Instrument._meta.fields if field.name not in ("id", "isin", "partition")]
    stored = Instrument.objects.filter(isin__in=[each.isin for each in instruments]).order_by()
    known = set(stored.values_list("isin", flat=True))
    placement.get()([each for each in instruments if each.isin not in known])
    again = [each for each in instruments if each.isin in known]
    Instrument.objects.bulk_create(again, update_conflicts=True, unique_fields=["isin"], update_fields=fields)
    copy_rows(Instrument, (each for each in instruments if each.isin not in known))
    keys = dict(stored.values_list("isin", "pk"))
    for each in instruments:
        each.pk, each._state.adding, each._state.db = keys[each.isin], False, stored.db
    _link(instruments, notice)
    for each in instruments:
        if each.offer:
            Offer.objects.filter(pk=each.offer.pk).update(instrument=each)
    record("instruments.admitted", notice, actor=None, isins=[each.isin for each in instruments])
    appointed = appoint_at_admission(instruments)
    if events := [event for each in instruments for event in opening_of(each, appointed[each.isin])]:
        Instrument.objects.filter(pk__in=[each.pk for each in instruments]).update(
            last_event=publish(events, actor=None)
        )


def _link(instruments: Sequence[Instrument], notice: Notice) -> None:
    link = Instrument.notices.through
    link.objects.bulk_create(link(instrument_id=each.pk, notice_id=notice.pk) for each in instruments)


def _revise(builder: Builder, rows: list[ListingRow], notice: Notice) -> list[Instrument]:
    """Gives those whose delisting it has set, for the caller to save."""
    locked = Instrument.objects.select_for_update(no_key=True).order_by("pk")
    known, events, ended = locked.in_bulk([row.isin for row in rows], field_name="isin"), [], []
    for row in rows:
        instrument = known[row.isin]
        if terms := changes_of(row):
            summary = worded(changes_in_words, terms)
            events.append(schedule(instrument, builder.day, "new_terms", summary, notice, terms))
        else:
            day = max(row.delists_on or builder.day, builder.day)
            instrument.delists_on, instrument.is_delisting_decided = min(day, instrument.delists_on or day), True
            instrument.delisting_rule = builder.market.articles["terms_change"]
            ended.append(instrument)
    Event.objects.bulk_create(events)
    _link(list(known.values()), notice)
    return ended
