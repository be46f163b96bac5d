"""From an order about contracts to the engine's commands. The tables must hold all that the engine has done."""

from decimal import Decimal

from django.db.models import Q, QuerySet

from instruments.events import ContractsVoided
from instruments.models import Instrument
from portal.rulebook.calendars import to_microseconds
from portal.rulebook.currencies import all_currencies
from trading.contracts.day_totals import RunningTotals
from trading.contracts.events import AcceptanceCancelled, AmendmentOrdered, RemedyOrdered
from trading.engine.commands import CASH_ADJUSTMENT, AmendContract, Command, DeleteOrders, Party, RemedyContract
from trading.engine.prices import PRICE_SCALE, divide_to
from trading.orders.models import Order, Trade
from trading.orders.rows import origin_of
from trading.units import to_optional_units, to_units

AboutContracts = ContractsVoided | AmendmentOrdered | RemedyOrdered | AcceptanceCancelled


def commands_for(event: AboutContracts) -> list[Command]:
    """A contract that has been cancelled in the meantime is left alone."""
    standing = Trade.objects.filter(is_cancelled=False)
    if isinstance(event, AmendmentOrdered):
        return _amend(standing.filter(pk=event.trade), event, event.price)
    if isinstance(event, RemedyOrdered):
        return [_remedy(each, event) for each in standing.filter(pk=event.trade)]
    if isinstance(event, ContractsVoided):
        # A trade back stands or falls with the contract that it reverses.
        is_late = Q(reverses=None, executed_at__gte=event.since) | Q(reverses__trade__executed_at__gte=event.since)
        return _amend(standing.filter(is_late, instrument__isin=event.isin), event, None)
    order = Order.objects.select_related("instrument").get(pk=event.order)
    rest = DeleteOrders("", order.instrument.market, str(order.firm_id), [order.access_code], [str(order.pk)])
    return [rest, *_amend(standing.filter(fills__order=order), event, None)]


def _amend(trades: QuerySet[Trade], event: AboutContracts, price: Decimal | None) -> list[Command]:
    """They are all of one instrument."""
    found = list(trades.select_related("instrument").order_by("executed_at", "pk"))
    if not found:
        return []
    latest, units = found[-1], to_optional_units(price)
    of_day = Trade.objects.filter(instrument=latest.instrument, trade_date=latest.trade_date, is_cancelled=False)
    on_book = of_day.filter(kind__in=Trade.ON_THE_BOOK)
    last = (on_book.exclude(pk__in=trades) if price is None else on_book).first()
    last_price = units if last == latest else to_units(last.price) if last else None
    totals = RunningTotals(found)
    return [
        AmendContract(
            number=each.pk,
            symbol=each.instrument_id,
            rule=event.rule,
            reason=event.reason,
            price=units,
            value=cash_of(each.instrument, each.qty, units or 0),
            day=each.trade_date.isoformat(),
            at_us=to_microseconds(each.executed_at),
            kind=each.kind,
            qty=each.qty,
            old_price=to_units(each.price),
            last_price=last_price,
            restated=totals.after(each, units),
            lost=totals.lost(each, units),
        )
        for each in found
    ]


def _remedy(trade: Trade, event: RemedyOrdered) -> Command:
    fills = trade.fills.select_related("order").order_by("pk")
    buyer, seller = (Party(str(each.firm_id), origin_of(each.order)) for each in fills)
    before, value = (cash_of(trade.instrument, event.qty, to_units(each)) for each in (trade.price, event.price))
    return RemedyContract(
        number=trade.pk,
        symbol=trade.instrument_id,
        rule=event.rule,
        reason=event.reason,
        kind=event.way,
        qty=event.qty,
        price=to_units(event.price),
        value=before - value if event.way == CASH_ADJUSTMENT else value,
        buyer=buyer,
        seller=seller,
        day=trade.trade_date.isoformat(),
        settlement_date=trade.settlement_date.isoformat(),
        publishes_us=to_microseconds(trade.published_at),
    )


def cash_of(instrument: Instrument, qty: int, price: int) -> int:
    minor_unit = PRICE_SCALE // 10 ** all_currencies()[instrument.currency].decimals
    return divide_to(minor_unit, price * qty, instrument.rules.classes[instrument.instrument_class].quoted_per)
