from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from membership import actions
from membership.events import resting_orders
from membership.forms import SuspensionForm
from membership.models import Membership
from membership.queries import FIRM_MANAGERS, FIRM_VIEWERS, SUPERVISORS, firms_for
from membership.trading_options.actions import AUTHORISERS
from portal.accounts.access import PUBLIC, SignedInMixin, only
from portal.accounts.roles import FIRM_ROLES
from portal.casework.queries import cases_for
from portal.rulebook.markets import market_choices
from portal.tables.columns import BadgeColumn, DayColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.forms import ReasonForm


class PublicMemberTable(Table):
    firm = tables.Column(_("Firm"), order_by="firm__name")
    lei = tables.Column(_("LEI"), accessor="firm__lei")
    market = tables.Column(_("Market"))
    admitted_on = DayColumn(verbose_name=_("Admitted"))


class MemberTable(PublicMemberTable):
    firm = tables.Column(_("Firm"), order_by="firm__name", linkify=True)
    status = BadgeColumn(_("Status"), order_by="suspended_under")


class MemberFilters(Filters):
    search_fields = ["firm__name", "firm__lei"]
    market = django_filters.ChoiceFilter(label=_("Market"), choices=market_choices)


class MembersView(ListView):
    """Public. Staff also see each firm's status, and reach its page."""

    access = PUBLIC
    title = _("Members")
    empty_text = _("A firm appears here once its Request for Services is approved.")
    table_class = PublicMemberTable
    filters_class = MemberFilters

    def get_queryset(self) -> QuerySet[Membership]:
        if only(*FIRM_VIEWERS).admits(self.request.user):
            self.table_class = MemberTable
        return Membership.objects.select_related("firm")


class FirmView(SignedInMixin, TemplateView):
    access = only(*FIRM_VIEWERS, *FIRM_ROLES)
    template_name = "membership/firm.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        firm = get_object_or_404(firms_for(self.actor), pk=kwargs.get("pk", self.actor.organisation_id))
        return {
            "firm": firm,
            "memberships": firm.memberships.prefetch_related("codes", "suspensions"),
            "cases": cases_for(self.actor).filter(parties=firm),
            "may_supervise": self.actor.has_role(*SUPERVISORS),
            "may_authorise": self.actor.has_role(*AUTHORISERS),
            "may_manage": self.actor.has_role(*FIRM_MANAGERS),
        }


class OwnFirmView(FirmView):
    access = only(*FIRM_ROLES)


class MeasureView(ActionView):
    access = only(*SUPERVISORS)

    @cached_property
    def membership(self) -> Membership:
        return get_object_or_404(Membership, pk=self.kwargs["pk"])

    def get_caption(self) -> StrOrPromise:
        return f"{self.membership.firm} · {self.membership.rules.name}"

    def get_success_url(self) -> str:
        return self.membership.firm.get_absolute_url()


def effect_of_suspension(membership: Membership) -> str:
    count = resting_orders.get().count(firm=membership.firm_id, market=membership.market)
    return ngettext(
        "Its %(count)d resting order is cancelled, and new orders are refused.",
        "Its %(count)d resting orders are cancelled, and new orders are refused.",
        count,
    ) % {"count": count}


class SuspendView(MeasureView):
    title = submit_label = _("Suspend the firm")
    done_message = _("The firm is suspended, and has been told.")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        return [effect_of_suspension(self.membership), _("Contracts that it has already made still settle.")]

    def get_form(self, form_class: Any = None) -> SuspensionForm:
        return SuspensionForm(market=self.membership.rules, **self.get_form_kwargs())

    def perform(self, data: dict[str, Any]) -> None:
        actions.suspend_member(self.membership, **data, actor=self.actor)


class ResumeView(MeasureView):
    form_class = ReasonForm
    title = submit_label = _("Lift the suspension")
    done_message = _("The suspension is lifted, and the firm has been told.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.resume_member(self.membership, **data, actor=self.actor)
