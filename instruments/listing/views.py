"""The applicant's pages, and the two of the decision."""

from datetime import date
from functools import cached_property
from typing import Any

from django.forms import model_to_dict
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from instruments.issuers.queries import APPLICANTS
from instruments.listing import applying, deciding, forms
from instruments.listing.editing import WITH_APPLICANT
from instruments.listing.page import decision_of, offer_kind
from instruments.listing.queries import outlooks_in_words
from instruments.listing.questions import QuestionsForm
from instruments.listing.row_views import EditingView
from instruments.listing.workflow import ADMIT, APPROVERS, WORKFLOW
from instruments.models import Offer
from instruments.offers.forms import OfferForm
from instruments.status_views import LISTERS
from membership.admission.request_views import SigningView
from portal import clock
from portal.accounts.access import only
from portal.casework.forms import ReturnForm, ReviewForm
from portal.casework.steps import CaseActionView, StepView
from portal.language.phrases import english
from portal.rulebook.markets import Market, all_markets, get_market
from portal.web.actions import ActionView

APPLYING = only(*APPLICANTS)


class StartView(ActionView):
    access = APPLYING
    form_class = forms.StartForm
    title = _("Apply to list instruments")
    submit_label = _("Start the application")
    done_message = _("The draft is saved. You and your colleagues can come back to it under Cases.")
    success_url = "/"

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"applicant": self.actor}

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("One application can hold one instrument, or thousands from a file.")]

    def perform(self, data: dict[str, Any]) -> None:
        case = applying.start_application(get_market(data.pop("market")), **data, actor=self.actor).case
        self.success_url, self.made = case.get_absolute_url(), {"case": case.reference}


class QuestionsView(CaseActionView):
    access = APPLYING
    kind, states = WORKFLOW.kind, WITH_APPLICANT
    form_class = QuestionsForm
    title = _("Questions of the application")
    done_message = _("Your answers are saved.")

    def get_form(self, form_class: Any = None) -> QuestionsForm:
        self.form = QuestionsForm(listing=self.case.listing, **self.get_form_kwargs())
        return self.form

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("Save at any point. The application's page shows each condition that is not yet met, with its article.")
        ]

    def perform(self, data: dict[str, Any]) -> None:
        applying.save_answers(self.case.listing, self.form, actor=self.actor)


class OfferView(EditingView):
    form_class = OfferForm
    title = _("Terms of the offer")
    done_message = _("The offer is saved.")

    def get_form(self, form_class: Any = None) -> OfferForm:
        listing = self.case.listing
        if not (kind := offer_kind(listing)):
            raise Http404
        initial = model_to_dict(listing.offer) if listing.offer else {}
        self.form = OfferForm(market=listing.rules, kind=kind, **self.get_form_kwargs() | {"initial": initial})
        return self.form

    def get_success_url(self) -> str:
        return self.case.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> None:
        applying.set_offer(self.case.listing, self.form.offer(), actor=self.actor)


class NoOfferView(EditingView):
    title = submit_label = _("Remove the offer")
    done_message = _("The application has no offer.")

    def get_success_url(self) -> str:
        return self.case.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> None:
        applying.set_offer(self.case.listing, None, actor=self.actor)


class SignView(SigningView):
    access = APPLYING
    kind = WORKFLOW.kind
    template_name = "instruments/sign.html"
    form_class = forms.SignForm
    title = _("Check and sign")

    def text_to_sign(self) -> str:
        return applying.text_to_sign(self.case.listing)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"listing": self.case.listing}

    def perform(self, data: dict[str, Any]) -> None:
        del data["is_signed"]
        applying.sign_application(self.case.listing, **data, actor=self.actor)
        receipt = _("Your application is filed as %(case)s, and its PDF is below. %(next)s")
        self.done_message = receipt % {"case": self.case, "next": self.case.stage.next_step}


def _counts(view: StepView) -> str:
    return " · ".join(f"{label}: {count}" for label, _tone, count in outlooks_in_words(view.case.listing))


class ProposeView(StepView):
    access = LISTERS
    kind, step = WORKFLOW.kind, "propose"
    form_class = forms.ProposalForm
    title = _("Propose a decision")
    submit_label = _("Propose it")
    done_message = _("The decision waits for a second person.")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"listing": self.case.listing}

    def get_initial(self) -> dict[str, Any]:
        listing, today, offer = self.case.listing, clock.today(), self.case.listing.offer
        day = max(listing.first_day or date.fromisoformat(listing.answers.get("wanted_day") or str(today)), today)
        if offer:
            day = offer.first_day if offer.kind == Offer.Kind.RIGHTS else max(day, offer.settlement_date or day)
        earlier = {f"waive_{name}": reason for name, reason in listing.waivers.items()}
        return earlier | {
            "first_day": listing.rules.calendar.on_or_after(day),
            "conditions": listing.conditions,
            "checked": list(map(english, listing.checked)),
        }

    def get_explanation(self) -> list[StrOrPromise]:
        return [_counts(self), _("Once a second person approves, a public Notice gives each row's terms.")]

    def perform(self, data: dict[str, Any]) -> None:
        waivers = {name.removeprefix("waive_"): data.pop(name) for name in list(data) if name.startswith("waive_")}
        deciding.propose(self.case.listing, **data, waivers=waivers, actor=self.actor)


class ApproveView(StepView):
    access = only(*APPROVERS)
    kind, step = WORKFLOW.kind, "approve"
    form_class: Any = ReviewForm
    title = _("Review and approve")
    submit_label = _("Approve")
    done_message = _("The decision is taken.")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"case": self.case}

    def get_explanation(self) -> list[StrOrPromise]:
        decision = self.case.pending_decision()
        if decision is None:
            return []
        opening = (
            _("%(name)s proposes to approve it.") if decision.outcome == ADMIT else _("%(name)s proposes to refuse it.")
        )
        terms = [f"{label}: {words}" for label, words in decision_of(self.case.listing)]
        return [opening % {"name": decision.proposed_by}, decision.reasons, _counts(self), *terms]

    def perform(self, data: dict[str, Any]) -> None:
        deciding.approve(**data, actor=self.actor)


class SendBackView(ApproveView):
    step = "send_back"
    form_class = ReturnForm
    title = submit_label = _("Send back")
    done_message = _("The case is back with listing staff.")

    def perform(self, data: dict[str, Any]) -> None:
        deciding.send_back(**data, actor=self.actor)


class ChecklistsView(TemplateView):
    access = LISTERS
    template_name = "instruments/checklists.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        found = [(market, deciding.checklist_of(market)) for market in all_markets().values()]
        return {"title": _("Admission checklists"), "checklists": [each for each in found if each[1]]}


class ChecklistView(ActionView):
    access = LISTERS
    form_class = forms.ChecklistForm
    title = _("Edit the checklist")
    done_message = _("The checklist is saved. It applies to each decision that is proposed from now on.")

    @cached_property
    def market(self) -> Market:
        market = all_markets().get(self.kwargs["market"])
        if market is None or not deciding.checklist_of(market):
            raise Http404
        return market

    def get_caption(self) -> StrOrPromise:
        return self.market.name

    def get_initial(self) -> dict[str, Any]:
        return {"items": "\n".join(deciding.checklist_of(self.market))}

    def get_success_url(self) -> str:
        return reverse("checklists")

    def perform(self, data: dict[str, Any]) -> None:
        deciding.set_checklist(self.market, data["items"], actor=self.actor)
