"""From trades to contracts. They are written in sets, since a day can hold millions."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import connection, transaction
from django.db.models import Count, QuerySet

from instruments.coupons.income import Income, UnknownCoupon
from instruments.models import Instrument
from portal.rulebook.currencies import all_currencies
from settlement.contracts.models import Contract, DayTerms, Netting
from settlement.locking import lock_balances
from trading.orders.models import Trade

CONTRACTS_PER_COMMIT = 20_000
TERMS_PER_COMMIT = 500
# PostgreSQL rounds a half away from zero, as the rest of the project does.
WRITE = """
INSERT INTO settlement_contract (trade_id, terms_id, buyer_id, seller_id, qty, amount)
SELECT trade.id, terms.id, fill.firm_id, fill.counterparty_id, standing.qty,
       round(standing.qty * terms.pool_factor * (trade.price + terms.accrued) * terms.unit, terms.decimals)
FROM trading_trade trade
JOIN settlement_dayterms terms USING (instrument_id, trade_date, settlement_date)
JOIN trading_fill fill ON fill.trade_id = trade.id AND fill.side = 'buy'
CROSS JOIN LATERAL (SELECT CASE WHEN trade.is_cancelled THEN 0 ELSE trade.qty END AS qty) standing
WHERE trade.id IN ({trades})
ON CONFLICT (trade_id) DO UPDATE SET qty = excluded.qty, amount = excluded.amount
"""


def in_commits(counted: Iterable[tuple[Any, int]]) -> Iterator[list[Any]]:
    """Groups things, each with its number of contracts, so that no commit holds the lock for long."""
    some: list[Any] = []
    total = 0
    for each, count in counted:
        some.append(each)
        total += count
        if total >= CONTRACTS_PER_COMMIT or len(some) == TERMS_PER_COMMIT:
            yield some
            some, total = [], 0
    if some:
        yield some


def write_contracts(trades: QuerySet[Trade]) -> None:
    """As the trades stand now. Their terms must be there."""
    select, values = trades.exclude(kind=Trade.Kind.EXCHANGE).order_by().values("pk").query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(WRITE.format(trades=select), values)


def value(terms: DayTerms, income: Income) -> bool:
    """Set its interest and pool factor. Gives whether that changed them."""
    before = (terms.accrued, terms.pool_factor, terms.is_held)
    terms.pool_factor = income.pool_factor(terms.settlement_date)
    try:
        terms.accrued, terms.is_held = income.accrued(terms.settlement_date), False
    except UnknownCoupon:
        terms.accrued, terms.is_held = Decimal(), True
    return before != (terms.accrued, terms.pool_factor, terms.is_held)


def _new_terms(income: Income, day: date, settles: date) -> DayTerms:
    instrument = income.instrument
    market, name, system = instrument.rules, instrument.instrument_class, instrument.settlement_system
    is_guaranteed = instrument.is_guaranteed and market.option("clearing", on=day, variant=name)
    terms = DayTerms(
        instrument=instrument,
        market=market.code,
        trade_date=day,
        settlement_date=settles,
        currency=instrument.currency,
        segment=instrument.segment,
        system=system,
        netting=Netting.GUARANTEED if is_guaranteed else market.parameter("netting", on=day, variant=system).value,
        unit=1 / Decimal(market.classes[name].quoted_per),
        decimals=all_currencies()[instrument.currency].decimals,
    )
    if terms.is_bond:
        value(terms, income)
    return terms


def confirm_trades(trades: QuerySet[Trade]) -> None:
    """Give a contract to each of these that has none."""
    new = trades.filter(contract=None).exclude(kind=Trade.Kind.EXCHANGE).order_by()
    groups = new.values_list("instrument_id", "trade_date", "settlement_date").annotate(count=Count("pk"))
    for some in in_commits([(group[:3], group[3]) for group in groups]):
        _confirm(trades, some)


@transaction.atomic
def _confirm(trades: QuerySet[Trade], groups: Collection[tuple[str, date, date]]) -> None:
    lock_balances()
    isins, days, settling = (set(column) for column in zip(*groups, strict=True))
    incomes = Income.of_each(list(Instrument.objects.filter(isin__in=isins)))
    DayTerms.objects.bulk_create((_new_terms(incomes[each[0]], *each[1:]) for each in groups), ignore_conflicts=True)
    among = trades.filter(instrument__in=isins, trade_date__in=days, settlement_date__in=settling)
    write_contracts(among.filter(contract=None))


def contract_of(trade: Trade) -> Contract | None:
    """It does not wait for the job."""
    confirm_trades(Trade.objects.filter(pk=trade.pk))
    return Contract.objects.select_related("terms__instrument", "trade", "buyer", "seller").filter(pk=trade.pk).first()
