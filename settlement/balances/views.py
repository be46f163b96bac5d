from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SignedInMixin
from portal.accounts.models import User
from portal.casework.queries import cases_for
from portal.templatetags import figures
from portal.web.actions import ActionView
from portal.web.facts import facts_of
from portal.web.forms import ReasonForm
from settlement.access import ACTORS, BACK_OFFICE, STAFF, SUPERVISION, WITH_AGENTS
from settlement.balances import actions
from settlement.balances.models import CENTRAL_COUNTERPARTY, Balance
from settlement.balances.queries import balances_for, fills_of, viewpoint
from settlement.contracts.wording import route_in_words
from settlement.fails.actions import claimant_of, unvalued_ending
from settlement.fails.income import claimable
from settlement.fails.outlook import live_procedure, next_step, remedy_of, timeline_of
from settlement.fails.timetable import BUY_IN, SELL_OUT, Timetable
from settlement.messages.queries import messages_for

CONTRACTS_SHOWN = 10


class BalanceMixin(SignedInMixin):
    kwargs: dict[str, Any]

    @cached_property
    def balance(self) -> Balance:
        return get_object_or_404(balances_for(self.actor), pk=self.kwargs["pk"])


def _buttons(balance: Balance, viewer: User) -> list[tuple[StrOrPromise, str]]:
    """A notice is offered as soon as the balance fails. Its page says from when it may be sent."""
    firm, is_staff = viewer.organisation_id if viewer.has_role(*ACTORS) else 0, viewer.has_role(*STAFF)
    is_bilateral = bool(balance.valid_until and balance.open_qty)
    receives, delivers = (
        is_bilateral and getattr(each, "pk", None) == firm for each in (balance.receiver, balance.deliverer)
    )
    is_free, cause = not live_procedure(balance), balance.cause
    is_wronged = receives and is_free and balance.is_failing and cause != Balance.Cause.CASH
    is_unpaid = (
        delivers and is_free and cause != Balance.Cause.SECURITIES and Timetable.of(balance.terms).allows(SELL_OUT)
    )
    offered = [
        (_("Send a buy-in notice"), "buy_in", is_wronged and remedy_of(balance) == BUY_IN),
        (_("Send a sell-out notice"), "sell_out", is_unpaid and balance.is_failing),
        (_("Claim a payment"), "claim", claimant_of(balance) == firm and claimable(balance)),
        (_("Ask for buyer protection"), "protection", is_wronged),
        (_("Take delivery in parts"), "partial", receives and not balance.allows_partial),
        (_("Give the price for cash settlement"), "valuation", is_staff and unvalued_ending(balance)),
        (_("Send the instruction again"), "resend", is_staff and balance.is_stopped),
    ]
    return [(label, reverse(f"balance_{name}", args=[balance.pk])) for label, name, applies in offered if applies]


class BalanceView(BalanceMixin, TemplateView):
    access = WITH_AGENTS
    template_name = "settlement/balance.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        balance, viewer, terms = self.balance, self.actor, self.balance.terms
        parties = [
            (firm or CENTRAL_COUNTERPARTY, route_in_words(route, balance.clearing) if firm else "")
            for firm, route in ((balance.seller, balance.seller_route), (balance.buyer, balance.buyer_route))
        ][:: balance.sign]
        labels = (_("Delivers"), _("Receives")) if balance.qty else (_("Collects"), _("Pays"))
        fills = fills_of(balance, viewpoint(balance, viewer)).select_related("trade__contract", "firm")
        cases = cases_for(viewer)
        return {
            "title": balance,
            "balance": balance,
            "buttons": _buttons(balance, viewer),
            "step": next_step(balance),
            "milestones": timeline_of(balance, live_procedure(balance)) if balance.is_failing else [],
            "parties": [(label, *party) for label, party in zip(labels, parties, strict=True)],
            "facts": facts_of(terms, "market", "trade_date", "system", "netting") + facts_of(balance, "allows_partial"),
            "fills": fills[:CONTRACTS_SHOWN],
            "instructions": balance.instructions.all(),
            "messages_of": messages_for(viewer).filter(instruction__balance=balance).defer("content")[:50],
            "cases": [*cases.filter(procedure__balance=balance), *cases.filter(protection__balance=balance)],
            "claimable": claimable(balance),
            "origin": balances_for(viewer).filter(pk=balance.origin_id or 0).first(),
            "offspring": balances_for(viewer).filter(origin=balance).order_by("pk"),
        }


class BalanceActionView(BalanceMixin, ActionView):
    access = BACK_OFFICE

    def get_caption(self) -> StrOrPromise:
        balance = self.balance
        return f"{balance} · {figures.quantity(balance.owed_qty)} {balance.terms.instrument.symbol}"

    def get_cancel_url(self) -> str:
        return self.balance.get_absolute_url()

    def get_success_url(self) -> str:
        return str(self.success_url or self.get_cancel_url())


class PartialView(BalanceActionView):
    title = submit_label = _("Take delivery in parts")
    done_message = _("Its instruction is being entered again, to settle in parts.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("The depository may then settle whatever the seller has. The seller and the venue are told.")]

    def perform(self, data: dict[str, Any]) -> None:
        actions.allow_partial(self.balance, actor=self.actor)


class ResendView(BalanceActionView):
    access = SUPERVISION
    form_class = ReasonForm
    title = submit_label = _("Send the instruction again")
    done_message = _("A new instruction is on its way.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("It takes a new reference, and each party's account as it is today.")]

    def perform(self, data: dict[str, Any]) -> None:
        actions.instruct_again(self.balance, **data, actor=self.actor)
