"""An instrument's admission and its changes of status. Each publishes a Notice and reaches the engine."""

from collections.abc import Collection, Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.forms import model_to_dict
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from instruments.events import InstrumentAdmitted, InstrumentStatusChanged, TradingTerms
from instruments.models import Instrument
from instruments.terms.checks import check_terms
from instruments.terms.fields import AT_ADMISSION, CHANGEABLE, label_of, term_in_words, unused_terms
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record, record_each
from portal.notices.actions import publish_notice
from portal.notices.models import Notice
from portal.outbox.events import publish
from portal.rulebook.markets import Market
from portal.rulebook.refusal import RuleViolation
from portal.rulebook.time_limits import add_months

Status = Instrument.Status
LISTERS = (Role.LISTING_STAFF,)
SUSPENDERS = (Role.LISTING_STAFF, Role.SUPERVISION_STAFF)
TERMS = [
    *("symbol", "name", "market", "instrument_class", "currency", "admission_price", "first_day", "starts_inactive"),
    *(name for name in CHANGEABLE if name != "secondary_providers"),
]


@transaction.atomic
def admit_instruments(market: Market, instruments: Sequence[Instrument], *, first_day: date, actor: User) -> Notice:
    """Store new instruments, or delisted ones afresh, under one Notice."""
    require_role(actor, *LISTERS)
    rule = market.articles["admission_notice"]
    if first_day > add_months(clock.today(), 12):
        raise ValidationError({"first_day": _("Trading must start within a year.")})
    if first_day < clock.today() or not market.calendar.is_open(first_day):
        problem = _("Trading must start on a trading day that has not passed, such as %(day)s.")
        example = market.calendar.on_or_after(max(first_day, clock.today()))
        raise RuleViolation(rule, problem % {"day": date_format(example)})
    check_terms(market, instruments, on=first_day)
    usual_period = next(iter(market.option("request_periods_ms", on=first_day) or []), None)
    for instrument in instruments:
        instrument.market, instrument.first_day = market.code, first_day
        if instrument.request_period_ms is None:
            instrument.request_period_ms = usual_period
    notice = _announce_admission(market, instruments, first_day, actor)
    last_event = publish([_admitted(instrument) for instrument in instruments], actor=actor)
    for instrument in instruments:
        instrument.last_event = last_event
    Instrument.objects.bulk_create(
        instruments, 1000, update_conflicts=True, unique_fields=["isin"], update_fields=[*TERMS, "status", "last_event"]
    )
    Instrument.secondary_providers.through.objects.filter(instrument__in=instruments).delete()
    notice.instruments.add(*instruments)
    record_each("instrument.admitted", [(each, model_to_dict(each, TERMS)) for each in instruments], actor=actor)
    return notice


def _admitted(new: Instrument) -> InstrumentAdmitted:
    terms = TradingTerms.of(new)
    return InstrumentAdmitted(new.isin, new.market, new.admission_price, new.first_day, terms, new.starts_inactive)


def _announce_admission(market: Market, instruments: Sequence[Instrument], first_day: date, actor: User) -> Notice:
    facts = {"count": len(instruments), "market": market.name, "day": date_format(first_day)}
    title = ngettext(
        "Admission of %(count)d instrument to %(market)s",
        "Admission of %(count)d instruments to %(market)s",
        len(instruments),
    )
    unused = unused_terms(market, on=first_day)
    names = ["instrument_class", "currency", *(name for name in AT_ADMISSION if name not in unused), "admission_price"]
    header = [_("ISIN"), _("Symbol"), _("Name"), *map(label_of, names)]
    rows = [[each.isin, each.symbol, each.name, *(term_in_words(each, name) for name in names)] for each in instruments]
    return publish_notice(
        market=market.code,
        rule=market.articles["admission_notice"],
        title=title % facts,
        body=_("Trading on %(market)s starts on %(day)s, on the terms below.") % facts,
        annex=[header, *rows],
        actor=actor,
    )


def suspend_instrument(instrument: Instrument, *, reason: str, actor: User) -> None:
    """Its orders keep their places, and can be cancelled."""
    require_role(actor, *SUSPENDERS)
    title = _("Suspension of trading in %(name)s")
    _change_status(instrument, [Status.LISTED], Status.SUSPENDED, title, "instrument_suspension", reason, actor)


def resume_instrument(instrument: Instrument, *, reason: str, actor: User) -> None:
    require_role(actor, *SUSPENDERS)
    title = _("Resumption of trading in %(name)s")
    _change_status(instrument, [Status.SUSPENDED], Status.LISTED, title, "instrument_suspension", reason, actor)


def delist_instrument(instrument: Instrument, *, reason: str, actor: User) -> None:
    """Its orders are cancelled, and its history stays."""
    require_role(actor, *LISTERS)
    title, sources = _("Delisting of %(name)s"), [Status.LISTED, Status.SUSPENDED]
    _change_status(instrument, sources, Status.DELISTED, title, "admission_notice", reason, actor)


@transaction.atomic
def _change_status(
    instrument: Instrument, sources: Collection[str], status: str, title: str, article: str, reason: str, actor: User
) -> None:
    instrument.refresh_from_db(from_queryset=Instrument.objects.select_for_update(no_key=True))
    if instrument.status not in sources:
        problem = _("This cannot be done now: the status of %(symbol)s is “%(status)s”. Nothing was changed.")
        raise ValidationError(problem % {"symbol": instrument.symbol, "status": instrument.get_status_display()})
    record("instrument.status_set", instrument, actor=actor, before=instrument.status, after=status, reason=reason)
    notice = publish_notice(
        market=instrument.market,
        rule=instrument.rules.articles[article],
        title=title % {"name": f"{instrument.name} ({instrument.isin})"},
        body=_("With immediate effect. %(reason)s") % {"reason": reason},
        actor=actor,
    )
    instrument.notices.add(notice)
    instrument.status = status
    instrument.last_event = publish([InstrumentStatusChanged(instrument.isin, status)], actor=actor)
    instrument.save(update_fields=["status", "last_event"])
