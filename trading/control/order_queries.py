"""The venue cancels an order that hinders orderly trading, once its owner was asked and did not act (AIM 6013)."""

from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES, Role
from portal.casework.actions import close_by_itself, open_case
from portal.casework.models import Case
from portal.casework.workflows import Deadline, State, Transition, Workflow
from portal.language.phrases import phrase
from portal.rulebook.refusal import RuleViolation
from portal.web.forms import ReasonForm
from trading.control.actions import order_measure
from trading.control.models import Intervention, OrderQuery
from trading.control.queries import CONTROLLERS
from trading.control.targets import Target
from trading.control.views import CONTROL
from trading.engine.measures import RemoveOrder
from trading.orders.models import Order
from trading.orders.views import OrderActionView

OWNERS = (*TRADING_ROLES, Role.COMPLIANCE_OFFICER)


@transaction.atomic
def ask_owner(order: Order, *, reason: str, actor: User) -> Case:
    require_role(actor, *CONTROLLERS)
    order.firm.lock()
    order.refresh_from_db()
    if not order.open_qty or order.queries.filter(case__closed_at=None).exists():
        raise ValidationError(_("The order is no longer open, or its owner is already being asked."))
    allowed = order.instrument.rules.parameter("order_answer_minutes", on=clock.today())
    answer_by = timezone.localtime(clock.now() + timedelta(minutes=allowed.value))
    case = open_case(
        WORKFLOW,
        title=phrase("Order %(order)s in %(symbol)s") % {"order": order, "symbol": order.instrument.symbol},
        summary=phrase("Confirm, change or cancel it by %(time)s") % {"time": f"{answer_by:%H:%M:%S}"},
        parties=[order.firm],
        note=reason,
        deadline=Deadline(answer_by.date(), allowed.rule),
        actor=actor,
    )
    terms = {"price": order.price, "stop_price": order.stop_price, "qty": order.qty}
    OrderQuery.objects.create(case=case, order=order, answer_by=answer_by, **terms)
    return case


def _is_dealt_with(query: OrderQuery) -> bool:
    order = Order.objects.get(pk=query.order_id)
    return not order.open_qty or (order.price, order.stop_price, order.qty) != (
        query.price,
        query.stop_price,
        query.qty,
    )


def close_answered_queries() -> None:
    for query in OrderQuery.objects.filter(case__closed_at=None):
        with transaction.atomic():
            case = Case.objects.select_for_update(no_key=True).get(pk=query.case_id)
            if case.closed_at is None and _is_dealt_with(query):
                close_by_itself(case, "dealt_with", summary=phrase("The order has been changed, or is no longer open"))


def _check_unanswered(case: Case) -> None:
    query = case.order_query
    rule = query.order.instrument.rules.articles["order_removal"]
    if _is_dealt_with(query):
        raise RuleViolation(rule, _("The order has been changed since its owner was asked, or is no longer open."))
    if case.state == "asked" and clock.now() < query.answer_by:
        time = f"{timezone.localtime(query.answer_by):%H:%M:%S}"
        raise RuleViolation(rule, _("Its owner has until %(time)s to answer.") % {"time": time})


def _remove(case: Case, note: str, actor: User) -> None:
    order = case.order_query.order
    target, rule = Target.of(order.instrument), order.instrument.rules.articles["order_removal"]
    # It names no firm and no order, and the note stays in the case.
    text = phrase("%(symbol)s: the venue has cancelled an order that hindered orderly trading.") % {"symbol": target}
    order_measure(
        target, RemoveOrder(str(order.pk)), rule=rule, text=text, audience=Intervention.Audience.MEMBER, actor=actor
    )


WORKFLOW = Workflow(
    kind="order_query",
    label=_("Query about an order"),
    prefix="ORD",
    staff_roles=CONTROLLERS,
    party_roles=OWNERS,
    template="control/order_query.html",
    context=lambda case, viewer: {"query": case.order_query, "order": case.order_query.order},
    states={
        "asked": State(
            _("Waiting for its owner"), _("The firm confirms, changes or cancels the order."), OWNERS, "warn"
        ),
        "unable": State(_("Its owner cannot act"), _("Market supervision may cancel the order."), CONTROLLERS, "warn"),
        "confirmed": State(_("Confirmed by its owner"), tone="good"),
        "dealt_with": State(_("Changed or gone"), tone="good"),
        "cancelled": State(_("Cancelled by the venue"), tone="bad"),
        "dropped": State(_("Dropped"), tone="quiet"),
    },
    transitions={
        "confirm": Transition(
            _("Confirm the order"),
            _("Order confirmed"),
            ("asked",),
            "confirmed",
            OWNERS,
            explanation=_("Your firm means the order as it stands."),
        ),
        "unable": Transition(
            _("We cannot act on it"), _("The firm cannot act"), ("asked",), "unable", OWNERS, is_main=False
        ),
        "cancel": Transition(
            _("Cancel the order"),
            _("Order cancelled"),
            ("asked", "unable"),
            "cancelled",
            CONTROLLERS,
            guard=_check_unanswered,
            explanation=_("Its open quantity is withdrawn. Members are told, with no name."),
            needs_note=True,
            effect=_remove,
        ),
        "drop": Transition(
            _("Drop the query"), _("Dropped"), ("asked", "unable"), "dropped", CONTROLLERS, is_main=False
        ),
    },
)


class AskOwnerView(OrderActionView):
    access = CONTROL
    form_class = ReasonForm
    title = submit_label = _("Ask its owner")
    done_message = _("Its owner has been asked.")

    def get_explanation(self) -> list[StrOrPromise]:
        allowed = self.order.instrument.rules.parameter("order_answer_minutes", on=clock.today())
        text = _(
            "%(firm)s has %(minutes)d min to confirm, change or cancel it. After that you may cancel it (%(rule)s)."
        )
        return [text % {"firm": self.order.firm, "minutes": allowed.value, "rule": allowed.rule}]

    def get_success_url(self) -> str:
        return str(self.success_url or super().get_success_url())

    def perform(self, data: dict[str, Any]) -> None:
        case = ask_owner(self.order, **data, actor=self.actor)
        self.success_url, self.made = case.get_absolute_url(), {"case": case.reference}
