"""What each person is shown of a request. Pages, REST and the PDF all read this, so none names a firm too soon."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from portal.accounts.models import User
from portal.casework.models import Case
from portal.web.facts import facts_of
from trading.contracts.commands import cash_of
from trading.contracts.models import Way
from trading.engine.commands import BUY, SELL
from trading.error_trades.chart import chart_of
from trading.error_trades.models import Answer, ErrorRequest, Item
from trading.error_trades.queries import items_of
from trading.error_trades.theoretical import METHODS
from trading.error_trades.worksheet import Worksheet
from trading.orders.models import Side
from trading.orders.numbers import seq_of
from trading.units import to_decimal, to_units


@dataclass(frozen=True)
class Row:
    trade: int
    executed_at: datetime
    side: str
    qty: int
    price: Decimal
    measure_qty: int
    # What a change of price brings this side, before any pool factor. Below zero, it pays.
    gain: Decimal
    counterparty: str
    answer: Answer | None = None

    @property
    def side_in_words(self) -> str:
        return str(Side(self.side).label)


def _row(item: Item, side: str, counterparty: str, answer: Answer | None = None) -> Row:
    trade, price = item.trade, item.request.price or item.price
    before, after = (cash_of(trade.instrument, item.measure_qty, to_units(each)) for each in (item.price, price))
    sign = (1 if side == BUY else -1) * (-1 if item.request.way == Way.TRANSFER else 1)
    gain = to_decimal(sign * (before - after))
    return Row(trade.pk, trade.executed_at, side, trade.qty, item.price, item.measure_qty, gain, counterparty, answer)


def rows_of_request(request: ErrorRequest, viewer: User) -> list[Row]:
    answers = {each.firm_id: each for each in request.answers.filter(is_current=True).select_related("case")}
    rows = []
    for item in items_of(request):
        answer = answers.get(item.counterparty_id)
        is_named = viewer.is_staff or request.is_disclosed or answer is None
        rows.append(_row(item, item.side, str(item.counterparty if is_named else answer), answer))
    return rows


def rows_of_answer(answer: Answer, viewer: User) -> list[Row]:
    request = answer.request
    other = str(request.firm) if viewer.is_staff or request.is_disclosed else _("Not disclosed")
    own = (each for each in items_of(request) if each.counterparty_id == answer.firm_id)
    return [_row(each, SELL if each.side == BUY else BUY, other) for each in own]


def facts_of_request(request: ErrorRequest, answer: Answer | None = None) -> list[tuple[str, str]]:
    """For a counterparty, the terms that it was asked about, or the measure that reached it."""
    return [
        (_("Instrument"), f"{request.instrument.name} ({request.instrument.isin})"),
        *facts_of(request, "day"),
        (_("Procedure"), f"{request.get_procedure_display()} ({request.rule})"),
        (_("Measure"), answer.terms if answer and answer.case.state != "corrected" else request.terms),
        *([] if answer else facts_of(request, "fee")),
    ]


def assessment_in_words(request: ErrorRequest) -> list[tuple[str, str]]:
    if not hasattr(request, "assessment"):
        return []
    chosen, is_foreign = request.assessment, request.instrument.currency != "EUR"
    names = ("theoretical_price", "phase", "leverage", "underlying", "percent", "lower", "upper")
    return [
        (_("Method"), f"{METHODS[chosen.method]}: {chosen.basis}"),
        *facts_of(chosen, *names, *(["per_euro"] if is_foreign else [])),
    ]


def request_context(case: Case, viewer: User) -> dict[str, Any]:
    request = case.error_request
    context = {"error": request, "facts": facts_of_request(request), "rows": rows_of_request(request, viewer)}
    if not viewer.is_staff:
        return context
    sheet = Worksheet(request)
    options = [] if case.closed_at else sheet.options()
    return context | {
        "sheet": sheet,
        "options": options,
        "chart": chart_of(sheet),
        "book_seq": seq_of(sheet.items[0].order) - 1,
        "chosen": assessment_in_words(request),
    }


def answer_context(case: Case, viewer: User) -> dict[str, Any]:
    answer = case.error_answer
    facts = facts_of_request(answer.request, answer)
    return {"error": answer.request, "answer": answer, "facts": facts, "rows": rows_of_answer(answer, viewer)}
