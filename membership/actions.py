"""What happens to a member after its admission."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from membership.events import tell_engine
from membership.models import Membership
from membership.queries import SUPERVISORS
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import FIRM_ROLES
from portal.audit.actions import record
from portal.notifications.actions import notify


def _lock(membership: Membership, actor: User) -> None:
    require_role(actor, *SUPERVISORS)
    membership.refresh_from_db(from_queryset=Membership.objects.select_for_update(no_key=True, of=["self"]))


def _tell_firm(membership: Membership, text: str, rule: str, reason: str) -> None:
    text %= {"firm": membership.firm, "market": membership.rules.name, "rule": rule, "reason": reason}
    notify(User.objects.with_role(FIRM_ROLES, [membership.firm]), text, membership.firm.get_absolute_url())


@transaction.atomic
def suspend_member(membership: Membership, *, ground: str, reason: str, actor: User) -> None:
    """The engine cancels the firm's orders, and refuses new ones under the ground's article."""
    _lock(membership, actor)
    if membership.suspended_under:
        raise ValidationError(_("The firm is already suspended. Nothing was changed."))
    rule = membership.rules.suspension_grounds.get(ground)
    if rule is None:
        raise ValidationError({"ground": _("This market's rules give no such ground.")})
    membership.suspended_under = rule
    membership.suspensions.create(rule=rule, reason=reason, imposed_by=actor)
    record("membership.suspended", membership, actor=actor, rule=rule, reason=reason)
    _tell_firm(membership, _("%(firm)s is suspended from trading on %(market)s (%(rule)s): %(reason)s"), rule, reason)
    tell_engine(membership, actor=actor)


@transaction.atomic
def resume_member(membership: Membership, *, reason: str, actor: User) -> None:
    _lock(membership, actor)
    if not membership.suspended_under:
        raise ValidationError(_("The firm is not suspended. Nothing was changed."))
    rule = membership.rules.articles["reinstatement"]
    membership.suspended_under = ""
    membership.suspensions.filter(lifted_at=None).update(lifted_at=clock.now(), lifted_because=reason)
    record("membership.resumed", membership, actor=actor, rule=rule, reason=reason)
    _tell_firm(membership, _("%(firm)s may trade on %(market)s again (%(rule)s): %(reason)s"), rule, reason)
    tell_engine(membership, actor=actor)
