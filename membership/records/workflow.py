"""The case in which staff confirm a record that a firm has asked for."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from membership.queries import FIRM_MANAGERS, FIRM_VIEWERS
from membership.records.actions import confirm_record, refuse_record
from membership.records.kinds import BY_STAFF, KINDS, kind_of
from membership.records.models import Record
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow

STAFF = (Role.MEMBERSHIP_STAFF,)


def record_of(case: Case) -> Record:
    record: Record = next(found for kind in KINDS.values() for found in kind.model.objects.filter(case=case))
    return record


def confirm(case: Case, note: str, actor: User) -> None:
    confirm_record(record_of(case), actor=actor)


def refuse(case: Case, note: str, actor: User) -> None:
    refuse_record(record_of(case), reason=note, actor=actor)


def record_page(case: Case, viewer: User) -> dict[str, Any]:
    record = record_of(case)
    kind = kind_of(record)
    is_firms_viewer = viewer.is_staff or viewer.organisation_id == record.firm_id
    return {
        "record": record,
        "facts": kind.facts(record, (*kind.columns, *kind.details, "since", "recorded_by", "confirmed_by")),
        "records_title": kind.title,
        "records_url": is_firms_viewer and reverse("records", args=[record.firm_id, kind.slug]),
    }


def is_the_firm(case: Case, viewer: User) -> bool:
    return viewer.organisation_id == record_of(case).firm.pk


WITHDRAWAL = Transition(
    _("Withdraw it"),
    _("Withdrawn"),
    ("waiting",),
    "withdrawn",
    FIRM_MANAGERS,
    is_main=False,
    effect=refuse,
    applies=is_the_firm,
)
WORKFLOW = Workflow(
    kind=BY_STAFF,
    label=_("Member's request"),
    prefix="REQ",
    staff_roles=FIRM_VIEWERS,
    party_roles=FIRM_MANAGERS,
    template="membership/record_case.html",
    context=record_page,
    states={
        "waiting": State(_("Submitted"), _("Membership staff approve or refuse it."), STAFF),
        "approved": State(_("Approved"), tone="good"),
        "refused": State(_("Refused"), tone="bad"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
    },
    transitions={
        "approve": Transition(
            _("Approve it"),
            _("Approved"),
            ("waiting",),
            "approved",
            STAFF,
            explanation=_("It takes effect from its date, or at once if that has passed."),
            effect=confirm,
        ),
        "refuse": Transition(
            _("Refuse it"), _("Refused"), ("waiting",), "refused", STAFF, is_main=False, needs_note=True, effect=refuse
        ),
        "withdraw": WITHDRAWAL,
    },
)
