"""Each firm's orders and changes in an instrument, against the contracts that it makes there (AIM 1451)."""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from django.db.models import Q

from instruments.models import Appointment
from portal.rulebook.markets import Market, get_market
from trading.surveillance.detectors.findings import keep, quotient
from trading.surveillance.detectors.memory import BookDay, Count, Live
from trading.surveillance.detectors.scene import Contract, Scene

NAME = "ratio"
LINES_KEPT = 20


@lru_cache(maxsize=32)
def terms_of(market: Market, day: date) -> dict[str, Any]:
    """Empty where the market sets no limit."""
    return market.option("order_ratio", on=day) or {}


def quoting_on(day: date) -> Q:
    return Q(starts_on__lte=day) & (Q(ends_on=None) | Q(ends_on__gt=day))


def allowance_of(count: Count, terms: dict[str, Any]) -> tuple[int, int]:
    """The orders allowed for each contract, and in all."""
    most: int = terms["most_if_quoting" if count.is_quoting else "most"]
    return most, max(terms["free_orders"], most * count.contracts)


def ordered(scene: Scene, book: BookDay, order: Live, what: str) -> None:
    firm = order.account.firm
    count = book.counts.get(firm) or book.counts.setdefault(firm, Count())
    count.orders += 1
    terms, percent = terms_of(get_market(book.market), book.day), scene.limits(book, NAME)["allowance_percent"]
    if not terms or 100 * count.orders <= percent * terms["free_orders"]:
        return
    if count.is_quoting is None:
        appointments = Appointment.objects.filter(quoting_on(book.day), instrument__isin=book.isin, firm=firm)
        count.is_quoting = appointments.exists()
    if 100 * count.orders > percent * allowance_of(count, terms)[1]:
        count.passed = count.passed or (scene.seq, scene.at_us)
        keep(count.lines, [order.line(scene.seq, scene.at_us, what, order.qty)], LINES_KEPT)
        report(scene, book, firm, count)


def traded(book: BookDay, contract: Contract) -> None:
    for firm in {contract.buy.account.firm, contract.sell.account.firm}:
        book.counts.setdefault(firm, Count()).contracts += 1


def report(scene: Scene, book: BookDay, firm: int, count: Count, fee: Decimal | None = None) -> None:
    """As soon as it passes the threshold, and with the day's last figures once the day has ended."""
    if count.passed is None:
        return
    most, allowance = allowance_of(count, terms_of(get_market(book.market), book.day))
    figures: dict[str, int | Decimal | str] = {
        "messages": count.orders,
        "contracts": count.contracts,
        "most": most,
        "allowance": allowance,
        "allowance_percent": quotient(100 * count.orders, max(allowance, 1)),
    }
    if fee is not None:
        figures["fee"] = fee
    scene.report(NAME, book, str(firm), count.passed, [firm], count.lines, count.orders, figures)
