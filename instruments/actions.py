"""An instrument's admission and its changes of status. Each publishes a Notice and reaches the engine."""

from collections.abc import Collection, Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.forms import model_to_dict
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from instruments.events import InstrumentAdmitted, InstrumentStatusChanged
from instruments.models import Instrument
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
from portal.templatetags import figures
from portal.web.vocabulary import term

Status = Instrument.Status
LISTERS = (Role.LISTING_STAFF,)
SUSPENDERS = (Role.LISTING_STAFF, Role.SUPERVISION_STAFF)
TERMS = [
    *("symbol", "name", "market", "instrument_class", "currency"),
    *("lot", "ems", "tick_band", "admission_price", "first_day"),
]


@transaction.atomic
def admit_instruments(market: Market, instruments: Sequence[Instrument], *, first_day: date, actor: User) -> Notice:
    """Store new instruments, or delisted ones afresh, under one Notice."""
    require_role(actor, *LISTERS)
    rule = market.articles["admission_notice"]
    if first_day < clock.today() or not market.calendar.is_open(first_day):
        problem = _("Trading must start on a trading day that has not passed, such as %(day)s.")
        example = market.calendar.on_or_after(max(first_day, clock.today()))
        raise RuleViolation(rule, problem % {"day": date_format(example)})
    for instrument in instruments:
        instrument.market, instrument.first_day = market.code, first_day
    notice = _announce_admission(market, instruments, first_day, actor)
    last_event = publish([_admitted(instrument) for instrument in instruments], actor=actor)
    for instrument in instruments:
        instrument.last_event = last_event
    Instrument.objects.bulk_create(
        instruments, 1000, update_conflicts=True, unique_fields=["isin"], update_fields=[*TERMS, "status", "last_event"]
    )
    notice.instruments.add(*instruments)
    record_each("instrument.admitted", [(each, model_to_dict(each, TERMS)) for each in instruments], actor=actor)
    return notice


def _admitted(new: Instrument) -> InstrumentAdmitted:
    return InstrumentAdmitted(
        new.isin, new.market, new.instrument_class, new.admission_price, new.lot, new.ems, new.tick_band, new.first_day
    )


def _announce_admission(market: Market, instruments: Sequence[Instrument], first_day: date, actor: User) -> Notice:
    facts = {"count": len(instruments), "market": market.name, "day": date_format(first_day)}
    title = ngettext(
        "Admission of %(count)d instrument to %(market)s",
        "Admission of %(count)d instruments to %(market)s",
        len(instruments),
    )
    header = [_("ISIN"), _("Symbol"), _("Name"), _("Class"), _("Lot"), _("Tick band"), _("EMS"), _("Reference price")]
    rows = [
        [
            *(each.isin, each.symbol, each.name, term(each.instrument_class), figures.quantity(each.lot)),
            *(each.tick_band, figures.quantity(each.ems), figures.price(each.admission_price)),
        ]
        for each in instruments
    ]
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
