"""Turns what was decided in the portal into commands for the engine."""

from collections.abc import Iterator
from decimal import Decimal

import msgspec

from instruments.events import (
    KNOCKED_OUT,
    InstrumentAdmitted,
    InstrumentStatusChanged,
    InstrumentTermsChanged,
    OfferTerms,
    TradingTerms,
)
from instruments.models import Instrument
from membership.events import DeletionRequested, MembershipChanged, ShortCodesChanged
from portal.outbox.models import OutboxEvent
from trading.contracts.commands import AboutContracts
from trading.contracts.events import AcceptanceCancelled, AmendmentOrdered, RemedyOrdered
from trading.control.events import Intervened
from trading.engine.commands import (
    ChangeTerms,
    Command,
    DelistInstrument,
    KnockOut,
    ListInstrument,
    Obligation,
    Offer,
    ResumeInstrument,
    StatusCommand,
    SuspendInstrument,
    Terms,
)
from trading.orders.models import Order, Trade
from trading.partitions.events import BookHandedOver
from trading.partitions.queries import Holders
from trading.sequencer.member_decisions import member_command
from trading.units import MINUTE_US, to_basis_points, to_optional_units, to_units

Decision = (
    MembershipChanged
    | ShortCodesChanged
    | DeletionRequested
    | InstrumentAdmitted
    | InstrumentTermsChanged
    | InstrumentStatusChanged
    | Intervened
)
STATUS_COMMANDS: dict[str, type[StatusCommand]] = {
    Instrument.Status.LISTED: ResumeInstrument,
    Instrument.Status.SUSPENDED: SuspendInstrument,
    Instrument.Status.DELISTED: DelistInstrument,
    KNOCKED_OUT: KnockOut,
}


Stored = Decision | AboutContracts | BookHandedOver


def read_decision(stored: OutboxEvent) -> Stored:
    event: Stored = msgspec.convert(stored.payload, Stored)
    return event


def decisions_for(partition: int, stored: list[OutboxEvent]) -> Iterator[tuple[OutboxEvent, Stored]]:
    """One about an instrument is for the partition that held it then. Any other is for every partition."""
    decisions = [read_decision(each) for each in stored]
    isins = [_instrument_of(each) for each in decisions]
    holders = Holders(set(filter(None, isins)), stored[0].pk)
    for event, decision, isin in zip(stored, decisions, isins, strict=True):
        if isinstance(decision, BookHandedOver):
            is_its_own = decision.target == partition
        else:
            is_its_own = not isin or holders.at(isin, event.pk) == partition
        if is_its_own:
            yield event, decision


def _instrument_of(decision: Stored) -> str:
    if isinstance(decision, AmendmentOrdered | RemedyOrdered):
        return Trade.objects.filter(pk=decision.trade).values_list("instrument__isin", flat=True).first() or ""
    if isinstance(decision, AcceptanceCancelled):
        return Order.objects.values_list("instrument__isin", flat=True).get(pk=decision.order)
    return getattr(decision, "isin", "")


def command_for(event: Decision) -> Command:
    """In the running venue, the engine knows a member by its firm's id and an instrument by its ISIN."""
    if isinstance(event, MembershipChanged | ShortCodesChanged | DeletionRequested):
        return member_command(event)
    if isinstance(event, Intervened):
        return event.command
    if isinstance(event, InstrumentStatusChanged):
        return STATUS_COMMANDS[event.status](event.isin)
    if isinstance(event, InstrumentTermsChanged):
        return ChangeTerms(event.isin, _terms(event.terms))
    price, first_day = to_units(event.reference_price), event.first_day.isoformat()
    return ListInstrument(event.isin, event.market, price, _terms(event.terms), first_day, event.is_inactive)


def _limit(percent: Decimal | None) -> int | None:
    return None if percent is None else to_basis_points(percent)


def _terms(terms: TradingTerms) -> Terms:
    return Terms(
        instrument_class=terms.instrument_class,
        lot=terms.lot,
        currency=terms.currency,
        ems=terms.ems,
        segment=terms.segment,
        tick_band=terms.tick_band,
        limit_category=terms.limit_category,
        maturity=terms.maturity.isoformat() if terms.maturity else "",
        is_liquid=terms.is_liquid,
        is_guaranteed=terms.is_guaranteed,
        settlement_days=terms.settlement_days or 0,
        restriction=terms.restriction,
        tick=to_optional_units(terms.tick),
        order_limit_bp=_limit(terms.order_limit),
        static_limit_bp=_limit(terms.static_limit),
        dynamic_limit_bp=_limit(terms.dynamic_limit),
        provider=str(terms.liquidity_provider_id or ""),
        other_quoters=tuple(str(each.firm) for each in terms.undertakings if each.firm != terms.liquidity_provider_id),
        obligations=tuple(Obligation(str(each.firm), each.role, each.asks_relief) for each in terms.undertakings),
        specialist_group=terms.specialist_group,
        request_period_us=1000 * (terms.request_period_ms or 0),
        buy_back=terms.buy_back,
        opens=terms.opens,
        closes=terms.closes,
        delists_on=terms.delists_on.isoformat() if terms.delists_on else "",
        offer=_offer(terms.offer) if terms.offer else None,
    )


def _offer(offer: OfferTerms) -> Offer:
    return Offer(
        id=str(offer.id),
        kind=offer.kind,
        rule=offer.rule,
        days=tuple(day.isoformat() for day in offer.days),
        dealer=str(offer.dealer),
        qty=offer.qty,
        price=to_units(offer.price or 0),
        members=tuple(map(str, offer.members)),
        settlement_date=offer.settlement_date.isoformat() if offer.settlement_date else "",
        notice_us=offer.notice_minutes * MINUTE_US,
    )
