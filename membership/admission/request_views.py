"""The pages from the eligibility check to the signature."""

from dataclasses import fields
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.admission import forms, letters, requesting
from membership.admission.eligibility import (
    Eligibility,
    EligibilityForm,
    ForeignMemberForm,
    MarketsForm,
    check_eligibility,
)
from membership.admission.models import Category
from membership.admission.queries import draft_of, is_standing, last_admission, markets_open_to, own_firm
from membership.admission.workflow import FIRM, STAFF, WORKFLOW
from membership.firms.models import Firm
from portal.accounts.access import Access, only
from portal.casework.steps import StepView
from portal.rulebook.markets import get_market
from portal.rulebook.refusal import RuleViolation
from portal.web.actions import ActionView
from portal.web.forms import drop_fields


class ApplyingView(ActionView):
    access = Access(FIRM, is_for_newcomers=True)
    submit_label = _("Continue")
    first_page, second_page = "apply", "apply_details"

    @cached_property
    def firm(self) -> Firm | None:
        return own_firm(self.actor)

    def get_cancel_url(self) -> str:
        return reverse("home")


class EligibilityView(ApplyingView):
    title = _("Apply for membership")

    @cached_property
    def is_member(self) -> bool:
        return last_admission(self.firm) is not None

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not markets_open_to(self.firm):
            messages.info(request, _("Your firm is a member of every market, or has applied for it."))
            return redirect("own_firm")
        return super().get(request, *args, **kwargs)

    def get_explanation(self) -> list[StrOrPromise]:
        if self.is_member:
            return [_("A member files the simplified request. What your firm has already filed is carried over.")]
        return [
            _("These answers show whether the firm can join, and which questions it must answer later."),
            _("Next come its LEI and any authorisation. Its legal representative, or someone authorised, then signs."),
        ]

    def get_form(self, form_class: Any = None) -> Any:
        draft, answers = draft_of(self.firm), self.request.GET
        initial = (answers.dict() or (draft.eligibility if draft else {})) | {
            "markets": answers.getlist("markets") or (draft.markets if draft else [])
        }
        options: dict[str, Any] = self.get_form_kwargs() | {"offered": markets_open_to(self.firm), "initial": initial}
        earlier = last_admission(self.firm)
        return (
            EligibilityForm
            if earlier is None
            else ForeignMemberForm
            if earlier.is_unrecognised_foreigner
            else MarketsForm
        )(**options)

    def perform(self, data: dict[str, Any]) -> None:
        if self.is_member:
            case = requesting.draft_simplified_request(
                data["markets"], is_recognised=data.get("is_recognised") == "yes", actor=self.actor
            ).case
            self.success_url = reverse("application_sign", args=[case])
        else:
            check_eligibility(data)
            answers = urlencode({name: value for name, value in data.items() if value}, doseq=True)
            self.success_url = f"{reverse(self.second_page)}?{answers}"


class ParticularsView(ApplyingView):
    """The eligibility check's answers come in the address, and are checked again."""

    title = _("About the firm")
    form_class = forms.ParticularsForm
    eligibility: Eligibility

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        answers = EligibilityForm(request.GET, offered=markets_open_to(self.firm))
        try:
            if answers.is_valid():
                self.eligibility = check_eligibility(answers.cleaned_data)
                return super().dispatch(request, *args, **kwargs)
        except RuleViolation as refusal:
            messages.error(request, str(refusal))
        return redirect(self.get_cancel_url())

    def get_cancel_url(self) -> str:
        return f"{reverse(self.first_page)}?{self.request.GET.urlencode()}"

    def get_explanation(self) -> list[StrOrPromise]:
        letter, rule = self.eligibility.category, get_market(self.eligibility.markets[0]).articles["eligibility"]
        text = _("The firm can apply. Its category is: %(category)s (%(rule)s %(letter)s).")
        return [text % {"category": Category(letter).label, "rule": rule, "letter": letter}]

    def get_form(self, form_class: Any = None) -> Any:
        draft = draft_of(self.firm)
        initial = {key: value for each in (self.firm, draft) if each for key, value in model_to_dict(each).items()}
        self.initial = initial
        form = self.form_class(eligibility=self.eligibility, **self.get_form_kwargs())
        drop_fields(form, *(forms.IDENTITY if is_standing(self.firm) else ()))
        if draft and draft.authorisation_hash and "authorisation" in form.fields:
            form.fields["authorisation"].required = False
            form.fields["authorisation"].help_text = _("One is attached. Choose a file only to replace it.")
        return form

    def particulars(self, data: dict[str, Any]) -> requesting.Particulars:
        return requesting.Particulars(
            **{each.name: data.pop(each.name) for each in fields(requesting.Particulars) if each.name in data}
        )

    def perform(self, data: dict[str, Any]) -> None:
        case = requesting.draft_request(self.eligibility, self.particulars(dict(data)), actor=self.actor).case
        self.success_url = reverse("application_sign", args=[case])


class PaperEligibilityView(EligibilityView):
    access = only(*STAFF)
    title = _("Enter a paper filing")
    first_page, second_page = "paper_filing", "paper_filing_details"

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("For a Request for Services that came by other means. The next page knows a member by its LEI.")]


class PaperParticularsView(ParticularsView):
    access = only(*STAFF)
    form_class = forms.PaperRequestForm
    submit_label = _("Enter the request")
    done_message = _("The request is entered. You can enter its documentation in the same way.")
    first_page = "paper_filing"

    def perform(self, data: dict[str, Any]) -> None:
        rest = dict(data)
        application = requesting.enter_paper_request(self.eligibility, self.particulars(rest), **rest, actor=self.actor)
        self.success_url = application.case.get_absolute_url()


class SigningView(StepView):
    """Shows a text, and sends its hash with the signature."""

    step = "sign"
    submit_label = _("Sign and send")

    def text_to_sign(self) -> str:
        raise NotImplementedError

    @cached_property
    def text(self) -> str:
        return self.text_to_sign()

    def get_initial(self) -> dict[str, Any]:
        return {"text_hash": letters.hash_of(self.text)}

    def form_invalid(self, form: Any) -> HttpResponse:
        """The page shows today's text, so a second try signs that one."""
        form.data = form.data.copy()
        form.data["text_hash"] = letters.hash_of(self.text)
        return super().form_invalid(form)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"text": self.text, "text_hash": letters.hash_of(self.text)}


class SignView(SigningView):
    access = only(*FIRM)
    kind = WORKFLOW.kind
    template_name = "membership/sign.html"
    form_class = forms.SignatureForm

    def text_to_sign(self) -> str:
        return letters.text_to_sign(self.case.application)

    def perform(self, data: dict[str, Any]) -> None:
        application = self.case.application
        requesting.sign_request(
            application,
            **{key: data[key] for key in data if key != "is_signed"},
            signatory=str(self.actor),
            actor=self.actor,
        )
        receipt = _("Your request is filed as %(case)s, and its PDF is below. %(next)s")
        self.done_message = receipt % {"case": application.case, "next": application.case.stage.next_step}
