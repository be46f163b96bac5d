"""The page around an action function: one form, one effect, and each refusal shown with what was typed."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView, View
from django_htmx.http import retarget, trigger_client_event
from django_stubs_ext import StrOrPromise

from portal.accounts.access import Access, SignedInMixin
from portal.models import Submission
from portal.rulebook.refusal import RuleViolation
from portal.web.errors import ServiceUnavailable
from portal.web.forms import ConfirmForm

REFUSALS = (RuleViolation, ValidationError, ServiceUnavailable)


def refusal_text(error: Exception) -> str:
    return " ".join(error.messages) if isinstance(error, ValidationError) else str(error)


def show_refusal(form: forms.BaseForm, error: Exception) -> None:
    if not isinstance(error, ValidationError):
        form.add_error(None, str(error))
    elif hasattr(error, "error_dict"):
        for field, problems in error.message_dict.items():
            form.add_error(field if field in form.fields else None, ValidationError(problems))
    else:
        form.add_error(None, error)


def forget_old_submissions() -> None:
    Submission.objects.filter(sent_at__lt=timezone.now() - timedelta(days=2)).delete()


class ActionView(SignedInMixin, FormView[Any]):
    template_name = "action.html"
    form_class: Any = ConfirmForm
    title: StrOrPromise = ""
    submit_label: StrOrPromise = _("Save")
    done_message: StrOrPromise = ""
    is_destructive = False
    access: Access
    # Set when a route uses the page: the form's data in place of the request's, and what `perform` made.
    given: dict[str, Any] | None = None
    made: dict[str, Any] = {}

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() if self.given is None else {"initial": self.get_initial(), **self.given}

    def perform(self, data: dict[str, Any]) -> HttpResponse | None:
        """Call the action function. Unless it gives a response, the browser goes on to `get_success_url`."""
        raise NotImplementedError

    def get_title(self) -> StrOrPromise:
        return self.title

    def get_caption(self) -> StrOrPromise:
        """What the action is about, above its title."""
        return ""

    def get_explanation(self) -> list[StrOrPromise]:
        """Paragraphs above the form. A destructive action says here what it will affect."""
        return []

    def get_cancel_url(self) -> str:
        return self.get_success_url()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        # Asked here, not by the template, so that a record which the viewer may not see gives its 404.
        page = {"title": self.get_title(), "caption": self.get_caption(), "explanation": self.get_explanation()}
        context: dict[str, Any] = super().get_context_data(**kwargs) | page | {"submission": secrets.token_hex(16)}
        if self._is_in_dialog():
            # The page behind it may have fields of the same names.
            context["form"].auto_id = "dialog_%s"
        return context

    def _is_in_dialog(self) -> bool:
        """A live page opens the form over itself, and stays when it is done."""
        return bool(self.request.headers.get("HX-Target") == "dialog")

    def get_template_names(self) -> list[str]:
        return ["dialog.html"] if self._is_in_dialog() else super().get_template_names()

    def _done_in_dialog(self, text: StrOrPromise) -> HttpResponse:
        response = render(self.request, "result.html", {"tone": "success", "text": text})
        return trigger_client_event(retarget(response, "#outcome"), "action-done")

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = None
        try:
            with transaction.atomic():
                # A twin that is still running holds this key, so the insert waits for its outcome.
                submission, is_new = Submission.objects.get_or_create(key=self._submission_key(), user=self.actor)
                if not is_new:
                    is_dialog = self._is_in_dialog()
                    return self._done_in_dialog(_("It is done.")) if is_dialog else redirect(submission.location)
                form = self.get_form()
                if form.is_valid():
                    response = self.perform(form.cleaned_data)
                    submission.location = self.get_success_url()
                    submission.save()
                    if self._is_in_dialog():
                        return self._done_in_dialog(self.done_message)
                    messages.success(request, self.done_message)
                    return response or redirect(submission.location)
                transaction.set_rollback(True)
        except REFUSALS as error:
            if form is None:
                raise
            show_refusal(form, error)
        return self.form_invalid(form)

    def _submission_key(self) -> str:
        """The same page's form with the same answers. Going back and changing one makes it another."""
        request = self.request
        token = request.POST.get("submission") or secrets.token_hex(16)
        files = [(field, file.name, file.size) for field, files in request.FILES.lists() for file in files]
        sent = (token, self.actor.pk, request.path, sorted(request.POST.lists()), files)
        return hashlib.sha256(ascii(sent).encode()).hexdigest()


class QuickActionView(SignedInMixin, View):
    """A button of a live page, which asks nothing and shows its outcome there."""

    access: Access

    def perform(self) -> StrOrPromise:
        raise NotImplementedError

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            context = {"tone": "success", "text": self.perform()}
        except REFUSALS as error:
            context = {"tone": "error", "text": refusal_text(error)}
        return render(request, "result.html", context)
