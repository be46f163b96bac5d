from functools import cached_property
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal import clock
from portal.casework.forms import NoteForm
from portal.casework.steps import StepView
from portal.templatetags import figures
from portal.web.actions import REFUSALS, refusal_text
from portal.web.facts import in_words
from portal.web.forms import drop_fields, set_choices, set_queryset
from settlement.access import BACK_OFFICE, SUPERVISION
from settlement.balances.views import BalanceActionView
from settlement.fails.timetable import BUY_IN, SELL_OUT
from settlement.procedures import actions, agents, deliveries, forms, notices
from settlement.procedures.executions import unused_fills
from settlement.procedures.models import Procedure
from settlement.procedures.progress import open_offers


class BuyInView(BalanceActionView):
    kind = BUY_IN
    form_class = forms.AgentForm
    title = _("Send a buy-in notice")
    submit_label = _("Send the notice")
    done_message = _("The notice is sent. The other firm, the agent and the venue are told.")
    dates = ""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            self.dates = notices.dates_in_words(
                notices.check_notice(self.balance, self.kind, self.actor.organisation_id)
            )
        except REFUSALS as error:
            messages.error(request, refusal_text(error))
            return redirect(self.balance)
        return super().get(request, *args, **kwargs)

    def get_explanation(self) -> list[StrOrPromise]:
        text = _("If it is still unsettled after that, its instruction is deleted, and the agent trades in its place.")
        return [self.dates, text] if self.dates else []

    def get_form(self, form_class: Any = None) -> forms.AgentForm:
        form = forms.AgentForm(**self.get_form_kwargs())
        form.offer_agents(self.balance)
        return form

    def perform(self, data: dict[str, Any]) -> None:
        case = notices.send_notice(self.balance, self.kind, **data, actor=self.actor).case
        self.success_url, self.made = case.get_absolute_url(), {"case": case.reference}


class SellOutView(BuyInView):
    kind = SELL_OUT
    title = _("Send a sell-out notice")


class ProcedureView(StepView):
    access = BACK_OFFICE
    form_class: Any = NoteForm
    explanation: StrOrPromise = ""

    @cached_property
    def procedure(self) -> Procedure:
        return get_object_or_404(Procedure, case=self.case)

    def get_caption(self) -> StrOrPromise:
        return f"{self.procedure} · {self.case.title}"

    def check(self) -> None:
        self.get_caption()
        super().check()

    def get_explanation(self) -> list[StrOrPromise]:
        return [self.explanation] if self.explanation else []

    def get_form(self, form_class: Any = None) -> Any:
        transition = self.procedure.case.workflow.transitions[self.step]
        self.submit_label, self.done_message = transition.label, transition.done
        form = super().get_form()
        self.offer(form)
        return form

    def offer(self, form: Any) -> None:
        """Set the choices of its fields."""


class AcceptView(ProcedureView):
    step, form_class, title = "accept", forms.AcceptanceForm, _("Accept as agent")
    explanation = _("From the execution day your firm trades in place of the failing one, and links its trades here.")

    def offer(self, form: Any) -> None:
        drop_fields(form, *([] if self.procedure.article("independence") else ["is_independent"]))

    def perform(self, data: dict[str, Any]) -> None:
        agents.answer_appointment(self.procedure, accepts=True, note=data["note"], actor=self.actor)


class DeclineView(ProcedureView):
    step, title = "decline", _("Decline to act as agent")
    explanation = _("Your firm then no longer sees this case.")

    def perform(self, data: dict[str, Any]) -> None:
        agents.answer_appointment(self.procedure, accepts=False, **data, actor=self.actor)

    def get_success_url(self) -> str:
        return reverse("cases")


class ReplaceView(ProcedureView):
    step, form_class, title = "replace", forms.ReplacementForm, _("Appoint another agent")
    explanation = _("An agent that has accepted is replaced only if it fails to execute, and on a day's notice.")

    def offer(self, form: Any) -> None:
        form.offer_agents(self.procedure.balance)

    def perform(self, data: dict[str, Any]) -> None:
        agents.replace_agent(self.procedure, **data, actor=self.actor)


