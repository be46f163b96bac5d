"""Keeps each transaction's state: what should stand with the authority, against what the files have told it.

Nothing depends on the order of trades, supplies and corrections, since each review starts from those two alone.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice

from django.db import transaction as database
from django.db.models import QuerySet
from django.urls import reverse

from instruments.coupons.income import Income
from instruments.models import Instrument
from portal import clock
from portal.accounts.models import User
from portal.database import lock_until_commit
from portal.language.phrases import phrase
from portal.notifications.actions import notify
from portal.rulebook.calendars import local_date
from trading.contracts.actions import is_guaranteed
from trading.orders.models import Amendment, Fill
from trading.regulatory.access import REPORTERS
from trading.regulatory.cursors import take_new
from trading.regulatory.long_codes import LongCodes
from trading.regulatory.orders.models import CODE_LABELS
from trading.regulatory.transactions.drafts import Draft, Sources, digest_of, is_nominal
from trading.regulatory.transactions.models import NOT_THE_FIRMS, NaturalPerson, ReportLine, Transaction
from trading.regulatory.transactions.scope import Scope

PAGE = 500
State = Transaction.State


@dataclass
class Difference:
    transaction: Transaction
    # None if nothing should stand: the contract is cancelled, or the firm reports for itself.
    draft: Draft | None
    # By reference, the digest of the last line. That of a cancellation is empty.
    told: dict[str, str]

    @property
    def new(self) -> dict[str, str]:
        reports = self.draft.reports if self.draft else {}
        return {name: report for name, report in reports.items() if self.told.get(name) != digest_of(report)}

    @property
    def cancelled(self) -> list[str]:
        kept = (self.draft.reports.keys() - self.new.keys()) if self.draft else set()
        return [name for name, digest in self.told.items() if digest and name not in kept]

    @property
    def state(self) -> Transaction.State:
        if self.draft and self.draft.lacks:
            return State.INCOMPLETE
        if self.new or self.cancelled:
            return State.READY
        return State.REPORTED if self.draft else State.CANCELLED if self.told else State.VOID


def lock_reports() -> None:
    lock_until_commit("transaction-reports")


def _deadline(instrument: Instrument, day: date) -> date:
    return instrument.rules.time_limit("transaction_report", on=day).ends(day)


def _sources(page: list[Transaction]) -> Sources:
    supplied = [getattr(each, name) for each in page for name in CODE_LABELS]
    codes = LongCodes(
        [each.fill.order for each in page], [*supplied, *(code for each in page for code, _qty in each.allocations)]
    )
    people = NaturalPerson.objects.filter(
        firm__in={each.firm_id for each in page}, short_code__in={code for _firm, code in codes.versions}
    )
    debts = {each.fill.trade.instrument for each in page if is_nominal(each.fill.trade.instrument)}
    return Sources(codes, {(each.firm_id, each.short_code): each for each in people}, Income.of_each(debts))


def differences(transactions: QuerySet[Transaction]) -> Iterator[list[Difference]]:
    """A page at a time, oldest first."""
    rows = transactions.select_related("fill__trade__instrument", "fill__order", "fill__firm", "fill__counterparty")
    scope, after = None, 0
    while page := list(rows.filter(pk__gt=after).order_by("pk")[:PAGE]):
        scope, sources, after = scope or Scope(), _sources(page), page[-1].pk
        told: dict[int, dict[str, str]] = defaultdict(dict)
        for line in ReportLine.objects.filter(transaction__in=page, file__withdrawal=""):
            told[line.transaction_id][line.reference] = line.digest
        yield [
            Difference(each, Draft(each, sources) if _is_wanted(each, scope) else None, told[each.pk]) for each in page
        ]


def _is_wanted(transaction: Transaction, scope: Scope) -> bool:
    trade = transaction.fill.trade
    return not trade.is_cancelled and scope.is_outside(transaction.firm_id, trade.trade_date)


def review(transactions: QuerySet[Transaction], *, keeps_deadline: bool = False) -> None:
    """Under `lock_reports`. One that was done with, and now needs a correction, has a new deadline for it."""
    for page in differences(transactions):
        changed = []
        for difference in page:
            each, draft = difference.transaction, difference.draft
            found = (difference.state.value, draft.lacks if draft else [], draft.people if draft else [])
            if found != (each.state, each.lacks, each.people):
                if each.state not in Transaction.OPEN and found[0] in Transaction.OPEN and not keeps_deadline:
                    each.due_on = _deadline(each.fill.trade.instrument, clock.today())
                each.state, each.lacks, each.people = found
                changed.append(each)
        Transaction.objects.bulk_update(changed, ["state", "lacks", "people", "due_on"])


def _new_transaction(fill: Fill, scope: Scope) -> Transaction:
    trade, instrument = fill.trade, fill.trade.instrument
    return Transaction(
        fill=fill,
        firm_id=fill.firm_id,
        country=scope.country_of(fill.firm_id),
        is_cleared=is_guaranteed(trade),
        due_on=_deadline(instrument, local_date(trade.executed_at)),
    )


def take_in(fills: QuerySet[Fill]) -> None:
    """Under `lock_reports`. Those of firms outside MiFIR become transactions to report, unless they already are."""
    scope = Scope()
    fresh = fills.filter(firm__in=scope.ever_outside()).exclude(pk__in=Transaction.objects.values("pk"))
    rows = fresh.select_related("trade__instrument").order_by("pk").iterator(PAGE)
    while page := list(islice(rows, PAGE)):
        new = [_new_transaction(each, scope) for each in page if scope.is_outside(each.firm_id, each.trade.trade_date)]
        asked = set(waiting_for_firms().order_by().values_list("firm", "due_on").distinct())
        taken = Transaction.objects.filter(pk__in=[each.pk for each in Transaction.objects.bulk_create(new)])
        review(taken)
        _ask(set((taken & waiting_for_firms()).values_list("firm", "due_on")) - asked)


def waiting_for_firms() -> QuerySet[Transaction]:
    return Transaction.objects.filter(state=State.INCOMPLETE).exclude(lacks=[NOT_THE_FIRMS])


def _ask(firms_and_days: Iterable[tuple[int, date]]) -> None:
    """A firm that already has something to supply by the same day is not told again."""
    for firm, due_on in sorted(firms_and_days):
        text = phrase("The venue needs more data to report your transactions by %(day)s.") % {"day": due_on}
        notify(User.objects.with_role(REPORTERS, [firm]), text, reverse("transactions"))


@database.atomic
def follow_trades() -> None:
    lock_reports()
    if (fills := take_new("transaction-fills", Fill.objects.all())).exists():
        take_in(fills)
    amendments = take_new("transaction-amendments", Amendment.objects.all())
    review(Transaction.objects.filter(fill__trade__in=amendments.values("trade")))
    review(Transaction.objects.filter(state=State.INCOMPLETE, lacks__contains=[NOT_THE_FIRMS]))
