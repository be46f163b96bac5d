"""Who stood behind orders: their short codes, or those supplied afterwards, joined with the long codes."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from membership.codes.models import Capacity
from membership.short_codes.importer import ALGORITHM, CLIENT, PERSON
from membership.short_codes.models import ShortCode
from portal.rulebook.calendars import local_date
from trading.orders.models import Order
from trading.regulatory.orders.models import CODE_LABELS, Gap

CLIENT_CODE, INVESTMENT_CODE, EXECUTION_CODE = CODE_LABELS
CAPACITY_CODES = {
    Capacity.OWN_ACCOUNT.value: "DEAL",
    Capacity.CLIENT.value: "AOTC",
    Capacity.MATCHED_PRINCIPAL.value: "MTCH",
}
# The long codes that stand for nobody: several clients, one still to be named, and a decision made outside the firm.
AGGREGATED, PENDING, NOT_AT_FIRM = "AGGR", "PNAL", "NORE"
# A client's long code of this shape was checked as an LEI when it was registered.
LEI = re.compile(r"[A-Z0-9]{18}[0-9]{2}")


class Identity(NamedTuple):
    short_code: int
    kind: str
    long_code: str

    @property
    def is_lei(self) -> bool:
        return self.kind == CLIENT and bool(LEI.fullmatch(self.long_code))


def needed_codes(order: Order) -> tuple[str, str]:
    return INVESTMENT_CODE if order.capacity == Capacity.OWN_ACCOUNT else CLIENT_CODE, EXECUTION_CODE


def check_code(firm_id: int, name: str, code: int, *, field: str = "") -> None:
    """That a short code which a firm supplies for `name` is its own, and of the right kind."""
    kind = ShortCode.objects.filter(firm=firm_id, short_code=code).values_list("kind", flat=True).first()
    if kind is None:
        raise ValidationError({field or name: _("Your firm has no short code %(code)d.") % {"code": code}})
    if kind not in (PERSON, CLIENT if name == CLIENT_CODE else ALGORITHM):
        facts = {"code": code, "kind": ShortCode.Kind(kind).label}
        raise ValidationError({field or name: _("The short code %(code)d is of another kind: %(kind)s.") % facts})


class LongCodes:
    """For some orders at a time, in two queries. Whoever gives these out first calls `read_long_codes`."""

    def __init__(self, orders: Collection[Order], more: Iterable[int | None] = ()) -> None:
        self.supplied = Gap.objects.filter(supplied_at__isnull=False).in_bulk({order.pk for order in orders})
        codes = {getattr(each, name) for each in (*orders, *self.supplied.values()) for name in CODE_LABELS}
        found = ShortCode.objects.filter(
            firm__in={order.firm_id for order in orders},
            short_code__in={code for code in (*codes, *more) if code is not None},
        )
        self.versions: dict[tuple[int, int], list[tuple[date, date, Identity]]] = defaultdict(list)
        for firm, since, until, code, kind, long_code in found.values_list("firm", "since", "until", *Identity._fields):
            self.versions[firm, code].append((since, until or date.max, Identity(code, kind, long_code)))

    def find(self, firm_id: int, code: int | None, day: date | None = None) -> Identity | None:
        """A code still counts on the day that it is retired. With no day, whenever it was in force."""
        versions = self.versions.get((firm_id, -1 if code is None else code), ())
        return next((identity for since, until, identity in versions if not day or since <= day <= until), None)

    def behind(self, order: Order) -> dict[str, Identity]:
        """As of the day of its entry, since an order keeps its codes for as long as it lives."""
        day, supplied = local_date(order.entered_at), self.supplied.get(order.pk)
        found = {
            name: self.find(order.firm_id, getattr(order, name), day)
            or self.find(order.firm_id, getattr(supplied, name, None))
            for name in CODE_LABELS
        }
        return {name: identity for name, identity in found.items() if identity}


def lacking(order: Order, known: Collection[str]) -> list[str]:
    """The codes that it needs or carries, and that have no long code."""
    needed = needed_codes(order)
    return [name for name in CODE_LABELS if name not in known and (name in needed or getattr(order, name) is not None)]