class PassOnView(ProcedureView):
    step, form_class, title = "pass_on", forms.PassOnForm, _("Pass the buy-in on")

    def get_explanation(self) -> list[StrOrPromise]:
        if not notices.sources_for(self.procedure).exists():
            return [_("Nobody owes your firm this instrument, so there is nothing to pass it on to.")]
        return [_("The firm that has failed to deliver to yours takes the same dates, and pays your differential.")]

    def offer(self, form: Any) -> None:
        set_queryset(form, "source", notices.sources_for(self.procedure))

    def perform(self, data: dict[str, Any]) -> None:
        self.made = {"case": notices.pass_on(self.procedure, **data, actor=self.actor).case.reference}


class OfferView(ProcedureView):
    step, form_class, title = "offer", forms.DeliveryForm, _("Deliver late or in part")
    explanation = _(
        "On the execution day you may deliver if you say so by the day before. Otherwise the buyer must agree."
    )

    def get_initial(self) -> dict[str, Any]:
        return {"qty": self.procedure.remaining_qty}

    def perform(self, data: dict[str, Any]) -> None:
        deliveries.offer_delivery(self.procedure, **data, actor=self.actor)


class AgreeView(ProcedureView):
    step, title = "agree", _("Agree to the delivery")

    def get_explanation(self) -> list[StrOrPromise]:
        text = _("The seller offers %(qty)s by %(day)s (%(rule)s). If you agree, the agent leaves it until then.")
        return [
            text % {"qty": figures.quantity(each.qty), "day": date_format(each.day), "rule": each.rule}
            for each in open_offers(self.procedure)
        ]

    def perform(self, data: dict[str, Any]) -> None:
        deliveries.answer_offer(self.procedure, agrees=self.step == "agree", **data, actor=self.actor)


class RefuseView(AgreeView):
    step, title = "refuse", _("Decline the delivery")


class ExecutionView(ProcedureView):
    def check(self) -> None:
        super().check()
        actions.check_executable(self.procedure)

    def get_explanation(self) -> list[StrOrPromise]:
        left = figures.quantity(self.procedure.balance.reserved_qty)
        return [_("Left to execute: %(qty)s.") % {"qty": left}, self.explanation]


class ExecuteView(ExecutionView):
    step, form_class, title = "execute", forms.TradesForm, _("Link our trades")
    explanation = _("Trade on the market first. Each of your firm's trades since execution started then appears here.")

    def offer(self, form: Any) -> None:
        text = _("Trade %(number)d: %(qty)s at %(price)s, %(at)s")
        found = [
            (
                str(fill.trade_id),
                text
                % {
                    "number": fill.trade_id,
                    "qty": figures.quantity(qty),
                    "price": figures.price(fill.trade.price),
                    "at": in_words(fill.trade.executed_at),
                },
            )
            for fill, qty in unused_fills(self.procedure)
        ]
        set_choices(form, "trades", found)
        if form.is_bound:
            # The action refuses any other, under its article.
            form.fields["trades"].valid_value = lambda value: str(value).isdecimal()

    def perform(self, data: dict[str, Any]) -> None:
        actions.link_trades(self.procedure, **data, actor=self.actor)


class OffMarketView(ExecutionView):
    step, form_class, title = "execute_off_market", forms.OffMarketForm, _("Enter a trade made elsewhere")
    explanation = _("Supervision has allowed this.")

    def get_initial(self) -> dict[str, Any]:
        return {"day": clock.today()}

    def perform(self, data: dict[str, Any]) -> None:
        actions.execute_off_market(self.procedure, **data, actor=self.actor)


class AllowOffMarketView(ProcedureView):
    access = SUPERVISION
    step, form_class, title = "allow_off_market", forms.NeededNoteForm, _("Allow execution off the market")

    def perform(self, data: dict[str, Any]) -> None:
        actions.allow_off_market(self.procedure, **data, actor=self.actor)


class ReportView(ProcedureView):
    step, title = "report", _("Report the execution")
    explanation = _("This sends form B, and instructs both the settlement with the agent and any differential.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.send_report(self.procedure, **data, actor=self.actor)


class WithdrawView(ProcedureView):
    step, form_class, title = "withdraw", forms.NeededNoteForm, _("Withdraw the notice")
    explanation = _("What is left is instructed again, and any notice that was passed on from this one lapses.")
    is_destructive = True

    def perform(self, data: dict[str, Any]) -> None:
        actions.withdraw_notice(self.procedure, **data, actor=self.actor)


STEP_PAGES = (
    *(AcceptView, DeclineView, ReplaceView, PassOnView, OfferView, AgreeView, RefuseView),
    *(ExecuteView, OffMarketView, AllowOffMarketView, ReportView, WithdrawView),
)
