from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from membership.events import tell_engine
from membership.models import AccessCode, Membership, TraderProfile
from membership.queries import FIRM_MANAGERS, own_access_codes
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES, Role
from portal.audit.actions import record
from portal.notifications.actions import notify
from portal.rulebook.refusal import RuleViolation

Responder = Membership.Responder
AUTHORISERS = (Role.MEMBERSHIP_STAFF,)


@transaction.atomic
def set_order_defaults(*, access_code: AccessCode | None, actor: User, **origin: Any) -> None:
    """`origin` holds any of `ORIGIN_FIELDS`."""
    require_role(actor, *TRADING_ROLES)
    if access_code is not None and access_code not in own_access_codes(actor):
        raise PermissionDenied
    profile = TraderProfile.objects.update_or_create(user=actor, defaults={"access_code": access_code, **origin})[0]
    record("trader.defaults_set", profile, actor=actor, access_code=str(access_code or ""), **origin)


def _lock(membership: Membership) -> None:
    membership.refresh_from_db(from_queryset=Membership.objects.select_for_update(no_key=True, of=["self"]))


def _lock_own(membership: Membership, actor: User) -> None:
    require_role(actor, *FIRM_MANAGERS)
    if membership.firm_id != actor.organisation_id:
        raise PermissionDenied
    _lock(membership)


@transaction.atomic
def set_self_match_prevention(code: AccessCode, *, is_on: bool, actor: User) -> None:
    _lock_own(code.membership, actor)
    code.prevents_self_match = is_on
    code.save(update_fields=["prevents_self_match"])
    record("access_code.self_match_prevention_set", code, actor=actor, is_on=is_on)
    tell_engine(code.membership, actor=actor)


@transaction.atomic
def ask_to_respond(membership: Membership, *, actor: User) -> None:
    """Only a firm that has asked can be authorised to respond to requests for quote (ExtraMOT 2060.1)."""
    _lock_own(membership, actor)
    if not membership.has_requests:
        raise RuleViolation(membership.rules.articles["requests"], _("This market has no requests for quote."))
    if membership.responder != Responder.NO:
        raise ValidationError(_("Your firm has already asked, or is authorised. Nothing was changed."))
    membership.responder = Responder.ASKED
    membership.save(update_fields=["responder"])
    record("membership.asked_to_respond", membership, actor=actor)


@transaction.atomic
def decide_on_responder(membership: Membership, *, is_authorised: bool, actor: User) -> None:
    """Responses that a firm has already given stay until their requests end."""
    require_role(actor, *AUTHORISERS)
    _lock(membership)
    if membership.responder == Responder.NO or (is_authorised and membership.answers_requests):
        raise ValidationError(_("The firm has no such request waiting. Nothing was changed."))
    membership.responder = Responder.AUTHORISED if is_authorised else Responder.NO
    record("membership.responder_set", membership, actor=actor, is_authorised=is_authorised)
    if is_authorised:
        text = _("%(firm)s is authorised to respond to requests for quote on %(market)s.")
    else:
        text = _("%(firm)s is not authorised to respond to requests for quote on %(market)s.")
    firm = membership.firm
    managers = User.objects.with_role((*FIRM_MANAGERS, *TRADING_ROLES), [firm])
    notify(managers, text % {"firm": firm, "market": membership.rules.name}, firm.get_absolute_url())
    tell_engine(membership, actor=actor)
