"""A firm manages its FIX sessions, and staff their limits. Only a password's hash is stored, so it is shown once."""

import hashlib
import re
import secrets
from typing import Any

from django.contrib.auth.hashers import make_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from membership.codes.models import ORIGIN_FIELDS
from membership.codes.queries import codes_in_force
from membership.customers.models import Customer, DirectAccess
from membership.firms.models import Firm
from membership.queries import FIRM_MANAGERS, SUPERVISORS
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.database import lock_until_commit
from portal.language.phrases import Wording, compose, phrase
from portal.notifications.actions import notify
from trading.fix.models import VENUE_COMP_ID, FixSession

OPTIONS = ("cancels_on_disconnect", *ORIGIN_FIELDS)
COMP_ID = re.compile(r"[A-Z0-9][A-Z0-9_.-]{2,31}")
HIGHEST_RATE_LIMIT = 1_000_000
PASSWORD_BYTES = 16


def digest_of(password: str) -> str:
    # A password has 128 random bits, so a slow hash would add nothing.
    return hashlib.sha256(password.encode()).hexdigest()


@transaction.atomic
def create_session(
    firm: Firm,
    *,
    kind: str = FixSession.Kind.TRADING,
    access_code: str = "",
    market: str = "",
    customer: Customer | None = None,
    comp_id: str = "",
    password: str = "",
    actor: User,
    **options: Any,
) -> tuple[FixSession, str]:
    """Gives the session and its password. `options` holds any of `OPTIONS`.

    The access code decides the market. A conformance test needs no code, and is given its market instead.
    """
    _require_manager(firm.pk, actor)
    _check_options(kind, options)
    if kind != FixSession.Kind.CONFORMANCE:
        market, customer = _behind_code(firm, access_code, customer)
    lock_until_commit("fix comp ids")
    comp_id = comp_id or f"{access_code or 'TEST'}-{secrets.token_hex(3).upper()}"
    if not COMP_ID.fullmatch(comp_id):
        raise ValidationError({"comp_id": _("Use 3 to 32 capital letters, digits, dots, hyphens and underscores.")})
    if comp_id == VENUE_COMP_ID or FixSession.objects.filter(comp_id=comp_id).exists():
        raise ValidationError({"comp_id": _("This SenderCompID is taken. Choose another.")})
    password = password or secrets.token_hex(PASSWORD_BYTES)
    name = {"email": f"{secrets.token_hex(8)}@fix.invalid", "name": f"FIX {comp_id}"}
    terms = {"kind": kind, "market": market, "access_code": access_code, **options}
    session = FixSession.objects.create(
        firm=firm,
        customer=customer,
        comp_id=comp_id,
        username=comp_id.lower(),
        password_digest=digest_of(password),
        actor=User.objects.create(password=make_password(None), is_active=False, **name),
        **terms,
    )
    record("fix_session.created", session, actor=actor, firm=firm.pk, customer=session.customer_id, **terms)
    return session, password


def _behind_code(firm: Firm, access_code: str, customer: Customer | None) -> tuple[str, Customer | None]:
    """A code's market, and whose session it would be. A sponsored customer's code is that customer's alone."""
    code = codes_in_force(firm.pk).filter(code=access_code).first()
    if code is None:
        raise ValidationError({"access_code": _("The firm has no such access code in force.")})
    accesses = DirectAccess.objects.on(clock.today()).filter(firm=firm, market=code.market)
    if sponsored := accesses.filter(access_code=access_code).first():
        if customer not in (None, sponsored.customer):
            raise ValidationError({"customer": _("This access code is another customer's.")})
        return code.market, sponsored.customer
    if customer and not accesses.filter(customer=customer, access_code="").exists():
        raise ValidationError({"customer": _("This customer has no access to the market under this code.")})
    return code.market, customer


