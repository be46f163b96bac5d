"""From an order about contracts to the engine's commands. The tables must hold all that the engine has done."""

from decimal import Decimal

from django.db.models import QuerySet

from instruments.events import ContractsVoided
from portal.rulebook.calendars import to_microseconds
from portal.rulebook.currencies import all_currencies
from trading.contracts.events import AcceptanceCancelled, AmendmentOrdered
from trading.engine.commands import AmendContract, Command, DeleteOrders
from trading.engine.prices import PRICE_SCALE, divide_to
from trading.orders.models import Order, Trade
from trading.units import to_optional_units, to_units

AboutContracts = ContractsVoided | AmendmentOrdered | AcceptanceCancelled


def commands_for(event: AboutContracts) -> list[Command]:
    """A contract that has been cancelled in the meantime is left alone."""
    standing = Trade.objects.filter(is_cancelled=False)
    if isinstance(event, AmendmentOrdered):
        return _amend(standing.filter(pk=event.trade), event, event.price)
    if isinstance(event, ContractsVoided):
        return _amend(standing.filter(instrument__isin=event.isin, executed_at__gte=event.since), event, None)
    order = Order.objects.select_related("instrument").get(pk=event.order)
    rest = DeleteOrders("", order.instrument.market, str(order.firm_id), [order.access_code], [str(order.pk)])
    return [rest, *_amend(standing.filter(fills__order=order), event, None)]


def _amend(trades: QuerySet[Trade], event: AboutContracts, price: Decimal | None) -> list[Command]:
    """They are all of one instrument."""
    found = list(trades.select_related("instrument").order_by("pk"))
    if not found:
        return []
    latest, units = found[-1], to_optional_units(price)
    of_day = Trade.objects.filter(instrument=latest.instrument, trade_date=latest.trade_date, is_cancelled=False)
    on_book = of_day.filter(kind__in=Trade.ON_THE_BOOK)
    last = (on_book.exclude(pk__in=trades) if price is None else on_book).first()
    last_price = units if last == latest else to_units(last.price) if last else None
    return [
        AmendContract(
            number=each.pk,
            symbol=each.instrument_id,
            rule=event.rule,
            reason=event.reason,
            price=units,
            value=_cash(each, units or 0),
            day=each.trade_date.isoformat(),
            at_us=to_microseconds(each.executed_at),
            kind=each.kind,
            qty=each.qty,
            old_price=to_units(each.price),
            last_price=last_price,
        )
        for each in found
    ]


def _cash(trade: Trade, price: int) -> int:
    instrument = trade.instrument
    minor_unit = PRICE_SCALE // 10 ** all_currencies()[instrument.currency].decimals
    return divide_to(minor_unit, price * trade.qty, instrument.rules.classes[instrument.instrument_class].quoted_per)
