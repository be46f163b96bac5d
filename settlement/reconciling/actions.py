"""Pairs a firm's contracts with the venue's, for the trade dates that its file has (ExtraMOT Sec.141.1)."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.database import copy_rows
from portal.files.importing import ReadOptions, read_upload
from portal.files.uploads import Upload
from portal.language.phrases import worded
from portal.web.facts import in_words
from settlement.access import ACTORS
from settlement.contracts.confirming import confirm_trades
from settlement.reconciling.importer import COLUMNS, NEEDED, OwnContract, read_contracts
from settlement.reconciling.models import Break, Reconciliation
from trading.orders.models import Fill, Trade

FIELDS = OwnContract.__struct_fields__
# A row is paired by its trade's number if it can be, else by all of its terms, and else by all but one figure.
KEYS: list[Callable[[OwnContract], Any]] = [
    attrgetter("trade", "side"),
    attrgetter(*NEEDED),
    attrgetter("trade_date", "isin", "side", "qty"),
    attrgetter("trade_date", "isin", "side", "price"),
]


def _ours(firm: int, theirs: list[OwnContract]) -> tuple[list[OwnContract], set[int | None]]:
    """With the numbers of those that were cancelled. These come last, so that one which stands is paired first."""
    days = {each.trade_date for each in theirs}
    fills = Fill.objects.filter(firm=firm, trade__trade_date__in=days).exclude(trade__kind=Trade.Kind.EXCHANGE)
    confirm_trades(Trade.objects.filter(pk__in=fills.values("trade")))
    columns = (
        "trade_date",
        "instrument_id",
        "fills__side",
        "qty",
        "price",
        "pk",
        "contract__amount",
        "settlement_date",
    )
    trades = Trade.objects.filter(fills__in=fills).order_by("is_cancelled", "pk")
    cancelled = set(trades.filter(is_cancelled=True).values_list("pk", flat=True))
    return [OwnContract(*row) for row in trades.values_list(*columns).iterator()], {*cancelled}


def _pairs(theirs: list[OwnContract], ours: list[OwnContract]) -> dict[int, int]:
    """From the position of each of theirs to that of ours."""
    paired: dict[int, int] = {}
    for key in KEYS:
        taken, free = set(paired.values()), defaultdict(deque)  # type: ignore[var-annotated]
        for position, each in enumerate(ours):
            if position not in taken:
                free[key(each)].append(position)
        for position, each in enumerate(theirs):
            if position not in paired and free.get(key(each)):
                paired[position] = free[key(each)].popleft()
    return paired


def _differences(own: OwnContract, ours: OwnContract) -> str:
    text = _("%(name)s: yours is %(yours)s, and ours %(ours)s.")
    pairs = ((name, getattr(own, name), getattr(ours, name)) for name in FIELDS)
    return " ".join(
        text % {"name": COLUMNS[name][0], "yours": in_words(given), "ours": in_words(known)}
        for name, given, known in pairs
        if given not in (None, known)
    )


def _break(kind: str, contract: OwnContract, row: int | None, trade: int | None, detail: str = "") -> Break:
    return Break(kind=kind, row=row, trade=trade, detail=detail, **{name: getattr(contract, name) for name in NEEDED})


def _breaks(firm: int, theirs: list[OwnContract], numbers: list[int]) -> Iterator[Break]:
    ours, cancelled = _ours(firm, theirs)
    paired = _pairs(theirs, ours)
    for position, (row, own) in enumerate(zip(numbers, theirs, strict=True)):
        if position not in paired:
            yield _break(Break.Kind.ONLY_YOURS, own, row, None)
        elif (known := ours[paired[position]]).trade in cancelled:
            yield _break(Break.Kind.CANCELLED, own, row, known.trade)
        elif detail := worded(_differences, own, known):
            yield _break(Break.Kind.DIFFERS, own, row, known.trade, detail)
    taken = set(paired.values())
    for position, known in enumerate(ours):
        if position not in taken and known.trade not in cancelled:
            yield _break(Break.Kind.ONLY_OURS, known, None, known.trade)


@transaction.atomic
def reconcile(upload: Upload, options: ReadOptions, *, actor: User) -> Reconciliation:
    require_role(actor, *ACTORS)
    reading, firm = read_upload(read_contracts, upload.content, options), actor.organisation_id or 0
    breaks, days = list(_breaks(firm, reading.rows, reading.numbers)), [each.trade_date for each in reading.rows]
    made = Reconciliation.objects.create(
        firm_id=firm,
        name=upload.name,
        made_by=actor,
        first_day=min(days),
        last_day=max(days),
        matched=len(days) - sum(each.row is not None for each in breaks),
        break_count=len(breaks),
    )
    for each in breaks:
        each.reconciliation_id = made.pk
    copy_rows(Break, breaks)
    record("contracts.reconciled", made, actor=actor, matched=made.matched, differences=made.break_count)
    return made
