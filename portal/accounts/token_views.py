from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SIGNED_IN, SignedInMixin
from portal.accounts.forms import TokenForm
from portal.accounts.models import ApiToken
from portal.accounts.tokens import create_token, revoke_token
from portal.tables.columns import ActionColumn, BadgeColumn, MomentColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView


class TokenTable(Table):
    name = tables.Column(_("Name"))
    prefix = tables.Column(_("Starts with"))
    created_at = MomentColumn(verbose_name=_("Created"))
    expires_at = MomentColumn(verbose_name=_("Expires"))
    status = BadgeColumn(_("Status"), orderable=False)
    links = ActionColumn("accounts/token_links.html")


class TokenFilters(Filters):
    search_fields = ["name", "prefix"]


class TokensView(SignedInMixin, ListView):
    access = SIGNED_IN
    title = _("API tokens")
    introduction = _("A program that holds one of your tokens acts as you, with your roles.")
    empty_text = _("Create a token to use the API.")
    table_class = TokenTable
    filters_class = TokenFilters

    def get_queryset(self) -> QuerySet[ApiToken]:
        return self.actor.tokens.all()

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Create a token"), reverse("token_create"))]


class CreateTokenView(ActionView):
    access = SIGNED_IN
    form_class = TokenForm
    title = _("Create an API token")
    submit_label = _("Create")
    success_url = reverse_lazy("tokens")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        # Shown in this response, because carrying it over a redirect would store it.
        return render(self.request, "accounts/token_created.html", {"secret": create_token(**data, actor=self.actor)})


class RevokeTokenView(ActionView):
    access = SIGNED_IN
    submit_label = _("Revoke")
    done_message = _("The token is revoked.")
    is_destructive = True
    success_url = reverse_lazy("tokens")

    @cached_property
    def token(self) -> ApiToken:
        return get_object_or_404(self.actor.tokens, pk=self.kwargs["pk"])

    def get_title(self) -> StrOrPromise:
        return _("Revoke the token “%(name)s”") % {"name": self.token}

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("Every program that uses it is refused from now on. Orders that it entered stay.")]

    def perform(self, data: dict[str, Any]) -> None:
        revoke_token(self.token, actor=self.actor)
