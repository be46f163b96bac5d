from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from membership.customers.queries import own_customer
from membership.deletions import actions, forms, queries
from membership.deletions.kinds import CancelLists
from membership.deletions.models import DeletionRequest
from membership.events import member_orders
from membership.firms.views import FirmMixin
from membership.queries import SUPERVISORS, article_of
from portal.accounts.access import SignedInMixin, only
from portal.accounts.models import User
from portal.tables.columns import BadgeColumn, MomentColumn, PartyColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView

VIEWERS = only(*queries.ASKERS, *SUPERVISORS)


class DeletionTable(Table):
    id = tables.Column(_("Request"), linkify=True)
    asked_at = MomentColumn(verbose_name=_("Asked"))
    firm = PartyColumn(_("Firm"), "firm")
    scope = tables.Column(_("Orders"))
    is_by_phone = tables.BooleanColumn(verbose_name=_("By phone"), yesno=(_("Yes"), _("No")))
    status = BadgeColumn(_("Status"), order_by="refused_under")


class DeletionFilters(Filters):
    search_fields = ["firm__name", "reason"]


class DeletionsView(SignedInMixin, ListView):
    access = VIEWERS
    title = _("Deletion requests")
    introduction = _("When a firm cannot delete its own orders, a person on its cancel list can have the venue do it.")
    empty_text = _("There has been none.")
    table_class = DeletionTable
    filters_class = DeletionFilters

    def get_queryset(self) -> QuerySet[DeletionRequest]:
        return queries.deletions_for(self.actor)

    def get_hidden_columns(self) -> list[str]:
        return [] if self.actor.is_staff else ["firm"]

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        if self.actor.is_staff:
            return [(_("Record a phone call"), reverse("deletion_caller"))]
        return [(_("Ask for orders to be deleted"), reverse("deletion_new"))]


class DeletionView(SignedInMixin, TemplateView):
    access = VIEWERS
    template_name = "membership/deletion.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        deletion = get_object_or_404(queries.deletions_for(self.actor), pk=kwargs["pk"])
        orders = queries.outcome_of(deletion)
        return {
            "deletion": deletion,
            "shows_author": queries.may_know_author(deletion, self.actor),
            "list_rule": article_of(deletion.firm, "deletion_list"),
            "orders": orders,
            "deleted": sum(bool(each.deleted_qty) for each in orders),
            "traded": sum(bool(each.traded_qty) for each in orders),
        }


def options_for(asker: User) -> dict[str, Any]:
    """For the form. A customer is shown only its own codes."""
    firm, customer = queries.firm_behind(asker), own_customer(asker)
    if firm is None:
        raise Http404
    return {"firm": firm, "only_codes": customer and customer.accesses.values("access_code")}


class AskView(ActionView):
    access = only(*queries.ASKERS)
    form_class = forms.DeletionForm
    title = _("Ask for orders to be deleted")
    submit_label = _("Delete the orders")
    is_destructive = True

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | options_for(self.actor)

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("If you are on their cancel list, the orders go at once. Contracts already made still bind the firm.")
        ]

    def get_cancel_url(self) -> str:
        return reverse("deletions")

    def perform(self, data: dict[str, Any]) -> None:
        self.success_url = actions.ask_for_deletion(**data, actor=self.actor).get_absolute_url()


class CallerView(ActionView):
    access = only(*SUPERVISORS)
    form_class = forms.FirmForm
    title = _("Record a phone call")
    submit_label = _("Continue")

    def get_cancel_url(self) -> str:
        return reverse("deletions")

    def perform(self, data: dict[str, Any]) -> None:
        self.success_url = reverse("deletion_call", args=[data["firm"].pk])


class CallView(FirmMixin, AskView):
    access = only(*SUPERVISORS)
    form_class = forms.CallForm
    title = _("Record a phone call")

    def get_form_kwargs(self) -> dict[str, Any]:
        return ActionView.get_form_kwargs(self) | {"firm": self.firm}

    def get_caption(self) -> StrOrPromise:
        return self.firm.name

    def get_explanation(self) -> list[StrOrPromise]:
        text = _("The firm's open orders number %(count)d. The caller is checked against the list in force.")
        return [text % {"count": member_orders.get().count(firm=self.firm.pk)}]

    def perform(self, data: dict[str, Any]) -> None:
        self.success_url = actions.record_call(self.firm, **data, actor=self.actor).get_absolute_url()


class RemoveView(FirmMixin, ActionView):
    access = only(*CancelLists.writers)
    form_class = forms.RemovalForm
    title = _("Take a person off the cancel lists")
    submit_label = _("Take them off")
    done_message = _("From that day, that address is on none of the firm's lists.")
    is_destructive = True

    def get_caption(self) -> StrOrPromise:
        return self.firm.name

    def get_success_url(self) -> str:
        return reverse("records", args=[self.firm.pk, CancelLists.slug])

    def perform(self, data: dict[str, Any]) -> None:
        actions.take_off_lists(self.firm, **data, actor=self.actor)
