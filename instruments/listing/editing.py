"""Changes to a listing's rows: the applicant's while it is theirs to write, and staff's while they review it."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.forms import model_to_dict
from django.utils.translation import gettext as _

from instruments.issuers.queries import APPLICANTS, LISTERS
from instruments.models import Listing, ListingRow
from portal.accounts.models import User
from portal.audit.actions import record
from portal.casework.actions import lock_case

WITH_APPLICANT = ("draft", "information")
WITH_STAFF = ("loaded", "submitted", "review")


def editable_states(user: User) -> tuple[str, ...]:
    return WITH_STAFF if user.has_role(*LISTERS) else WITH_APPLICANT if user.has_role(*APPLICANTS) else ()


def lock_for_editing(listing: Listing, actor: User) -> None:
    lock_case(listing.case, actor=actor, roles=(*APPLICANTS, *LISTERS), states=editable_states(actor))
    listing.refresh_from_db()


@transaction.atomic
def save_row(row: ListingRow, terms: Mapping[str, Any], *, actor: User) -> None:
    """One with no number is added."""
    listing = row.listing
    lock_for_editing(listing, actor)
    before = model_to_dict(row, list(terms))
    for name, value in terms.items():
        setattr(row, name, value)
    if row.is_included:
        row.refusal = ""
    elif actor.is_staff and listing.applicant_id and not row.refusal:
        raise ValidationError({"refusal": _("Tell the applicant why.")})
    row.symbol = row.symbol or row.isin
    for name in ("isin", "symbol"):
        if twin := listing.rows.filter(**{name: getattr(row, name)}).exclude(pk=row.pk or 0).first():
            raise ValidationError(
                {name: _("%(value)s is already on row %(row)d.") % {"value": getattr(row, name), "row": twin.number}}
            )
    row.number = row.number or listing.rows.aggregate(last=Max("number", default=0))["last"] + 1
    row.save()
    record("listing.row_edited", row, actor=actor, before=before, after=model_to_dict(row, list(terms)))


@transaction.atomic
def edit_rows(listing: Listing, terms: Mapping[str, Any], *, of_class: str = "", actor: User) -> int:
    """Give every row to be admitted, or every one of a class, the terms that are not left empty."""
    lock_for_editing(listing, actor)
    changes = {name: value for name, value in terms.items() if value not in (None, "")}
    if not changes:
        raise ValidationError(_("Give at least one term to set."))
    if changes.get("is_included") is False and actor.is_staff and listing.applicant_id and "refusal" not in changes:
        raise ValidationError({"refusal": _("Tell the applicant why.")})
    rows = listing.rows.filter(**{"instrument_class": of_class} if of_class else {})
    if set(changes) - {"is_included", "refusal"}:
        rows = rows.filter(action=ListingRow.Action.ADMIT)
    count = rows.update(**changes | ({"refusal": ""} if changes.get("is_included") else {}))
    after = {name: getattr(value, "pk", value) for name, value in changes.items()}
    record("listing.rows_edited", listing, actor=actor, of_class=of_class, rows=count, after=after)
    return count
