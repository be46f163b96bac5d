from django.db.models import DecimalField, OuterRef, QuerySet, Subquery, Sum, Value
from django.db.models.functions import Coalesce

from instruments.models import Instrument
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES
from settlement.access import READERS, STAFF
from settlement.cover.models import CoverDeclaration, CoverDuty
from trading.orders.models import Fill, Side, Trade

# Who is warned, and declares.
DECLARERS = (*TRADING_ROLES, *READERS)


def duties_for(viewer: User) -> QuerySet[CoverDuty]:
    duties = CoverDuty.objects.select_related("firm", "instrument")
    if viewer.has_role(*STAFF):
        return duties
    return duties.filter(firm=(viewer.organisation_id or 0) if viewer.has_role(*DECLARERS) else 0)


def declarations_for(viewer: User) -> QuerySet[CoverDeclaration]:
    found = CoverDeclaration.objects.filter(duty__in=duties_for(viewer))
    return found.select_related("duty__firm", "duty__instrument", "declared_by")


def _total(rows: QuerySet[Fill] | QuerySet[CoverDeclaration], by: str, name: str) -> Coalesce:
    total = rows.order_by().values(by).annotate(total=Sum(name)).values("total")
    return Coalesce(Subquery(total), 0, output_field=DecimalField(max_digits=30, decimal_places=0))


def with_totals(duties: QuerySet[CoverDuty]) -> QuerySet[CoverDuty]:
    """Each has the `sold_qty` of its period, and its `covered_qty`."""
    sales = Fill.objects.filter(
        firm=OuterRef("firm"),
        side=Side.SELL,
        trade__instrument=OuterRef("instrument"),
        trade__is_cancelled=False,
        trade__executed_at__gte=OuterRef("began_at"),
        trade__executed_at__lte=Coalesce(OuterRef("ended_at"), Value(clock.now())),
    ).exclude(trade__kind__in=Trade.TRADES_BACK)
    declared = CoverDeclaration.objects.filter(duty=OuterRef("pk"))
    return duties.annotate(sold_qty=_total(sales, "firm", "trade__qty"), covered_qty=_total(declared, "duty", "qty"))


def sale_warning(viewer: User, instrument: Instrument) -> tuple[str, str] | None:
    if "sale_cover" not in instrument.rules.articles:
        return None
    duty = duties_for(viewer).filter(instrument=instrument, ended_at=None).first()
    return (duty.warning, duty.declaration_url) if duty else None