def _check_options(kind: str, options: dict[str, Any]) -> None:
    if unknown := set(options) - set(OPTIONS):
        raise TypeError(f"Not options of a session: {sorted(unknown)}")
    if kind == FixSession.Kind.DROP_COPY and options.get("cancels_on_disconnect"):
        raise ValidationError({"cancels_on_disconnect": _("A drop copy has no orders of its own to cancel.")})


def _require_manager(firm_id: int, actor: User) -> None:
    require_role(actor, *FIRM_MANAGERS)
    if actor.organisation_id != firm_id:
        raise PermissionDenied


def _lock(session: FixSession) -> None:
    session.refresh_from_db(from_queryset=FixSession.objects.select_for_update(no_key=True))


def _change(session: FixSession, action: str, actor: User, **changes: Any) -> None:
    before = {name: getattr(session, name) for name in changes}
    FixSession.objects.filter(pk=session.pk).update(**changes)
    session.refresh_from_db()
    record(f"fix_session.{action}", session, actor=actor, before=before, after=changes)


def _tell_firm(session: FixSession, text: Wording) -> None:
    notify(User.objects.with_role(FIRM_MANAGERS, [session.firm]), text, session.get_absolute_url())


@transaction.atomic
def change_options(session: FixSession, *, actor: User, **options: Any) -> None:
    """Cancel on disconnect applies at once, and the parties and capacity from the next logon."""
    _require_manager(session.firm_id, actor)
    _check_options(session.kind, options)
    _lock(session)
    _change(session, "changed", actor, **options)


@transaction.atomic
def change_password(session: FixSession, *, actor: User) -> str:
    """A connection made with the old one is ended."""
    _require_manager(session.firm_id, actor)
    password = secrets.token_hex(PASSWORD_BYTES)
    session.password_digest = digest_of(password)
    session.save(update_fields=["password_digest"])
    record("fix_session.password_changed", session, actor=actor)
    return password


@transaction.atomic
def set_enabled(session: FixSession, is_enabled: bool, *, reason: str = "", actor: User) -> None:
    """Disabling ends a live connection. What staff have disabled, only staff enable."""
    is_staff = actor.has_role(*SUPERVISORS)
    if not is_staff:
        _require_manager(session.firm_id, actor)
    _lock(session)
    if session.is_held_by_staff and not is_staff:
        raise ValidationError(_("The venue's staff disabled this session, and only they can enable it."))
    session.is_enabled, session.is_held_by_staff = is_enabled, is_staff and not is_enabled
    session.save(update_fields=["is_enabled", "is_held_by_staff"])
    record(f"fix_session.{'enabled' if is_enabled else 'disabled'}", session, actor=actor, reason=reason)
    if is_staff:
        text = (
            phrase("Staff enabled the FIX session %(name)s.")
            if is_enabled
            else phrase("Staff disabled the FIX session %(name)s.")
        )
        _tell_firm(session, compose("{} {}", text % {"name": session}, reason))


@transaction.atomic
def set_rate_limit(session: FixSession, rate_limit: int, *, actor: User) -> None:
    require_role(actor, *SUPERVISORS)
    if not 1 <= rate_limit <= HIGHEST_RATE_LIMIT:
        raise ValidationError({"rate_limit": _("Give a number from 1 to %(most)d.") % {"most": HIGHEST_RATE_LIMIT}})
    _lock(session)
    _change(session, "limited", actor, rate_limit=rate_limit)
    text = phrase("The FIX session %(name)s may now send %(most)d messages a second.")
    _tell_firm(session, text % {"name": session, "most": rate_limit})


@transaction.atomic
def reset_numbers(session: FixSession, *, actor: User) -> None:
    """For a system that has lost its numbers, and cannot send ResetSeqNumFlag."""
    _require_manager(session.firm_id, actor)
    _lock(session)
    if session.is_connected:
        raise ValidationError(_("The session is connected. Log it out first."))
    FixSession.objects.filter(pk=session.pk).update(series=F("series") + 1, epoch=F("epoch") + 1, lease_until=None)
    _change(session, "numbers_reset", actor, next_in=1, next_out=1)
