"""Takes in what changes a contract after it was made: the venue's amendment, or a coupon that is filed again."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse

from instruments.coupons.income import Income
from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record, record_each
from portal.language.phrases import phrase
from portal.notifications.actions import notify
from portal.rulebook.currencies import round_cash
from settlement.access import ACTORS
from settlement.balances.instructing import owe
from settlement.balances.models import Balance, sign_of
from settlement.balances.netting import net
from settlement.contracts.confirming import confirm_trades, value, write_contracts
from settlement.contracts.models import Contract, DayTerms
from settlement.days.closing import write_statements
from settlement.days.models import DayClose, Restatement
from settlement.fails.following import follow
from settlement.fees.crediting import credit_cancelled
from settlement.locking import lock_balances
from settlement.procedures.executions import revise_executions
from trading.orders.models import Amendment, Remedy, Trade
from trading.orders.queries import FIRM_VIEWERS, ended_days


def _restate(trades: QuerySet[Trade]) -> None:
    """A day that has ended is netted here, even if its own close is still under way."""
    write_contracts(trades)
    touched = DayTerms.objects.filter(pk__in=Contract.objects.filter(trade__in=trades).values("terms"))
    has_ended = Exists(ended_days().filter(market=OuterRef("market"), day=OuterRef("trade_date")))
    ended = list(touched.filter(has_ended).select_related("instrument"))
    changed = net(ended)
    figures = [(each, {"qty": each.qty, "amount": each.amount}) for each in changed]
    record_each("balance.adjusted", figures, actor=None)
    for balance in [*changed, *revise_executions(trades)]:
        follow(balance)
    for close in DayClose.objects.filter(market_day__in={f"{each.market}/{each.trade_date}" for each in ended}):
        before = list(close.statements.values())
        record("day.restated", close, actor=None, before=before, statements=len(write_statements(close)))


@transaction.atomic
def follow_amendments() -> None:
    """Tell the firms of each contract that the venue has changed, and adjust what it was part of."""
    lock_balances()
    amendments = list(Amendment.objects.filter(restatement=None).select_related("trade__instrument"))
    remedies = list(Remedy.objects.filter(restatement=None).select_related("trade__instrument"))
    changes: list[Amendment | Remedy] = [*amendments, *remedies]
    if changes:
        Restatement.objects.bulk_create(Restatement(amendment=each) for each in amendments)
        Restatement.objects.bulk_create(Restatement(remedy=each) for each in remedies)
        numbers = {each.trade_id for each in changes}
        trades = Trade.objects.filter(pk__in=numbers | {each.trade_back_id for each in remedies if each.trade_back_id})
        confirm_trades(trades)
        _restate(trades)
        credit_cancelled(trades)
        for adjustment in Remedy.objects.filter(trade__in=numbers, kind=Remedy.Kind.CASH_ADJUSTMENT):
            _adjust_in_cash(adjustment)
        _tell_firms(changes)


def _adjust_in_cash(remedy: Remedy) -> None:
    """Between the two firms, even where the contract is guaranteed. It falls with a contract that is voided."""
    contract = Contract.objects.get(trade=remedy.trade_id)
    terms = contract.terms
    if contract.buyer_id != contract.seller_id:
        payer, payee = (contract.seller_id, contract.buyer_id)[:: sign_of(remedy.amount)]
        amount = round_cash(abs(remedy.amount) * terms.pool_factor, terms.currency) if contract.qty else Decimal()
        kind, day = Balance.Kind.ADJUSTMENT, terms.settlement_date
        owe(f"{kind}/{remedy.pk}", kind, terms, payer=payer, payee=payee, amount=amount, day=day)


def _tell_firms(amendments: Collection[Amendment | Remedy]) -> None:
    by_firm = defaultdict(list)
    for each in amendments:
        for firm in set(each.trade.fills.values_list("firm", flat=True)):
            by_firm[firm, each.trade.instrument, each.rule].append(each)
    for (firm, instrument, rule), found in by_firm.items():
        if len(found) == 1:
            text, url = (
                phrase("Trade %(number)d in %(symbol)s: %(what)s (%(rule)s)."),
                found[0].trade.get_absolute_url(),
            )
        else:
            text, url = (
                phrase("The venue has taken a measure on %(count)d of your contracts in %(symbol)s (%(rule)s)."),
                f"{reverse('trades')}?q={instrument.isin}",
            )
        facts = {"number": found[0].trade_id, "what": found[0], "count": len(found), "symbol": instrument.symbol}
        notify(User.objects.with_role(FIRM_VIEWERS, [firm]), text % (facts | {"rule": rule}), url)


@transaction.atomic
def follow_coupons() -> None:
    """Bonds' contracts follow the issuer's filings until they are due. One that lacks its coupon waits for it."""
    lock_balances()
    pending = DayTerms.objects.filter(Q(is_held=True) | Q(settlement_date__gt=clock.today(), unit__lt=1))
    all_terms = list(pending.select_related("instrument"))
    incomes = Income.of_each({each.instrument for each in all_terms})
    for terms in [each for each in all_terms if value(each, incomes[each.instrument_id])]:
        terms.save()
        record("terms.revalued", terms, actor=None, accrued=terms.accrued, pool_factor=terms.pool_factor)
        _restate(Trade.objects.filter(contract__terms=terms))
        for balance in Balance.objects.filter(terms=terms):
            follow(balance)
        firms = {firm for pair in terms.contracts.order_by().values_list("buyer", "seller").distinct() for firm in pair}
        text = phrase(
            "Your contracts of %(day)s in %(symbol)s have new amounts: its interest or pool factor has changed."
        )
        notify(
            User.objects.with_role(ACTORS, firms),
            text % {"day": terms.trade_date, "symbol": terms.instrument.symbol},
            f"{reverse('contracts')}?q={terms.instrument_id}&day={terms.trade_date}",
        )
