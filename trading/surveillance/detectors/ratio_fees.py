"""At a market's close: each firm's ratios, and the fee for the orders beyond its allowance (AIM 1451)."""

from collections import defaultdict
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from django.db.models import Sum
from django.urls import reverse

from instruments.models import Appointment
from membership.models import Firm
from membership.queries import FIRM_MANAGERS
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.billing import charges
from portal.database import copy_rows
from portal.language.phrases import (
    phrase,
)
from portal.notifications.actions import notify
from portal.rulebook.markets import Market
from trading.sequencer.numbering import partition_of
from trading.surveillance.detectors import ratios
from trading.surveillance.detectors.findings import CENT
from trading.surveillance.detectors.memory import BookDay
from trading.surveillance.detectors.models import OrderRatio
from trading.surveillance.detectors.scene import Scene


def end_day(scene: Scene, market: Market, day: date, books: list[BookDay]) -> None:
    terms = ratios.terms_of(market, day)
    if not terms or not books:
        return
    rule, per_order = market.parameter("order_ratio", on=day).rule, Decimal(terms["per_order"])
    appointments = Appointment.objects.filter(ratios.quoting_on(day), instrument__market=market.code)
    quoting = set(appointments.values_list("instrument__isin", "firm"))
    rows: list[OrderRatio] = []
    fees: dict[int, Decimal] = defaultdict(Decimal)
    # The cap is for the whole market, and other partitions may have used some of it.
    stored, own = OrderRatio.objects.filter(market=market.code, day=day), [each.isin for each in books]
    elsewhere = dict(stored.exclude(instrument__isin__in=own).order_by().values_list("firm").annotate(Sum("fee")))
    for book in sorted(books, key=lambda each: each.isin):
        for firm, count in book.counts.items():
            count.is_quoting = (book.isin, firm) in quoting
            row = OrderRatio(firm_id=firm, instrument_id=book.isin, market=market.code, day=day, rule=rule)
            row.orders, row.contracts, row.per_order = count.orders, count.contracts, per_order
            row.most, row.allowance = ratios.allowance_of(count, terms)
            under_cap = max(Decimal(terms["most_per_day"]) - fees[firm] - elsewhere.get(firm, 0), Decimal())
            row.fee = min(row.excess * per_order, under_cap).quantize(CENT, ROUND_HALF_UP)
            fees[firm] += row.fee
            rows.append(row)
            ratios.report(scene, book, firm, count, row.fee)
    # A journal that is read again charges nothing again.
    if not stored.filter(instrument__isin__in=own).exists():
        copy_rows(OrderRatio, rows)
        for payer in Firm.objects.filter(pk__in=[firm for firm, fee in fees.items() if fee]):
            _charge(payer, market, day, rule, fees[payer.pk], partition_of(scene.seq))


def _charge(firm: Firm, market: Market, day: date, rule: str, fee: Decimal, partition: int) -> None:
    description = phrase("Orders beyond the order-to-trade ratio on %(day)s") % {"day": day}
    key = f"order-ratio/{market.code}/{day}/{firm.pk}" + (f"/{partition}" if partition else "")
    charges.get().add(key, firm, market=market.code, description=description, rule=rule, amount=fee)
    record("order_ratio.charged", firm, actor=None, market=market.code, day=day, amount=fee)
    text = phrase("%(description)s: %(fee)s euro goes on your firm's invoice (%(rule)s).")
    notify(
        User.objects.with_role((*FIRM_MANAGERS, Role.BACK_OFFICE), [firm]),
        text % {"description": description, "fee": fee, "rule": rule},
        f"{reverse('order_ratios')}?day={day}&market={market.code}",
    )
