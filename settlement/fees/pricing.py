"""What a customer owes for a month. Each fee is the one in force on the day that it is for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import connection
from django.db.models import Exists, OuterRef, Q, QuerySet

from instruments.models import Instrument
from membership.models import Membership
from portal.database import copy_rows
from portal.language.phrases import phrase
from portal.rates.queries import EURO, rate_before
from portal.rulebook.calendars import ONE_DAY
from portal.rulebook.currencies import round_cash
from portal.rulebook.markets import Market, all_markets
from portal.rulebook.time_limits import add_months
from settlement.fees.models import Charge, Item, Line
from trading.orders.models import Fill, Trade

# Each of a firm's sides on a market, with the prices and the exchange rate of its day.
SIDES = """
SELECT fill.id AS fill_id, trade.instrument_id, price.per_euro, worth.value,
       round(least(price.fixed + worth.value * price.basis_points * 0.0001, price.most), 2) AS fee
FROM trading_fill fill
JOIN trading_trade trade ON trade.id = fill.trade_id
JOIN instruments_instrument instrument ON instrument.isin = trade.instrument_id
JOIN unnest(%s::date[], %s::text[], %s::numeric[], %s::numeric[], %s::numeric[], %s::numeric[])
    AS price (day, currency, per_euro, fixed, basis_points, most)
    ON price.day = trade.trade_date AND price.currency = instrument.currency
CROSS JOIN LATERAL (SELECT round(trade.amount / price.per_euro, 2) AS value) worth
WHERE fill.id IN ({fills})
"""


@dataclass
class Draft:
    """A line that is not saved, and what writes its items once it is."""

    line: Line
    is_placeholder: bool = False
    write_items: Callable[[Line], object] | None = None


def last_day_of(month: date) -> date:
    return add_months(month, 1) - ONE_DAY


def memberships_in(month: date) -> QuerySet[Membership]:
    return Membership.objects.filter(Q(ends_on=None) | Q(ends_on__gt=month), starts_on__lte=last_day_of(month))


def listed_in(month: date) -> QuerySet[Instrument]:
    return Instrument.objects.filter(Q(delists_on=None) | Q(delists_on__gt=month), first_day__lte=last_day_of(month))


def fills_in(month: date) -> QuerySet[Fill]:
    """An exchange offer's acceptances are no contracts, and pay nothing. Nor does a trade back after an error."""
    return Fill.objects.filter(
        trade__contract__terms__trade_date__range=(month, last_day_of(month)), trade__is_cancelled=False
    ).exclude(trade__kind__in=Trade.TRADES_BACK)


def _billed_early(customer: int, market: Market, month: date, kind: Line.Kind) -> QuerySet[Line]:
    lines = Line.objects.filter(invoice__customer=customer, invoice__month=month, invoice__is_early=True)
    return lines.filter(market=market.code, kind=kind)


def _line(kind: Line.Kind, market: Market, amount: Decimal, count: int = 0) -> Line:
    description = phrase("%(kind)s on %(market)s") % {"kind": kind.label, "market": market.name}
    facts = {"rule": market.articles["fees"], "amount": amount, "item_count": count}
    return Line(kind=kind, market=market.code, description=description, **facts)


def _membership(customer: int, market: Market, month: date) -> Iterator[Draft]:
    """For each month, or part of one, in which it may trade."""
    if _billed_early(customer, market, month, Line.Kind.MEMBERSHIP).exists():
        return
    if membership := memberships_in(month).filter(firm=customer, market=market.code).order_by("starts_on").first():
        fee = market.parameter("membership_fee", on=max(month, membership.starts_on or month))
        yield Draft(_line(Line.Kind.MEMBERSHIP, market, round_cash(Decimal(fee.value), EURO)), fee.placeholder)


def _listing(customer: int, market: Market, month: date) -> Iterator[Draft]:
    """The issuer pays or, where it has no account here, whoever applied."""
    listed = listed_in(month).filter(Q(issuer=customer) | Q(issuer=None, applicant=customer), market=market.code)
    for kind, name, some in (
        (Line.Kind.ADMISSION, "on_admission", listed.filter(first_day__gte=month)),
        (Line.Kind.LISTING, "monthly", listed),
    ):
        billed = Item.objects.filter(line__in=_billed_early(customer, market, month, kind)).values("instrument")
        fees = [
            (isin, market.parameter("listing_fees", on=max(month, day)))
            for isin, day in some.exclude(isin__in=billed).values_list("isin", "first_day")
        ]
        items = [Item(instrument_id=isin, fee=round_cash(Decimal(fee.value[name]), EURO)) for isin, fee in fees]

        def write(line: Line, items: list[Item] = items) -> None:
            for item in items:
                item.line_id = line.pk
            copy_rows(Item, items)

        line = _line(kind, market, sum((each.fee for each in items), Decimal()), len(items))
        yield Draft(line, any(fee.placeholder for _isin, fee in fees), write)


def _trading(customer: int, market: Market, month: date) -> Iterator[Draft]:
    """On each contract's value without accrued interest. Raises `MissingRate`."""
    fills = fills_in(month).filter(firm=customer, trade__contract__terms__market=market.code).order_by()
    if billed := list(_billed_early(customer, market, month, Line.Kind.TRADING)):
        fills = fills.exclude(Exists(Item.objects.filter(line__in=billed, fill=OuterRef("pk"))))
    days = sorted(fills.values_list("trade__trade_date", "trade__instrument__currency").distinct())
    if not days:
        return
    fees = {day: market.parameter("trading_fees", on=day) for day, _currency in days}
    names = ("per_contract", "basis_points", "most_per_contract")
    prices = [
        (day, code, rate_before(code, day), *(Decimal(fees[day].value[name]) for name in names)) for day, code in days
    ]
    select, chosen = fills.values("pk").query.sql_with_params()
    values: list[Any] = [*map(list, zip(*prices, strict=True)), *chosen]
    table = f"pg_temp.sides_{market.code.lower()}"
    with connection.cursor() as cursor:
        # Read once, so that a trade which is amended meanwhile cannot make the line differ from its items.
        cursor.execute(f"DROP TABLE IF EXISTS {table}")
        cursor.execute(f"CREATE TEMPORARY TABLE {table} ON COMMIT DROP AS {SIDES.format(fills=select)}", values)
        cursor.execute(f"SELECT coalesce(sum(fee), 0), count(*) FROM {table}")
        amount, count = cursor.fetchone()

    def write(line: Line) -> None:
        columns = "fill_id, instrument_id, per_euro, value, fee"
        with connection.cursor() as cursor:
            cursor.execute(
                f"INSERT INTO settlement_item (line_id, {columns}) SELECT %s, {columns} FROM {table} ORDER BY fill_id",
                [line.pk],
            )

    yield Draft(_line(Line.Kind.TRADING, market, amount, count), any(each.placeholder for each in fees.values()), write)


def unbilled_charges(month: date) -> QuerySet[Charge]:
    return Charge.objects.filter(line=None, day__lte=last_day_of(month))


def drafts_for(customer: int, month: date) -> list[Draft]:
    drafts = [
        draft
        for market in all_markets().values()
        for fee in (_membership, _listing, _trading)
        for draft in fee(customer, market, month)
    ]
    for charge in unbilled_charges(month).filter(customer=customer):
        facts = {name: getattr(charge, name) for name in ("market", "description", "rule", "amount")}
        drafts.append(Draft(Line(kind=Line.Kind.CHARGE, charge=charge, **facts)))
    return [each for each in drafts if each.line.amount]
