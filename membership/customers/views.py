from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Q
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from membership.customers import actions
from membership.customers.kinds import LIMITS, WATCHERS
from membership.customers.models import Customer, CustomerSuspension
from membership.customers.queries import customers_for
from membership.events import member_orders
from membership.measures.models import Measure
from membership.queries import FIRM_MANAGERS, FIRM_VIEWERS
from membership.records.actions import add_record
from membership.records.kinds import kind_of
from portal import clock
from portal.accounts.access import SignedInMixin, only
from portal.accounts.models import Invitation
from portal.accounts.roles import FIRM_ROLES, TRADING_ROLES, Role
from portal.web.actions import ActionView
from portal.web.forms import ReasonForm, set_choices


class CustomerMixin(SignedInMixin):
    kwargs: dict[str, Any]

    @cached_property
    def customer(self) -> Customer:
        return get_object_or_404(customers_for(self.actor), pk=self.kwargs.get("pk", self.actor.organisation_id))

    def addresses(self) -> list[str]:
        invited = Invitation.objects.filter(organisation=self.customer).values_list("email", flat=True)
        return [*self.customer.people.values_list("email", flat=True), *invited]


class CustomerView(CustomerMixin, TemplateView):
    """For its firm, which watches its orders here, and for the customer, which reads its limits."""

    access = only(*FIRM_ROLES, *FIRM_VIEWERS, Role.CUSTOMER)
    template_name = "membership/customer.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        customer, today = self.customer, clock.today()
        accesses = customer.accesses.standing(today).order_by("market", "since")
        names = ("kind", "access_code", "is_professional", *LIMITS, "since")
        return {
            "customer": customer,
            "accesses": [(each, kind_of(each).facts(each, names)) for each in accesses],
            "bars": Measure.objects.on(today)
            .filter(firm=customer.sponsor_id)
            .filter(Q(bars_customers=True) | Q(kind=Measure.Kind.SUSPENSION)),
            "suspension": customer.suspensions.on(today).first(),
            "people": customer.people.all(),
            "invitations": Invitation.objects.filter(organisation=customer),
            "is_customer": self.actor.has_role(Role.CUSTOMER),
            "may_manage": self.actor.has_role(*FIRM_MANAGERS),
            "may_stop": self.actor.has_role(*WATCHERS),
            "may_watch": self.actor.has_role(
                *TRADING_ROLES, Role.COMPLIANCE_OFFICER, Role.BACK_OFFICE, Role.SUPERVISION_STAFF
            ),
        }


class OwnAccessView(CustomerView):
    access = only(Role.CUSTOMER)


class CustomerActionView(CustomerMixin, ActionView):
    access = only(*FIRM_MANAGERS)

    def get_caption(self) -> StrOrPromise:
        return self.customer.name

    def get_success_url(self) -> str:
        return self.customer.get_absolute_url()


class StopView(CustomerActionView):
    access = only(*WATCHERS)
    form_class = ReasonForm
    title = submit_label = _("Suspend it and cancel its orders")
    done_message = _("The customer is suspended, and the venue has been told.")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        count = member_orders.get().count(customer=self.customer.pk)
        return [
            _("Its open orders, of which there are %(count)d, are cancelled, and new ones are refused.")
            % {"count": count}
        ]

    def perform(self, data: dict[str, Any]) -> None:
        suspension = CustomerSuspension(firm=self.customer.sponsor, customer=self.customer, since=clock.today(), **data)
        add_record(suspension, actor=self.actor)


class TraderForm(forms.Form):
    email = forms.EmailField(label=_("Email address"), max_length=254)


class InviteTraderView(CustomerActionView):
    form_class = TraderForm
    title = _("Invite one of its traders")
    submit_label = _("Send the invitation")
    done_message = _("The invitation is on its way.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("They can enter orders as your firm's, within the customer's limits, and see only the customer's own.")
        ]

    def perform(self, data: dict[str, Any]) -> None:
        actions.invite_trader(self.customer, **data, actor=self.actor)


class RemovalForm(forms.Form):
    email = forms.ChoiceField(label=_("Trader"), widget=forms.RadioSelect)


class RemoveTraderView(CustomerActionView):
    title = _("Remove one of its traders")
    submit_label = _("Remove")
    done_message = _("The trader is removed.")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("They lose their access at once, on pages and through API tokens. Orders that they entered stay.")]

    def get_form(self, form_class: Any = None) -> RemovalForm:
        form = RemovalForm(**self.get_form_kwargs())
        set_choices(form, "email", [(email, email) for email in self.addresses()])
        return form

    def perform(self, data: dict[str, Any]) -> None:
        actions.remove_trader(self.customer, **data, actor=self.actor)
