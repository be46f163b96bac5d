from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.database import lock_until_commit
from portal.language.phrases import worded
from portal.notifications.actions import notify
from portal.rulebook.markets import all_markets
from settlement.balances.models import Balance
from settlement.balances.queries import failing
from settlement.cover.models import CoverDeclaration, CoverDuty
from settlement.cover.queries import DECLARERS

LOCK = "cover"


def _failing_sellers() -> dict[tuple[int, str], str]:
    """The article, by firm and ISIN. A fail for the buyer's lack of cash is not the seller's."""
    rules = {code: each.articles["sale_cover"] for code, each in all_markets().items() if "sale_cover" in each.articles}
    late = Balance.objects.filter(failing(), kind=Balance.Kind.CONTRACTS, terms__market__in=rules)
    found = {}
    for balance in late.exclude(cause=Balance.Cause.CASH).select_related("terms"):
        firm = balance.seller_id if balance.open_qty > 0 else balance.buyer_id
        if firm and balance.open_qty:
            found[firm, balance.isin] = rules[balance.terms.market]
    return found


@transaction.atomic
def follow_failing_sellers() -> None:
    """A firm is warned once, however many of its balances in the instrument fail."""
    lock_until_commit(LOCK)
    sellers = _failing_sellers()
    for duty in CoverDuty.objects.filter(ended_at=None):
        if sellers.pop((duty.firm_id, duty.instrument_id), None) is None:
            duty.ended_at = clock.now()
            duty.save()
            record("cover.duty_ended", duty, actor=None)
    for (firm, isin), rule in sellers.items():
        duty = CoverDuty.objects.create(firm_id=firm, instrument_id=isin, rule=rule)
        record("cover.duty_began", duty, actor=None, rule=rule)
        notify(User.objects.with_role(DECLARERS, [firm]), worded(getattr, duty, "warning"), duty.declaration_url)


@transaction.atomic
def declare_cover(duty: CoverDuty, *, qty: int, source: str, details: str, actor: User) -> CoverDeclaration:
    require_role(actor, *DECLARERS)
    if actor.organisation_id != duty.firm_id:
        raise PermissionDenied
    lock_until_commit(LOCK)
    duty.refresh_from_db()
    if duty.ended_at:
        raise ValidationError(_("This fail is over, so the firm's sales need no declaration."))
    declaration = duty.declarations.create(qty=qty, source=source, details=details, declared_by=actor)
    record("cover.declared", declaration, actor=actor, qty=qty, source=source, details=details)
    return declaration
