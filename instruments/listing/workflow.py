"""An uploaded list is a case: a draft that staff complete, then admit or discard."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from instruments.actions import LISTERS
from instruments.listing.queries import BLOCKING, OUTLOOKS, READY, rows_that_are
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow


def _is_ready(case: Case) -> None:
    if blocked := [str(number) for number in rows_that_are(case.listing, *BLOCKING).values_list("number", flat=True)]:
        problem = _("Complete these rows of the preview, or leave them out: %(rows)s.")
        raise ValidationError(problem % {"rows": ", ".join(blocked[:30]) + ("…" if len(blocked) > 30 else "")})
    if not rows_that_are(case.listing, READY).exists():
        raise ValidationError(_("There is nothing to admit: every row is already listed, or left out."))


def _page(case: Case, viewer: User) -> dict[str, Any]:
    counts = [(label, tone, rows_that_are(case.listing, name).count()) for name, (label, tone) in OUTLOOKS.items()]
    return {"listing": case.listing, "outlooks": [entry for entry in counts if entry[2]]}


WORKFLOW = Workflow(
    kind="listing",
    label=_("Admission of instruments"),
    prefix="LST",
    staff_roles=(*LISTERS, Role.SUPERVISION_STAFF, Role.APPROVER, Role.ADMINISTRATOR),
    party_roles=(),
    template="instruments/listing.html",
    context=_page,
    states={
        "draft": State(_("Draft"), _("Listing staff check the preview and admit the instruments."), LISTERS, "warn"),
        "admitted": State(_("Admitted"), tone="good"),
        "discarded": State(_("Discarded"), tone="quiet"),
    },
    transitions={
        "admit": Transition(
            _("Admit with a Notice"),
            _("Instruments admitted"),
            ("draft",),
            "admitted",
            LISTERS,
            "listing_admit",
            guard=_is_ready,
        ),
        "discard": Transition(
            _("Discard the list"),
            _("List discarded"),
            ("draft",),
            "discarded",
            LISTERS,
            "listing_discard",
            is_main=False,
        ),
    },
)
