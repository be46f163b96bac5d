"""From a day's contracts to balances, as each market says."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import Count, F, Sum

from settlement.balances.instructing import instruct, store
from settlement.balances.models import Balance, sign_of, signed
from settlement.contracts.models import Contract, DayTerms, Netting
from settlement.contracts.routes import Routes
from settlement.fails.timetable import end_of_validity

ROWS_PER_STATEMENT = 2000


@dataclass(slots=True)
class Position:
    """Counted towards `buyer`. An empty party is the central counterparty."""

    terms: DayTerms
    buyer: int | None
    seller: int | None
    trade: int | None = None
    qty: int = 0
    amount: Decimal = Decimal()
    count: int = 0

    def towards(self, buyer: int | None) -> tuple[int, Decimal, int]:
        sign = 1 if buyer == self.buyer else -1
        return sign * self.qty, signed(sign, self.amount), self.count


def _places(
    terms: DayTerms, buyer: int, seller: int, trade: int | None
) -> Iterator[tuple[str, int | None, int | None]]:
    """The balances that a contract is in, each as its key and its two parties."""
    if terms.netting == Netting.GUARANTEED:
        yield f"{terms.pk}/{buyer}", buyer, None
        yield f"{terms.pk}/{seller}", None, seller
    elif terms.netting == Netting.NET:
        yield f"{terms.pk}/{min(buyer, seller)}+{max(buyer, seller)}", buyer, seller
    else:
        yield f"{terms.pk}/{buyer}-{seller}/{trade or ''}", buyer, seller


def keys_of(contract: Contract) -> list[str]:
    terms = contract.terms
    trade = contract.pk if terms.netting == Netting.BY_CONTRACT else None
    return [place[0] for place in _places(terms, contract.buyer_id, contract.seller_id, trade)]


def positions_of(all_terms: Collection[DayTerms]) -> dict[str, Position]:
    """A firm's contract with itself moves nothing."""
    by_id, found = {each.pk: each for each in all_terms}, dict[str, Position]()
    single = [each.pk for each in all_terms if each.netting == Netting.BY_CONTRACT]
    standing = Contract.objects.filter(qty__gt=0).exclude(buyer=F("seller")).order_by()
    parties = ("terms", "buyer", "seller")
    grouped = standing.filter(terms__in=set(by_id) - set(single)).values_list(*parties)
    rows: list[tuple[Any, ...]] = [
        *((*row, None) for row in grouped.annotate(Sum("qty"), Sum("amount"), Count("pk"))),
        *(
            (*row[:-1], 1, row[-1])
            for row in standing.filter(terms__in=single).values_list(*parties, "qty", "amount", "pk")
        ),
    ]
    for terms, buyer, seller, qty, amount, count, trade in rows:
        for key, gets, gives in _places(by_id[terms], buyer, seller, trade):
            position = found.get(key) or found.setdefault(key, Position(by_id[terms], gets, gives, trade))
            sign = 1 if gets == position.buyer else -1
            position.qty += sign * qty
            position.amount += sign * amount
            position.count += count
    return found


def _new_balance(key: str, position: Position, routes: Routes) -> Balance:
    terms = position.terms
    buyer, seller = (position.buyer, position.seller)[:: sign_of(position.qty or position.amount)]
    qty, amount, count = position.towards(buyer)
    return Balance(
        key=key,
        terms=terms,
        isin=terms.instrument_id,
        buyer_id=buyer,
        seller_id=seller,
        buyer_route=routes.settlement(buyer, terms.market, terms.segment, terms.trade_date),
        seller_route=routes.settlement(seller, terms.market, terms.segment, terms.trade_date),
        clearing=routes.clearing(buyer or seller, terms.market, terms.trade_date) if terms.is_guaranteed else None,
        trade_id=position.trade,
        settlement_date=terms.settlement_date,
        contract_count=count,
        qty=qty,
        amount=amount,
        is_open=bool(qty or amount),
    )


def stale_balances(all_terms: Collection[DayTerms], positions: dict[str, Position]) -> list[Balance]:
    """Those that differ from their contracts, with the new figures set and not saved. Each takes its position out."""
    stale = []
    for balance in Balance.objects.filter(terms__in=all_terms, kind=Balance.Kind.CONTRACTS).iterator():
        position = positions.pop(balance.key, None)
        figures = position.towards(balance.buyer_id) if position else (0, Decimal(), 0)
        if figures != (balance.qty, balance.amount, balance.contract_count):
            balance.qty, balance.amount, balance.contract_count = figures
            stale.append(balance)
    return stale


def net(all_terms: Collection[DayTerms]) -> list[Balance]:
    """Make the balances of these terms equal their contracts. Gives those that were there, and have changed."""
    positions = positions_of(all_terms)
    changed = stale_balances(all_terms, positions)
    for balance in changed:
        store(balance)
    routes = Routes(firm for each in positions.values() for firm in (each.buyer, each.seller))
    valid_until = {each.pk: end_of_validity(each) for each in all_terms if not each.is_guaranteed}
    keys = list(positions)
    for start in range(0, len(keys), ROWS_PER_STATEMENT):
        new = [_new_balance(key, positions[key], routes) for key in keys[start : start + ROWS_PER_STATEMENT]]
        for balance in new:
            balance.valid_until = valid_until.get(balance.terms_id)
        instruct(Balance.objects.bulk_create(new))
    return changed
