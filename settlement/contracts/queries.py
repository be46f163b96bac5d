from django.db.models import Case, CharField, F, Q, QuerySet, Value, When

from portal import clock
from portal.accounts.models import User
from portal.rulebook.markets import all_markets
from settlement.access import READERS, STAFF
from settlement.balances.models import CENTRAL_COUNTERPARTY
from settlement.balances.netting import keys_of
from settlement.balances.queries import balances_for, viewpoint
from settlement.contracts.models import Contract, Netting
from trading.orders.models import Fill


def sides_for(viewer: User) -> QuerySet[Fill]:
    if viewer.has_role(*STAFF):
        return Fill.objects.all()
    return Fill.objects.filter(firm=viewer.organisation_id if viewer.has_role(*READERS) else 0)


def with_parties(fills: QuerySet[Fill]) -> QuerySet[Fill]:
    """Each with `party`: the name of whoever it settles with. The firm behind a guaranteed one is never given."""
    cleared = [code for code, market in all_markets().items() if market.option("clearing", on=clock.today())]
    may_be = Q(trade__contract=None, trade__instrument__is_guaranteed=True, trade__instrument__market__in=cleared)
    is_guaranteed = Q(trade__contract__terms__netting=Netting.GUARANTEED) | may_be
    party = Case(
        When(is_guaranteed, Value(str(CENTRAL_COUNTERPARTY))), default=F("counterparty__name"), output_field=CharField()
    )
    return fills.annotate(party=party).select_related("trade__instrument", "trade__contract__terms", "firm")


def visible_sides(contract: Contract, viewer: User) -> list[Fill]:
    """A settlement agent sees its client's side, once the contract is in a balance."""
    firms = [viewpoint(each, viewer) for each in balances_for(viewer).filter(key__in=keys_of(contract))]
    fills = Fill.objects.filter(trade=contract.pk).filter(Q(pk__in=sides_for(viewer)) | Q(firm__in=firms))
    return list(fills.order_by("pk"))
