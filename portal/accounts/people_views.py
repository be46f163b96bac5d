from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.accounts import actions
from portal.accounts.access import SIGNED_IN, SignedInMixin, only
from portal.accounts.forms import InvitationForm, RolesForm
from portal.accounts.models import Invitation, User
from portal.accounts.queries import colleagues_of, invitations_for, invitations_from, roles_granted_by
from portal.tables.columns import ActionColumn, MomentColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView

MANAGERS = only(*actions.MANAGERS)


class PeopleTable(Table):
    name = tables.Column(_("Name"))
    email = tables.Column(_("Email address"))
    role_names = tables.Column(_("Roles"), orderable=False)
    last_login = MomentColumn(verbose_name=_("Last sign-in"))
    links = ActionColumn("accounts/person_links.html")


class PeopleFilters(Filters):
    search_fields = ["name", "email"]


class PeopleView(SignedInMixin, ListView):
    access = MANAGERS
    template_name = "accounts/people.html"
    title = _("People")
    empty_text = _("Invite a colleague to give them a role.")
    table_class = PeopleTable
    filters_class = PeopleFilters

    def get_queryset(self) -> QuerySet[User]:
        return colleagues_of(self.actor).prefetch_related("grants")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Invite a colleague"), reverse("invite"))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"invitations": invitations_from(self.actor)}


class ManagerView(ActionView):
    access = MANAGERS
    success_url = reverse_lazy("people")

    @cached_property
    def person(self) -> User:
        return get_object_or_404(colleagues_of(self.actor), pk=self.kwargs["pk"])


class InviteView(ManagerView):
    title = _("Invite a colleague")
    submit_label = _("Send the invitation")
    done_message = _("The invitation is on its way.")

    def get_form(self, form_class: Any = None) -> InvitationForm:
        return InvitationForm(offered=roles_granted_by(self.actor), **self.get_form_kwargs())

    def perform(self, data: dict[str, Any]) -> None:
        actions.invite(**data, actor=self.actor)


class RolesView(ManagerView):
    done_message = _("The roles are changed.")

    def get_title(self) -> StrOrPromise:
        return _("Roles of %(name)s") % {"name": self.person}

    def get_form(self, form_class: Any = None) -> RolesForm:
        options = self.get_form_kwargs() | {"initial": {"roles": list(self.person.roles)}}
        return RolesForm(offered=roles_granted_by(self.actor), **options)

    def perform(self, data: dict[str, Any]) -> None:
        actions.set_roles(self.person, data["roles"], actor=self.actor)

    def get_success_url(self) -> str:
        self.actor.forget_roles()
        return reverse("people" if MANAGERS.admits(self.actor) else "home")


class RemoveView(ManagerView):
    submit_label = _("Remove")
    done_message = _("The person is removed.")
    is_destructive = True

    def get_title(self) -> StrOrPromise:
        return _("Remove %(name)s") % {"name": self.person}

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("They lose every role at once, on pages and through API tokens. Orders that they entered stay.")]

    def perform(self, data: dict[str, Any]) -> None:
        actions.set_roles(self.person, [], actor=self.actor)

    def get_success_url(self) -> str:
        return reverse("home" if self.kwargs["pk"] == self.actor.pk else "people")


class WithdrawInvitationView(ManagerView):
    submit_label = _("Withdraw")
    done_message = _("The invitation is withdrawn.")
    is_destructive = True

    @cached_property
    def invitation(self) -> Invitation:
        return get_object_or_404(invitations_from(self.actor), pk=self.kwargs["pk"])

    def get_title(self) -> StrOrPromise:
        return _("Withdraw the invitation to %(email)s") % {"email": self.invitation.email}

    def perform(self, data: dict[str, Any]) -> None:
        actions.withdraw_invitation(self.invitation, actor=self.actor)


class AcceptInvitationView(ActionView):
    access = SIGNED_IN
    submit_label = _("Accept")
    done_message = _("You have joined.")
    success_url = reverse_lazy("home")

    @cached_property
    def invitation(self) -> Invitation:
        return get_object_or_404(invitations_for(self.actor), pk=self.kwargs["pk"])

    def get_title(self) -> StrOrPromise:
        return _("Join %(host)s") % {"host": self.invitation.host}

    def get_explanation(self) -> list[StrOrPromise]:
        inviter, roles = self.invitation.invited_by, self.invitation.role_names
        text = _("%(name)s (%(email)s) offers you these roles: %(roles)s.")
        return [text % {"name": inviter, "email": inviter.email, "roles": roles}]

    def perform(self, data: dict[str, Any]) -> None:
        actions.accept_invitation(self.invitation, actor=self.actor)
