"""Registering and retiring short codes, and reading what they stand for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from membership.events import ShortCodesChanged
from membership.firms.models import Firm
from membership.queries import FIRM_MANAGERS, article_of, firms_for, markets_of
from membership.short_codes.importer import Pair
from membership.short_codes.models import Algorithm, ShortCode
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.outbox.events import publish
from portal.rulebook.refusal import RuleViolation

WRITERS = (*FIRM_MANAGERS, Role.BACK_OFFICE, Role.MEMBERSHIP_STAFF)
LONG_CODE_READERS = (Role.COMPLIANCE_OFFICER, Role.SUPERVISION_STAFF)
# With more than this many pairs to check, one pass over all of a firm's is quicker than looking each up.
MOST_LOOKED_UP = 500


def require_access(firm: Firm, actor: User, roles: Sequence[Role]) -> None:
    if not actor.has_role(*roles) or not firms_for(actor).filter(pk=firm.pk).exists():
        raise PermissionDenied


def check_writer(firm: Firm, actor: User) -> None:
    require_access(firm, actor, WRITERS)
    if not markets_of(firm):
        raise ValidationError(_("Only a member, or a firm that has applied, can register short codes."))


class Register:
    """The pairs that a firm has ever registered and that bear on some new ones. Make it under the firm's lock."""

    def __init__(self, firm: Firm, pairs: Sequence[Pair]) -> None:
        rows = ShortCode.objects.filter(firm=firm).order_by()
        if len(pairs) <= MOST_LOOKED_UP:
            rows = rows.filter(short_code__in=[p.short_code for p in pairs]) | rows.filter(
                long_code__in=[p.long_code for p in pairs]
            )
        self.known: dict[int | str, Pair] = {}
        self.in_force: set[int] = set()
        for short_code, long_code, kind, until in rows.values_list("short_code", "long_code", "kind", "until"):
            self.known[short_code] = self.known[long_code] = Pair(short_code, long_code, kind)
            if until is None:
                self.in_force.add(short_code)

    def conflicts(self, pair: Pair) -> Iterator[str]:
        """Neither says with what, since that would tell a long code."""
        if self.known.get(pair.short_code, pair) != pair:
            yield _("The short code %(code)d already stands for something else.") % {"code": pair.short_code}
        elif self.known.get(pair.long_code, pair) != pair:
            yield _("This long code already has another short code.")


def store(firm: Firm, pairs: Sequence[Pair], *, actor: User) -> None:
    """Part of an action that holds the firm's lock, and has checked that these pairs are new."""
    today, added = clock.today(), defaultdict(list)
    with (
        connection.cursor() as cursor,
        cursor.copy(
            f"COPY {ShortCode._meta.db_table} (firm_id, short_code, long_code, kind, since) FROM STDIN"
        ) as copy,
    ):
        for pair in pairs:
            copy.write_row((firm.pk, pair.short_code, pair.long_code, pair.kind, today))
            added[pair.kind].append(pair.short_code)
    if added:
        _tell_engine(firm, ShortCodesChanged(firm.pk, dict(added)), actor)


def _tell_engine(firm: Firm, event: ShortCodesChanged, actor: User) -> None:
    firm.last_event = publish([event], actor=actor)
    Firm.objects.filter(pk=firm.pk).update(last_event=firm.last_event)


@transaction.atomic
def add_short_code(firm: Firm, pair: Pair, *, actor: User) -> tuple[ShortCode, bool]:
    """With whether it is new: sending the same pair again changes nothing."""
    check_writer(firm, actor)
    firm.lock()
    register = Register(firm, [pair])
    for conflict in register.conflicts(pair):
        raise RuleViolation(article_of(firm, "short_codes"), conflict)
    if is_new := pair.short_code not in register.in_force:
        store(firm, [pair], actor=actor)
        record("short_code.added", firm, actor=actor, short_code=pair.short_code, kind=pair.kind)
    return ShortCode.objects.get(firm=firm, short_code=pair.short_code, until=None), is_new


@transaction.atomic
def retire_short_code(code: ShortCode, *, actor: User) -> None:
    """New orders cannot carry it. Those on the book stay."""
    firm = code.firm
    check_writer(firm, actor)
    firm.lock()
    if Algorithm.objects.standing(clock.today()).filter(firm=firm, short_code=code.short_code).exists():
        raise ValidationError(_("An algorithm of the firm has this short code. End that algorithm first."))
    if not ShortCode.objects.filter(pk=code.pk, until=None).update(until=clock.today()):
        raise ValidationError(_("It is already retired. Nothing was changed."))
    code.refresh_from_db()
    record("short_code.retired", firm, actor=actor, short_code=code.short_code)
    _tell_engine(firm, ShortCodesChanged(firm.pk, retired=[code.short_code]), actor)


@transaction.atomic
def read_long_codes(firm: Firm, short_code: int | None, *, reason: str, actor: User) -> QuerySet[ShortCode]:
    """One short code's, or with none all of the firm's. The audit trail records who read them, and why."""
    require_access(firm, actor, LONG_CODE_READERS)
    codes = ShortCode.objects.filter(firm=firm)
    codes = codes if short_code is None else codes.filter(short_code=short_code)
    record("long_code.read", firm, actor=actor, short_code=short_code, count=codes.count(), reason=reason)
    return codes
