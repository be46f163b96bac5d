"""A settlement agent's pages."""

from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from membership.records.forms import EndForm
from membership.routes import agents
from membership.routes.models import SettlementArrangement
from portal.accounts.access import SignedInMixin, only
from portal.accounts.roles import Role
from portal.tables.columns import ActionColumn, DayColumn, PartyColumn, TermColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.forms import ReasonForm

AGENTS = only(Role.SETTLEMENT_AGENT)


class ClientTable(Table):
    firm = PartyColumn(_("Firm"), "firm")
    market = tables.Column(_("Market"), empty_values=())
    segment = TermColumn(_("Segment"))
    account = tables.Column(pgettext_lazy("at a firm or a depository", "Account"))
    since = DayColumn(verbose_name=_("From"))
    until = DayColumn(verbose_name=_("Ends"))
    links = ActionColumn("membership/client_links.html")


class ClientFilters(Filters):
    search_fields = ["firm__name", "firm__lei", "account"]


class ClientsView(SignedInMixin, ListView):
    access = AGENTS
    title = _("Firms that we settle for")
    empty_text = _("A firm appears here once you have countersigned its declaration.")
    table_class = ClientTable
    filters_class = ClientFilters

    def get_queryset(self) -> QuerySet[SettlementArrangement]:
        return agents.arrangements_with(self.actor)


class ClientActionView(ActionView):
    access = AGENTS
    success_url = reverse_lazy("agent_clients")
    is_destructive = True

    @cached_property
    def arrangement(self) -> SettlementArrangement:
        return get_object_or_404(agents.arrangements_with(self.actor), pk=self.kwargs["pk"])

    def get_caption(self) -> StrOrPromise:
        return f"{self.arrangement.firm} · {self.arrangement.get_market_display()}"


class SuspendClientView(ClientActionView):
    form_class = ReasonForm
    title = submit_label = _("Have the firm suspended")
    done_message = _("The firm is suspended.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("It is suspended at once from each market where you settle for it, and its orders are cancelled."),
            _("The venue does not check your request, and tells Consob. Only its staff can lift the suspension."),
        ]

    def perform(self, data: dict[str, Any]) -> None:
        agents.have_suspended(self.arrangement, **data, actor=self.actor)


class WithdrawView(ClientActionView):
    form_class = EndForm
    title = submit_label = _("Stop settling for the firm")
    done_message = _("The firm and the venue have been told.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("From that day its orders are cancelled and refused wherever it has no other route.")]

    def perform(self, data: dict[str, Any]) -> None:
        agents.withdraw_as_agent(self.arrangement, **data, actor=self.actor)
