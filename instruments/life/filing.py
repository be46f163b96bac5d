"""An issuer's technical information is published as it is filed. A late filing is taken, and recorded as late."""

from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.actions import LIVE, announce, lock_instrument
from instruments.exits.scheduled import delist_due
from instruments.issuers.actions import require_issuer
from instruments.issuers.queries import LISTERS, instruments_in_care_of, live_instruments
from instruments.life.forms import OF_INSTRUMENT, FilingForm, Meaning
from instruments.life.schedule import apply_due_events, schedule
from instruments.models import Filing, Instrument, Issuer
from instruments.terms.changes import set_terms, tell_engine
from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import compose, joined, phrase, verbatim, worded
from portal.notices.actions import publish_notice
from portal.notifications.actions import notify
from portal.rulebook.markets import Market, get_market
from portal.rulebook.time_limits import add_months
from portal.web.facts import answers_in_words
from portal.web.vocabulary import term

# Filings that only an instrument with one of these labels has.
ONLY_FOR = {"pool_factor": {"securitised"}, "green_report": {"green", "social"}}


def filing_rules(market: Market) -> dict[str, dict[str, Any]]:
    return {row["filing"]: row for row in market.option("filings", on=clock.today()) or []}


def due_date(market: Market, name: str, counts_from: date) -> date:
    """Some trading days before an event, or some months after one."""
    row = filing_rules(market)[name]
    return market.calendar.add(add_months(counts_from, row["months_after"]), -row["trading_days_before"])


def kinds_for(instrument: Instrument) -> list[str]:
    kinds = [kind for kind in filing_rules(instrument.rules) if kind in OF_INSTRUMENT]
    kinds = [kind for kind in kinds if instrument.status in LIVE or OF_INSTRUMENT[kind].outlives_listing]
    return [kind for kind in kinds if kind not in ONLY_FOR or not ONLY_FOR[kind].isdisjoint(instrument.labels)]


def _filing(form: FilingForm, meaning: Meaning, market: Market | None, actor: User) -> Filing:
    data, name = dict(form.cleaned_data), meaning.variant or form.kind
    filing = Filing(
        kind=form.kind, day=meaning.day, guarantor=data.pop("guarantor", None), details=data, filed_by=actor
    )
    filing.summary = worded(lambda: "\n".join(f"{label}: {words}" for label, words in answers_in_words(form) if words))
    if market:
        filing.rule = filing_rules(market)[name]["article"]
        filing.due_on = meaning.counts_from and due_date(market, name, meaning.counts_from)
    return filing


def _store(filing: Filing, actor: User) -> None:
    is_same = {
        "kind": filing.kind,
        "instrument": filing.instrument,
        "issuer": filing.issuer,
        "guarantor": filing.guarantor,
    }
    if Filing.objects.filter(**is_same, day=filing.day, summary=filing.summary).exists():
        raise ValidationError(_("This has already been filed. Nothing was changed."))
    filing.save()
    record("filing.made", filing, actor=actor, summary=filing.summary, due_on=filing.due_on, days_late=filing.days_late)
    if filing.due_on and filing.days_late:
        text = phrase("%(filing)s was filed late: it was due by %(day)s (%(rule)s).")
        facts = {"filing": filing, "day": filing.due_on, "rule": filing.rule}
        notify(User.objects.with_role(LISTERS), text % facts, f"{reverse('filings')}?late=true")


@transaction.atomic
def file_for_instrument(instrument: Instrument, form: FilingForm, *, actor: User) -> Filing:
    """One about the same day as an earlier one of its kind takes that one's place in the calendar."""
    if not instruments_in_care_of(actor).filter(pk=instrument.pk).exists() or form.kind not in kinds_for(instrument):
        raise PermissionDenied
    lock_instrument(instrument, Instrument.Status.values if form.outlives_listing else LIVE)
    meaning = form.meaning()
    filing = _filing(form, meaning, instrument.rules, actor)
    filing.instrument, filing.issuer = instrument, instrument.issuer
    _store(filing, actor)
    events = set_terms(instrument, meaning.terms) if meaning.terms else []
    dates = [compose("{}: {}", worded(term, kind), day) for day, kind, _terms in meaning.events if kind != form.kind]
    if meaning.terms and instrument.delists_on:
        dates.append(phrase("Delisted from: %(day)s") % {"day": max(instrument.delists_on, clock.today())})
    title = compose("{}: %(name)s", worded(term, form.kind))
    notice = announce(instrument, title, joined("\n", [filing.summary, *dates]), rule=filing.rule, actor=actor)
    replaced = instrument.filings.filter(kind=filing.kind, day=filing.day).exclude(pk=filing.pk)
    instrument.events.filter(filing__in=replaced, day__gt=clock.today()).delete()
    for day, kind, terms in meaning.events:
        event = schedule(instrument, day, kind, filing.summary, notice, terms)
        event.filing = filing
        event.save()
    tell_engine([instrument], events, actor=actor)
    transaction.on_commit(apply_due_events, robust=True)
    transaction.on_commit(delist_due, robust=True)
    return filing


@transaction.atomic
def file_for_issuer(issuer: Issuer, form: FilingForm, *, actor: User) -> Filing:
    """Before it has anything listed, this is for its application alone: it is not due, and not published."""
    require_issuer(issuer, actor)
    meaning = form.meaning()
    listed = live_instruments().filter(issuer=issuer)
    markets = [get_market(code) for code in sorted(set(listed.values_list("market", flat=True)))]
    markets = [market for market in markets if form.kind in filing_rules(market)]
    filing = _filing(form, meaning, next(iter(markets), None), actor)
    filing.issuer = issuer
    if filing.due_on and not listed.filter(first_day__lte=filing.due_on).exists():
        filing.due_on = None
    _store(filing, actor)
    for market in markets:
        title, rule = (
            compose("{}: {}", worded(term, form.kind), filing.guarantor or issuer),
            filing_rules(market)[form.kind]["article"],
        )
        publish_notice(market=market.code, rule=rule, title=title, body=verbatim(filing.summary), actor=actor)
    return filing
