"""What a firm adds to the reports that the venue makes for it (AIM 1454, Sec.145.8). A change corrects those made."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction as database
from django.db.models import Q
from django.utils.translation import gettext as _
from stdnum.it import codicefiscale

from instruments.models import Instrument
from membership.codes.models import Capacity
from membership.fields import CONCAT
from membership.short_codes.importer import ALGORITHM, FLAGS
from membership.short_codes.models import ShortCode
from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures
from trading.regulatory.access import reporting_firm
from trading.regulatory.long_codes import CLIENT_CODE, Identity, check_code
from trading.regulatory.orders.models import CODE_LABELS
from trading.regulatory.transactions.models import HeadOffice, NaturalPerson, Transaction
from trading.regulatory.transactions.reviewing import follow_trades, lock_reports, review
from trading.regulatory.transactions.scope import ITALY

NAMING = ("first_names", "surname", "birth_date")
EARLIEST_BIRTH = date(1900, 1, 1)


def _check_allocations(transaction: Transaction, allocations: Sequence[Sequence[int]]) -> None:
    codes, total = [code for code, _qty in allocations], sum(qty for _code, qty in allocations)
    for code in codes:
        check_code(transaction.firm_id, CLIENT_CODE, code, field="allocations")
    if len(set(codes)) < len(codes):
        raise ValidationError({"allocations": _("Give each client once.")})
    if total != transaction.fill.trade.qty:
        facts = {"total": figures.quantity(total), "qty": figures.quantity(transaction.fill.trade.qty)}
        raise RuleViolation(
            transaction.rule, _("The clients' shares come to %(total)s, of a trade of %(qty)s.") % facts
        )


def _check_short_sale(flag: str, *, is_own_account: bool) -> None:
    if is_own_account and flag == Transaction.ShortSale.UNKNOWN:
        raise ValidationError({"short_sale": _("A sale on the firm's own account has no client. Say what it was.")})


@database.atomic
def supply_details(transaction: Transaction, details: Mapping[str, Any], *, actor: User) -> None:
    """`details` holds any of its short codes, `allocations`, `short_sale` and `reduces_risk`."""
    if reporting_firm(actor) != transaction.firm_id:
        raise PermissionDenied
    lock_reports()
    transaction.refresh_from_db()
    for name, value in details.items():
        setattr(transaction, name, value)
        if name in CODE_LABELS and value is not None:
            check_code(transaction.firm_id, name, value)
    if transaction.allocations and transaction.client_code is not None:
        raise ValidationError({"allocations": _("Give one client, or the shares of several, and not both.")})
    if transaction.allocations:
        _check_allocations(transaction, transaction.allocations)
    _check_short_sale(transaction.short_sale, is_own_account=transaction.fill.order.capacity == Capacity.OWN_ACCOUNT)
    transaction.save()
    record("transaction.supplied", transaction, actor=actor, **details)
    review(Transaction.objects.filter(pk=transaction.pk))


@database.atomic
def flag_many(
    flags: Mapping[str, Any], *, day: date | None = None, instrument: Instrument | None = None, actor: User
) -> int:
    """`short_sale` or `reduces_risk`, for each of the firm's transactions that lacks it. Gives how many did."""
    firm_id, given = reporting_firm(actor), {name: flag for name, flag in flags.items() if flag not in ("", None)}
    follow_trades()
    chosen = Transaction.objects.filter(firm=firm_id, state=Transaction.State.INCOMPLETE)
    chosen = chosen.filter(fill__trade__trade_date=day) if day else chosen
    chosen = chosen.filter(fill__trade__instrument=instrument) if instrument else chosen
    own_sales = chosen.filter(lacks__contains=["short_sale"], fill__order__capacity=Capacity.OWN_ACCOUNT)
    _check_short_sale(given.get("short_sale", ""), is_own_account=own_sales.exists())
    flagged = chosen.filter(lacks__overlap=list(given))
    if not (count := flagged.count()):
        raise ValidationError(_("None of those transactions lacks such a flag. Nothing was changed."))
    for name, flag in given.items():
        chosen.filter(lacks__contains=[name]).update(**{name: flag})
    assert actor.organisation is not None
    facts = {"day": day, "isin": instrument and instrument.isin, "count": count}
    record("transactions.flagged", actor.organisation, actor=actor, **given, **facts)
    review(flagged)
    return count


def _check_birth_date(long_code: str, born: date) -> None:
    """Two kinds of identifier hold it, and the authority compares them."""
    if not EARLIEST_BIRTH <= born < clock.today():
        raise ValidationError({"birth_date": _("It must be in the past, and no earlier than 1900.")})
    if CONCAT.fullmatch(long_code):
        is_same = long_code[2:10] == f"{born:%Y%m%d}"
    else:
        fiscal = long_code.removeprefix(ITALY) if long_code.startswith(ITALY) else ""
        is_same = not fiscal or f"{codicefiscale.get_birth_date(fiscal):%y%m%d}" == f"{born:%y%m%d}"
    if not is_same:
        raise ValidationError({"birth_date": _("It is not the one in this person's identifier.")})


@database.atomic
def describe_person(short_code: int, details: Mapping[str, Any], *, actor: User) -> None:
    """A detail that is left empty stays as it was."""
    firm_id, given = reporting_firm(actor), {name: value for name, value in details.items() if value}
    found = ShortCode.objects.filter(firm=firm_id, short_code=short_code).values_list(*Identity._fields).first()
    who = Identity(*found) if found else None
    if who is None or who.kind == ALGORITHM or who.is_lei or who.long_code in FLAGS:
        raise ValidationError({"short_code": _("It is not a short code of your firm that stands for a person.")})
    if not given:
        raise ValidationError(_("Give the person's names and birth date, or another detail."))
    lock_reports()
    person = NaturalPerson.objects.get_or_create(firm_id=firm_id, short_code=short_code)[0]
    vars(person).update(given)
    if 0 < len(empty := [name for name in NAMING if not getattr(person, name)]) < len(NAMING):
        raise ValidationError(dict.fromkeys(empty, _("The first names, surname and birth date go together.")))
    if person.birth_date:
        _check_birth_date(who.long_code, person.birth_date)
    person.save()
    record("natural_person.described", person, actor=actor, firm=firm_id, fields=sorted(given))
    review(Transaction.objects.filter(firm=firm_id, people__contains=[short_code]))


@database.atomic
def set_country(country: str, *, corrects_from: date | None = None, actor: User) -> None:
    """For the transactions to come, and those that lack one. With a day, also for each one since then."""
    firm_id = reporting_firm(actor)
    follow_trades()
    office = HeadOffice.objects.update_or_create(firm_id=firm_id, defaults={"country": country})[0]
    record("head_office.set", office, actor=actor, country=country, corrects_from=corrects_from)
    since = Q(fill__trade__trade_date__gte=corrects_from) if corrects_from else Q()
    Transaction.objects.filter(Q(country="") | since, firm=firm_id).update(country=country)
    review(Transaction.objects.filter(Q(lacks__contains=["country"]) | since, firm=firm_id))
