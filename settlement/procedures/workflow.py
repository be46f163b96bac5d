from collections.abc import Callable

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow
from settlement.access import ACTORS, READERS, STAFF
from settlement.fails.timetable import BUY_IN, SELL_OUT
from settlement.procedures.models import Procedure
from settlement.procedures.page import page_of
from settlement.procedures.progress import asked_agent, open_offers, unreported

Applies = Callable[[Procedure, int | None], object]

OPEN = {
    "appointing": State(_("Agent asked"), _("The agent accepts or declines."), ACTORS),
    "no_agent": State(_("No agent"), _("The firm that sent the notice appoints another agent."), ACTORS, "warn"),
    "waiting": State(_("Waiting for settlement"), _("The failing firm can still settle."), ACTORS),
    "consent": State(
        _("Delivery offered"), _("The buyer agrees to the seller's offer, or declines it."), ACTORS, "warn"
    ),
    "deleting": State(
        _("Deleting the instruction"), _("The depository confirms that it is deleted."), waits_for_job=True
    ),
    "executing": State(_("In execution"), _("The agent trades, and links its trades here."), ACTORS),
    "following": State(
        _("Following the chain"), _("It follows the buy-in that it was passed on from."), waits_for_job=True
    ),
    "reporting": State(_("To be reported"), _("The firm that sent the notice reports the execution."), ACTORS, "warn"),
    "valuing": State(
        _("To be settled in cash"), _("Supervision gives the price, on the balance's page."), STAFF, "warn"
    ),
}
CLOSED = {
    "executed": State(_("Executed"), tone="good"),
    "delivered": State(_("Settled by the failing firm"), tone="good"),
    "cash_settled": State(_("Settled in cash"), tone="good"),
    "withdrawn": State(_("Withdrawn"), tone="quiet"),
    "lapsed": State(_("No longer needed"), tone="quiet"),
}


def _is_asked(procedure: Procedure, firm: int | None) -> bool:
    mandate = asked_agent(procedure)
    return mandate is not None and mandate.firm_id == firm


def _is_agent(procedure: Procedure, firm: int | None) -> bool:
    mandate = procedure.mandate()
    return mandate is not None and mandate.firm_id == firm and not procedure.parent_id


def _leads(procedure: Procedure, firm: int | None) -> bool:
    return procedure.initiator.pk == firm and not procedure.parent_id


def _sells(procedure: Procedure, firm: int | None) -> bool:
    return procedure.is_buy_in and procedure.seller_id == firm and procedure.remaining_qty > 0


def _may_offer(procedure: Procedure, firm: int | None) -> bool:
    return _sells(procedure, firm) and not open_offers(procedure).exists()


def _is_offered(procedure: Procedure, firm: int | None) -> bool:
    return procedure.buyer_id == firm and open_offers(procedure).exists()


# Each has its label, its words on the timeline, whether it is a main one, and to whom it is offered.
STEPS: dict[str, tuple[StrOrPromise, StrOrPromise, bool, Applies]] = {
    "accept": (_("Accept as agent"), _("The agent accepted"), True, _is_asked),
    "decline": (_("Decline"), _("The agent declined"), False, _is_asked),
    "execute": (_("Link our trades"), _("Executed on the market"), True, _is_agent),
    "execute_off_market": (
        _("Enter a trade made elsewhere"),
        _("Executed off the market"),
        False,
        lambda procedure, firm: _is_agent(procedure, firm) and procedure.is_off_market,
    ),
    "report": (
        _("Report the execution"),
        _("Execution reported"),
        True,
        lambda procedure, firm: _leads(procedure, firm) and unreported(procedure).exists(),
    ),
    "agree": (_("Agree to the delivery"), _("The buyer agreed to the delivery"), True, _is_offered),
    "refuse": (_("Decline the delivery"), _("The buyer declined the delivery"), False, _is_offered),
    "pass_on": (_("Pass it on"), _("Passed on"), True, _sells),
    "offer": (_("Deliver late or in part"), _("Delivery offered"), False, _may_offer),
    "replace": (_("Appoint another agent"), _("Another agent appointed"), False, _leads),
    "withdraw": (_("Withdraw"), _("Notice withdrawn"), False, lambda procedure, firm: procedure.initiator.pk == firm),
    "allow_off_market": (
        _("Allow execution off the market"),
        _("Execution off the market allowed"),
        False,
        lambda procedure, firm: not (procedure.parent_id or procedure.is_off_market),
    ),
}


def _transition(name: str) -> Transition:
    label, done, is_main, applies = STEPS[name]

    def applies_to(case: Case, user: User) -> bool:
        return bool(applies(Procedure.objects.get(case=case), user.organisation_id))

    roles: tuple[Role, ...] = STAFF if name == "allow_off_market" else ACTORS
    return Transition(
        label,
        done,
        tuple(OPEN),
        lambda case: case.state,
        roles,
        f"procedure_{name}",
        is_main=is_main,
        applies=applies_to,
    )


WORKFLOWS = [
    Workflow(
        kind=kind,
        label=label,
        prefix=prefix,
        staff_roles=STAFF,
        party_roles=READERS,
        template="settlement/procedure.html",
        context=page_of,
        states=OPEN | CLOSED,
        transitions={name: _transition(name) for name in STEPS},
    )
    for kind, label, prefix in ((BUY_IN, _("Buy-in"), "BUY"), (SELL_OUT, _("Sell-out"), "SEL"))
]
