"""Two decisions that keep an instrument trading: past an early end, or on another market."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from instruments.actions import announce, lock_instrument
from instruments.issuers.queries import LISTERS, live_instruments
from instruments.life.schedule import schedule
from instruments.models import Instrument
from instruments.terms.changes import set_terms, tell_engine
from membership.records.actions import check_day
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import phrase
from portal.rulebook.markets import Market, get_market
from portal.rulebook.refusal import RuleViolation

Status = Instrument.Status


def can_be_kept(instrument: Instrument) -> bool:
    ends_early = instrument.observation_day or instrument.conversion_ends
    return (
        bool(ends_early)
        and "keeping" in instrument.rules.articles
        and not (instrument.is_kept or instrument.is_delisting_decided)
    )


@transaction.atomic
def keep_listed(instrument: Instrument, *, reason: str, actor: User) -> None:
    """To its maturity (SeDeX 242). A convertible pauses, and goes on as a plain bond (ExtraMOT Sec.20.3)."""
    require_role(actor, *LISTERS)
    lock_instrument(instrument)
    market, last = instrument.rules, instrument.conversion_ends
    if not can_be_kept(instrument) or (instrument.delists_on or date.max) <= clock.today():
        raise ValidationError(_("It has no early end to be kept past. Nothing was changed."))
    events = set_terms(instrument, {"is_kept": True})
    body = phrase("It stays listed until its maturity. %(reason)s") % {"reason": reason}
    pause = (
        (market.calendar.on_or_after(market.settlement_calendar.add(last, -1)), market.calendar.add(last, 1))
        if last
        else None
    )
    if pause:
        text = phrase("It is suspended from %(first)s, and trades as a plain bond from %(second)s.")
        body += " " + text % {"first": pause[0], "second": pause[1]}
    notice = announce(instrument, phrase("%(name)s stays listed"), body, rule=market.articles["keeping"], actor=actor)
    if pause:
        schedule(instrument, pause[0], "suspension", body, notice, {"status": Status.SUSPENDED}).save()
        schedule(instrument, pause[1], "new_terms", body, notice, {"conversion_ends": None}).save()
        schedule(
            instrument, pause[1], "resumption", body, notice, {"status": Status.LISTED, "suspended_on": pause[0]}
        ).save()
    record("instrument.kept", instrument, actor=actor, reason=reason)
    tell_engine([instrument], events, actor=actor)


def market_above(instrument: Instrument) -> Market | None:
    code = instrument.rules.option("transfer", on=clock.today())
    return get_market(code) if code else None


@transaction.atomic
def transfer(
    instrument: Instrument, *, day: date, instrument_class: str, segment: str, reason: str, actor: User
) -> None:
    """It leaves its market on the day it starts on the other (ExtraMOT 230.3), with its ISIN, history and price."""
    require_role(actor, *LISTERS)
    lock_instrument(instrument)
    target = market_above(instrument)
    if target is None or instrument.offer or instrument.events.filter(kind="transfer", is_pending=True).exists():
        raise ValidationError(_("It cannot be transferred now. Nothing was changed."))
    rule = instrument.rules.parameter("transfer", on=clock.today()).rule
    check_day("day", day)
    if not clock.today() < day < (instrument.delists_on or date.max) or not target.calendar.is_open(day):
        raise RuleViolation(rule, _("Give a later trading day, on which it is still listed."))
    if live_instruments().filter(market=target.code, symbol=instrument.symbol).exists():
        raise ValidationError(_("Its symbol is in use on %(market)s.") % {"market": target.name})
    facts = {"day": day, "old": instrument.rules.name, "new": target.name, "reason": reason}
    body = (
        phrase("From %(day)s it trades on %(new)s, and no longer on %(old)s. Its orders are cancelled. %(reason)s")
        % facts
    )
    notice = announce(instrument, phrase("Transfer of %(name)s"), body, rule=rule, actor=actor)
    terms = {"market": target.code, "instrument_class": instrument_class, "segment": segment, "restriction": ""}
    schedule(instrument, day, "transfer", body, notice, terms).save()
    record("instrument.transfer_set", instrument, actor=actor, day=day, **terms)
