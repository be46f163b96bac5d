from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django_stubs_ext import StrOrPromise

from membership.events import member_orders
from membership.firms.models import Membership
from membership.measures import actions, forms
from membership.measures.models import ConsobMessage
from membership.queries import SUPERVISORS
from portal.accounts.access import only
from portal.tables.columns import ActionColumn, MomentColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.forms import ReasonForm


class MembershipActionView(ActionView):
    access = only(*SUPERVISORS)

    @cached_property
    def membership(self) -> Membership:
        return get_object_or_404(Membership, pk=self.kwargs["pk"])

    def get_caption(self) -> StrOrPromise:
        return f"{self.membership.firm} · {self.membership.rules.name}"

    def get_success_url(self) -> str:
        return self.membership.firm.get_absolute_url()


def effect_of_suspension(membership: Membership) -> str:
    count = member_orders.get().count(firm=membership.firm_id, market=membership.market)
    return ngettext(
        "Its %(count)d resting order is cancelled, and new orders are refused.",
        "Its %(count)d resting orders are cancelled, and new orders are refused.",
        count,
    ) % {"count": count}


class SuspendView(MembershipActionView):
    title = submit_label = _("Suspend the firm")
    done_message = _("The firm is suspended, and has been told.")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        told = _("Contracts that it has already made still settle. A Notice tells the market, without the reason.")
        return [effect_of_suspension(self.membership), told]

    def get_form(self, form_class: Any = None) -> Any:
        return forms.SuspensionForm(market=self.membership.rules, **self.get_form_kwargs())

    def perform(self, data: dict[str, Any]) -> None:
        actions.suspend_member(self.membership, **data, actor=self.actor)


class ExcludeView(SuspendView):
    access = only(*actions.EXCLUDERS)
    title = submit_label = _("Exclude the firm")
    done_message = _("The firm is excluded, and has been told.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("This ends its membership of the market. To return, it must apply again."),
            *super().get_explanation(),
        ]

    def get_form(self, form_class: Any = None) -> Any:
        return forms.ExclusionForm(**self.get_form_kwargs())

    def perform(self, data: dict[str, Any]) -> None:
        actions.exclude_member(self.membership, **data, actor=self.actor)


class ResumeView(MembershipActionView):
    form_class = ReasonForm
    title = submit_label = _("Lift the suspension")
    done_message = _("The suspension is lifted, and the firm has been told.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.resume_member(self.membership, **data, actor=self.actor)


class PostponeView(MembershipActionView):
    access = only(*actions.EXCLUDERS)
    form_class = forms.PostponementForm
    title = submit_label = _("Postpone the resignation")
    done_message = _("The resignation is postponed, and the firm and the market have been told.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.postpone_resignation(self.membership, **data, actor=self.actor)


class ConsobTable(Table):
    prepared_at = MomentColumn(verbose_name=_("Prepared"))
    body = tables.Column(_("Text"))
    rule = tables.Column(_("Article"))
    sent_at = MomentColumn(verbose_name=_("Sent"))
    links = ActionColumn("membership/consob_links.html")


class ConsobFilters(Filters):
    search_fields = ["subject", "body"]


class ConsobView(ListView):
    access = only(*SUPERVISORS)
    title = _("Messages to Consob")
    introduction = _(
        "Each is mailed at once if the venue has set Consob's address. Otherwise send it, and record that here."
    )
    empty_text = _("A message is prepared where a rule says that Consob must be told.")
    table_class = ConsobTable
    filters_class = ConsobFilters

    def get_queryset(self) -> QuerySet[ConsobMessage]:
        return ConsobMessage.objects.all()


class MarkSentView(ActionView):
    access = only(*SUPERVISORS)
    title = submit_label = _("Record that it was sent")
    done_message = _("It is recorded as sent.")
    success_url = reverse_lazy("consob_messages")

    @cached_property
    def message(self) -> ConsobMessage:
        return get_object_or_404(ConsobMessage, pk=self.kwargs["pk"])

    def get_explanation(self) -> list[StrOrPromise]:
        return [self.message.subject, f"{self.message.body} ({self.message.rule})"]

    def perform(self, data: dict[str, Any]) -> None:
        actions.mark_sent(self.message, actor=self.actor)
