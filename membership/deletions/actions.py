"""The venue deletes a firm's orders when a person on its list asks (Sec.160)."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from membership.codes.queries import codes_in_force
from membership.deletions.kinds import CancelLists
from membership.deletions.models import CancelListEntry, DeletionRequest
from membership.deletions.queries import ASKERS, firm_behind, lists_in_force
from membership.events import DeletionRequested, member_orders
from membership.firms.models import Firm
from membership.queries import SUPERVISORS, article_of, people_to_tell
from membership.records.actions import check_day, check_writer, finish
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.files.tabular import fold
from portal.language.phrases import phrase
from portal.notifications.actions import notify
from portal.outbox.events import publish
from portal.rulebook.markets import get_market
from portal.rulebook.refusal import RuleViolation

Scope = DeletionRequest.Scope


@transaction.atomic
def ask_for_deletion(
    *, scope: str, access_code: str = "", orders: Sequence[int] = (), reason: str, actor: User
) -> DeletionRequest:
    """In the portal, a person is known by the address that they sign in with. Look at `refused_under` afterwards."""
    require_role(actor, *ASKERS)
    firm = firm_behind(actor)
    if firm is None:
        raise PermissionDenied
    firm.lock()
    entries = list(lists_in_force(firm).filter(email=actor.email.lower()))
    author = {"name": entries[0].name, "phone": entries[0].phone} if entries else {"name": str(actor)}
    return _carry_out(
        DeletionRequest(firm=firm, scope=scope, reason=reason, recorded_by=actor, **author),
        entries,
        access_code,
        orders,
    )


@transaction.atomic
def record_call(
    firm: Firm,
    *,
    name: str,
    phone: str,
    scope: str,
    access_code: str = "",
    orders: Sequence[int] = (),
    reason: str,
    actor: User,
) -> DeletionRequest:
    """A caller is known by name and phone number together."""
    require_role(actor, *SUPERVISORS)
    firm.lock()
    entries = [each for each in lists_in_force(firm).filter(phone=phone) if _same_name(each.name, name)]
    caller = {"name": name, "phone": phone, "is_by_phone": True}
    return _carry_out(
        DeletionRequest(firm=firm, scope=scope, reason=reason, recorded_by=actor, **caller),
        entries,
        access_code,
        orders,
    )


def _same_name(one: str, other: str) -> bool:
    return fold(one) == fold(other) or sorted(map(fold, one.split())) == sorted(map(fold, other.split()))


def _carry_out(
    deletion: DeletionRequest, entries: Collection[CancelListEntry], access_code: str, orders: Sequence[int]
) -> DeletionRequest:
    firm, actor = deletion.firm, deletion.recorded_by
    markets = {each.code: each.market for each in codes_in_force(firm.pk)}
    if deletion.scope != Scope.ALL and access_code not in markets:
        raise ValidationError({"access_code": _("The firm has no such access code in use.")})
    asked, listed = (
        list(markets) if deletion.scope == Scope.ALL else [access_code],
        {each.access_code for each in entries},
    )
    deletion.access_codes = [code for code in asked if code in listed]
    # A customer is not told the firm's other codes.
    deletion.codes_left = [] if actor.has_role(Role.CUSTOMER) else [code for code in asked if code not in listed]
    deletion.orders = sorted(set(orders)) if deletion.scope == Scope.NAMED else None
    if not deletion.access_codes:
        market = get_market(markets[access_code]) if deletion.scope != Scope.ALL else None
        deletion.refused_under = market.articles["deletion_list"] if market else article_of(firm, "deletion_list")
        deletion.refusal = phrase("%(name)s is not on the list in force for these orders, so nothing was deleted.") % {
            "name": deletion.name
        }
    elif deletion.orders is not None:
        _check_named(deletion, markets[access_code])
    deletion.save()
    facts = {
        name: getattr(deletion, name) for name in ("scope", "access_codes", "orders", "name", "phone", "refused_under")
    }
    record("deletion.requested", deletion, actor=actor, firm=firm.pk, reason=deletion.reason, **facts)
    _tell_people(deletion)
    if deletion.access_codes:
        _tell_engine(deletion, markets)
    return deletion


def _check_named(deletion: DeletionRequest, market: str) -> None:
    most, numbers = get_market(market).parameter("most_named_orders", on=clock.today()), deletion.orders or []
    if not 0 < len(numbers) <= most.value:
        raise RuleViolation(
            most.rule, _("Name from 1 to %(most)d orders, or ask for all of the access code's.") % {"most": most.value}
        )
    if strangers := set(numbers) - member_orders.get().numbers_under(deletion.firm_id, deletion.access_codes, numbers):
        problem = _("These are not orders of that access code: %(numbers)s. Nothing was deleted.")
        raise ValidationError({"orders": problem % {"numbers": ", ".join(map(str, sorted(strangers)))}})


def _tell_people(deletion: DeletionRequest) -> None:
    text = (
        phrase("A request to delete orders of %(firm)s was refused: its author is not on the list.")
        if deletion.refused_under
        else phrase("Orders of %(firm)s are deleted at its request.")
    )
    people = {*people_to_tell(deletion.firm), *User.objects.with_role(SUPERVISORS)} - {deletion.recorded_by}
    notify(people, text % {"firm": deletion.firm}, deletion.get_absolute_url())


def _tell_engine(deletion: DeletionRequest, markets: dict[str, str]) -> None:
    codes = defaultdict(list)
    for code in deletion.access_codes:
        codes[markets[code]].append(code)
    events = [
        DeletionRequested(deletion.pk, deletion.firm_id, market, each, deletion.orders)
        for market, each in codes.items()
    ]
    deletion.last_event = publish(events, actor=deletion.recorded_by)
    deletion.save(update_fields=["last_event"])


@transaction.atomic
def take_off_lists(firm: Firm, *, email: str, until: date, actor: User) -> None:
    """For a manager who may not read the lists, so it does not say whether the person was on any."""
    check_writer(CancelLists(), firm, actor)
    check_day("until", until)
    entries = CancelListEntry.objects.confirmed_from(clock.today()).filter(firm=firm, email=email.lower())
    for entry in entries.exclude(ends_on__lte=until).order_by("-since"):
        entry.refresh_from_db()
        finish(entry, until=until, reason="", actor=actor, keeps_changes=True)
