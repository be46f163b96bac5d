"""Only the venue cancels an acceptance of a takeover bid, on its member's reasoned request (ExtraMOT 2100)."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES, Role
from portal.casework.actions import open_case
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow
from portal.language.phrases import phrase
from portal.outbox.events import publish
from trading.contracts.actions import check_unsettled
from trading.contracts.events import AcceptanceCancelled
from trading.offers.models import CancellationRequest
from trading.orders.models import Order, Trade
from trading.orders.sending import trading_firm

SUPERVISORS = (Role.SUPERVISION_STAFF,)


def _check_in_time(order: Order) -> None:
    for trade in Trade.objects.filter(fills__order=order)[:1]:
        check_unsettled(trade, order.instrument.rules.articles["takeover"])


@transaction.atomic
def ask_to_cancel(order: Order, *, reason: str, actor: User) -> Case:
    if order.firm_id != trading_firm(actor):
        raise PermissionDenied
    order.firm.lock()
    if not order.is_acceptance or order.cancellations.filter(case__closed_at=None).exists():
        raise ValidationError(_("It is not a standing acceptance, or its cancellation has already been asked for."))
    _check_in_time(order)
    title = phrase("%(firm)s: acceptance %(order)s of the bid for %(symbol)s") % {
        "firm": order.firm,
        "order": order,
        "symbol": order.instrument.symbol,
    }
    case = open_case(
        WORKFLOW,
        title=title,
        summary=phrase("Cancellation asked for"),
        parties=[order.firm],
        note=reason,
        actor=actor,
    )
    CancellationRequest.objects.create(case=case, order=order)
    return case


def _cancel(case: Case, note: str, actor: User) -> None:
    order = case.cancellation.order
    _check_in_time(order)
    publish(
        [AcceptanceCancelled(order.pk, order.instrument.rules.articles["takeover"], f"{case}: {note}")], actor=actor
    )


WORKFLOW = Workflow(
    kind="acceptance",
    label=_("Cancellation of an acceptance"),
    prefix="ACC",
    staff_roles=SUPERVISORS,
    party_roles=(*TRADING_ROLES, Role.COMPLIANCE_OFFICER),
    template="trading/cancellation.html",
    context=lambda case, viewer: {"order": case.cancellation.order},
    states={
        "open": State(_("Under review"), _("Market supervision decides it."), SUPERVISORS),
        "cancelled": State(_("Cancelled"), tone="good"),
        "refused": State(_("Refused"), tone="bad"),
    },
    transitions={
        "cancel": Transition(
            _("Cancel the acceptance"),
            _("Acceptance cancelled"),
            ("open",),
            "cancelled",
            SUPERVISORS,
            explanation=_("What is left of the order goes, and each contract that it made is cancelled."),
            needs_note=True,
            effect=_cancel,
        ),
        "refuse": Transition(
            _("Refuse"), _("Refused"), ("open",), "refused", SUPERVISORS, needs_note=True, is_main=False
        ),
    },
)
