"""Balances as one person may see them: their firm's, a settlement agent's clients', or all of them for supervision."""

from django.db.models import Q, QuerySet

from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role
from settlement.access import READERS, STAFF
from settlement.balances.models import Balance
from settlement.contracts.models import Netting
from trading.orders.models import Fill, Side


def acts_for(viewer: User, side: str) -> Q:
    """The balances whose "buyer", or whose "seller", this person settles for."""
    if viewer.has_role(*STAFF):
        return Q(**{f"{side}__isnull": False})
    own = Q(**{side: viewer.organisation_id}) if viewer.has_role(*READERS) else Q(pk=None)
    is_agent = viewer.has_role(Role.SETTLEMENT_AGENT)
    return own | Q(**{f"{side}_route__agent": viewer.organisation_id}) if is_agent else own


def balances_for(viewer: User) -> QuerySet[Balance]:
    scope = Q() if viewer.has_role(*STAFF) else acts_for(viewer, "buyer") | acts_for(viewer, "seller")
    return Balance.objects.filter(scope).select_related("terms__instrument", "buyer", "seller")


def failing() -> Q:
    today = clock.today()
    return Q(is_open=True) & (Q(settlement_date__lt=today) | Q(settlement_date=today) & ~Q(cause=""))


def with_status(balances: QuerySet[Balance], status: str) -> QuerySet[Balance]:
    is_unmoved = Q(settled_qty=0, settled_amount=0)
    conditions = {
        "due": Q(is_open=True) & ~failing(),
        "failing": failing(),
        "settled": Q(is_open=False) & ~is_unmoved,
        "closed": Q(is_open=False) & is_unmoved,
        "stopped": Q(is_open=True, is_stopped=True),
    }
    return balances.filter(conditions[status])


def viewpoint(balance: Balance, viewer: User) -> int:
    """The party whose side of its contracts a person is shown."""
    is_buyers = Balance.objects.filter(acts_for(viewer, "buyer"), pk=balance.pk).exists()
    return (balance.buyer_id if is_buyers else balance.seller_id) or 0


def fills_of(balance: Balance, firm: int) -> QuerySet[Fill]:
    """One party's side of each contract that is, or was, in it."""
    if balance.kind != Balance.Kind.CONTRACTS:
        return Fill.objects.none()
    terms = balance.terms
    fills = Fill.objects.filter(firm=firm, trade__contract__terms=terms).exclude(counterparty=firm)
    if terms.is_guaranteed:
        return fills
    if terms.netting == Netting.BY_CONTRACT:
        return fills.filter(trade=balance.trade_id)
    is_buyer = firm == balance.buyer_id
    fills = fills.filter(counterparty=balance.seller_id if is_buyer else balance.buyer_id)
    return fills if terms.netting == Netting.NET else fills.filter(side=Side.BUY if is_buyer else Side.SELL)
