"""The pages that act on a case."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SignedInMixin
from portal.casework.actions import check_state, check_step
from portal.casework.models import Case
from portal.casework.queries import cases_for
from portal.rulebook.refusal import RuleViolation
from portal.web.actions import ActionView, refusal_text


class CaseMixin(SignedInMixin):
    kwargs: dict[str, Any]
    # Set by a page that serves one kind of case only.
    kind = ""

    @cached_property
    def case(self) -> Case:
        cases = cases_for(self.actor)
        return get_object_or_404(
            cases.filter(kind=self.kind) if self.kind else cases, reference=self.kwargs["reference"]
        )


class CaseActionView(CaseMixin, ActionView):
    # Where the form is of use. Elsewhere its page leads back to the case, and says why.
    states: Collection[str] | None = None

    def check(self) -> None:
        if self.states is not None:
            check_state(self.case, self.states)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            self.check()
        except (RuleViolation, ValidationError) as error:
            messages.error(request, refusal_text(error))
            return redirect(self.case)
        return super().get(request, *args, **kwargs)

    def get_caption(self) -> StrOrPromise:
        return f"{self.case} · {self.case.title}"

    def get_success_url(self) -> str:
        return self.case.get_absolute_url()


class StepView(CaseActionView):
    """The page of one transition."""

    step: str

    def check(self) -> None:
        check_step(self.case, self.case.workflow.transitions[self.step], self.actor)

    def get_title(self) -> StrOrPromise:
        return self.title or self.case.workflow.transitions[self.step].label
