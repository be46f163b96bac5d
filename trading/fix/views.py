"""The pages that change a session."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.firms.models import Firm
from membership.queries import FIRM_MANAGERS, SUPERVISORS
from portal.accounts.access import only
from portal.web.actions import ActionView
from portal.web.forms import ReasonForm
from trading.fix import actions
from trading.fix.address import gateway_address
from trading.fix.forms import OptionsForm, RateLimitForm, SessionForm
from trading.fix.lists import SessionMixin
from trading.fix.models import VENUE_COMP_ID, FixSession

SPONSORS_WARNING = _("If a sponsored customer depends on the connection, it is suspended and its orders are cancelled.")


def show_password(page: ActionView, session: FixSession, password: str) -> HttpResponse:
    """In this response, because carrying it over a redirect would store it."""
    names = {"sender": session.comp_id, "target": VENUE_COMP_ID, "username": session.username}
    page.made = {"id": session.pk, **names, "password": password}
    shown = page.made | {"session": session, "address": gateway_address(page.request)}
    response = render(page.request, "fix/password.html", shown)
    add_never_cache_headers(response)
    return response


class CreateView(ActionView):
    access = only(*FIRM_MANAGERS)
    form_class = SessionForm
    title = _("Create a FIX session")
    submit_label = _("Create")
    created: FixSession | None = None

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"firm_id": self.actor.organisation_id}

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("Its password is shown once, on the next page. Its default capacity and short codes are set afterwards.")
        ]

    def get_success_url(self) -> str:
        return self.created.get_absolute_url() if self.created else reverse("fix_sessions")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        firm = get_object_or_404(Firm, pk=self.actor.organisation_id)
        self.created, password = actions.create_session(firm, **data, actor=self.actor)
        return show_password(self, self.created, password)


class SessionActionView(SessionMixin, ActionView):
    access = only(*FIRM_MANAGERS)
    explanation: list[StrOrPromise] = []

    def get_caption(self) -> StrOrPromise:
        return _("FIX session %(session)s") % {"session": self.session}

    def get_explanation(self) -> list[StrOrPromise]:
        return self.explanation

    def get_initial(self) -> dict[str, Any]:
        return forms.model_to_dict(self.session, list(self.form_class.base_fields))

    def get_success_url(self) -> str:
        return self.session.get_absolute_url()


class OptionsView(SessionActionView):
    form_class = OptionsForm
    title = _("Change its options")
    explanation = [
        _("From its next logon, its orders carry this capacity and these short codes unless they give their own.")
    ]
    done_message = _("The options are saved.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.change_options(self.session, **data, actor=self.actor)


class PasswordView(SessionActionView):
    title = submit_label = _("Change its password")
    explanation = [_("The old password stops working, and a connection made with it is ended."), SPONSORS_WARNING]
    is_destructive = True

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        return show_password(self, self.session, actions.change_password(self.session, actor=self.actor))


class DisableView(SessionActionView):
    access = only(*FIRM_MANAGERS, *SUPERVISORS)
    form_class = ReasonForm
    title = submit_label = _("Disable it")
    explanation = [
        _("Its connection is ended, and it cannot log on. Its orders stay, unless it cancels on disconnect."),
        SPONSORS_WARNING,
    ]
    done_message = _("The session is disabled.")
    is_destructive = True

    def perform(self, data: dict[str, Any]) -> None:
        actions.set_enabled(self.session, False, **data, actor=self.actor)


class EnableView(SessionActionView):
    access = DisableView.access
    title = submit_label = _("Enable it")
    explanation = [_("It can log on again, with its password and its sequence numbers as they were.")]
    done_message = _("The session is enabled.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.set_enabled(self.session, True, actor=self.actor)


class ResetView(SessionActionView):
    title = submit_label = _("Reset its sequence numbers")
    explanation = [_("Both sides start again from 1. What was sent before can no longer be sent again.")]
    done_message = _("The numbers start again from 1.")
    is_destructive = True

    def perform(self, data: dict[str, Any]) -> None:
        actions.reset_numbers(self.session, actor=self.actor)


class RateLimitView(SessionActionView):
    access = only(*SUPERVISORS)
    form_class = RateLimitForm
    title = _("Change its rate limit")
    explanation = [_("It applies within a second. Cancels pass whatever the limit.")]
    done_message = _("The limit is saved, and the firm has been told.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.set_rate_limit(self.session, **data, actor=self.actor)
