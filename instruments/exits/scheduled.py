"""Delisting on its day. The engine closes each book at midnight by itself, and this job follows with the rest."""

from django.db import transaction

from instruments.events import InstrumentStatusChanged
from instruments.issuers.queries import live_instruments
from instruments.models import Instrument, Offer
from portal import clock
from portal.audit.actions import record
from portal.database import lock_until_commit
from portal.language.phrases import nphrase, phrase, worded
from portal.notices.actions import publish_notice
from portal.outbox.events import publish, wait_for_readers
from portal.rulebook.markets import get_market
from portal.web.facts import in_words

PER_NOTICE = 2000


def delist_due() -> None:
    while True:
        with transaction.atomic():
            lock_until_commit("delistings")
            due = live_instruments().filter(delists_on__lte=clock.today()).order_by("pk")
            first = due.first()
            if first is None:
                return
            alike = due.filter(market=first.market, delisting_rule=first.delisting_rule)
            instruments = list(alike.select_for_update(no_key=True)[:PER_NOTICE])
            _delist(instruments, first)
        if len(instruments) == PER_NOTICE:
            wait_for_readers()


def _delist(instruments: list[Instrument], first: Instrument) -> None:
    if not instruments:
        return
    market, today = get_market(first.market), clock.today()
    title = nphrase(
        "Delisting of %(count)d instrument from %(market)s",
        "Delisting of %(count)d instruments from %(market)s",
        len(instruments),
    )
    rows = worded(
        lambda: [
            [each.isin, each.symbol, each.name, in_words(each.maturity), in_words(each.delists_on)]
            for each in instruments
        ]
    )
    notice = publish_notice(
        market=market.code,
        rule=first.delisting_rule,
        title=title % {"count": len(instruments), "market": market.name},
        body=phrase("As of %(day)s these no longer trade, and their orders are cancelled.") % {"day": today},
        annex=[[phrase("ISIN"), phrase("Symbol"), phrase("Name"), phrase("Maturity"), phrase("Delisted from")], *rows],
        actor=None,
    )
    notice.instruments.add(*instruments)
    record("instruments.delisted", notice, actor=None, isins=[each.isin for each in instruments])
    Offer.objects.filter(instrument__in=instruments, outcome="").update(outcome=Offer.Outcome.ENDED)
    last_event = publish(
        [InstrumentStatusChanged(each.isin, Instrument.Status.DELISTED) for each in instruments], actor=None
    )
    delisted = Instrument.objects.filter(pk__in=[each.pk for each in instruments])
    delisted.update(status=Instrument.Status.DELISTED, suspended_on=None, offer=None, last_event=last_event)
