from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from instruments.issuers import actions
from instruments.issuers.forms import CONTACTS, STANDING, GuarantorForm, IssuerForm
from instruments.issuers.queries import LISTERS, LISTING_VIEWERS, issuers_for, live_instruments
from instruments.models import Guarantor, Issuer
from portal.accounts.access import Access, SignedInMixin, only
from portal.accounts.roles import Role
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.facts import facts_of
from portal.web.forms import drop_fields

EDITORS = only(Role.ISSUER, *LISTERS)


class IssuerMixin(SignedInMixin):
    kwargs: dict[str, Any]

    @cached_property
    def issuer(self) -> Issuer:
        return get_object_or_404(issuers_for(self.actor), pk=self.kwargs.get("pk", self.actor.organisation_id))


class IssuerTable(Table):
    name = tables.Column(_("Issuer"), linkify=True)
    lei = tables.Column(_("LEI"))
    language = tables.Column(_("Language"))
    contact_name = tables.Column(_("Contact"))
    contact_phone = tables.Column(_("Phone"))


class IssuerFilters(Filters):
    search_fields = ["name", "lei"]


class IssuersView(ListView):
    access = only(*LISTING_VIEWERS)
    title = _("Issuers")
    empty_text = _("An issuer appears here once one of its people has signed up and registered it.")
    table_class = IssuerTable
    filters_class = IssuerFilters

    def get_queryset(self) -> QuerySet[Issuer]:
        return Issuer.objects.all()


class IssuerView(IssuerMixin, TemplateView):
    access = only(Role.ISSUER, *LISTING_VIEWERS)
    template_name = "instruments/issuer.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        issuer = self.issuer
        return {
            "issuer": issuer,
            "facts": facts_of(
                issuer, "lei", "address", "group_lei", "website", "language", *STANDING, "is_vehicle", *CONTACTS
            ),
            "guarantors": [(each, facts_of(each, "lei", *STANDING)) for each in issuer.guarantors.all()],
            "filings": issuer.filings.filter(instrument=None).select_related("guarantor"),
            "count": live_instruments().filter(issuer=issuer).count(),
            "may_edit": EDITORS.admits(self.actor),
        }


class OwnIssuerView(IssuerView):
    access = only(Role.ISSUER)


class RegisterView(ActionView):
    access = Access(is_for_newcomers=True)
    form_class = IssuerForm
    title = _("Register an issuer")
    done_message = _("The issuer is registered. File its annual accounts, then apply for an admission.")
    success_url = "/"

    def get_form(self, form_class: Any = None) -> IssuerForm:
        self.form = IssuerForm(**self.get_form_kwargs())
        drop_fields(self.form, "holders_agree")
        return self.form

    def perform(self, data: dict[str, Any]) -> None:
        self.success_url = actions.save_issuer(self.form.instance, actor=self.actor).get_absolute_url()


class IssuerActionView(IssuerMixin, ActionView):
    access = EDITORS
    done_message: StrOrPromise = _("It is saved.")

    def get_caption(self) -> StrOrPromise:
        return self.issuer.name

    def get_success_url(self) -> str:
        return self.issuer.get_absolute_url()


class EditView(IssuerActionView):
    form_class = IssuerForm
    title = _("Change the issuer's details")

    def get_form(self, form_class: Any = None) -> IssuerForm:
        self.form = IssuerForm(instance=Issuer.objects.get(pk=self.issuer.pk), **self.get_form_kwargs())
        return self.form

    def perform(self, data: dict[str, Any]) -> None:
        actions.save_issuer(self.form.instance, holders_agree=data["holders_agree"], actor=self.actor)


class GuarantorView(IssuerActionView):
    form_class = GuarantorForm
    title = _("Guarantor")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _(
                "One that guarantees an issue without condition, and for good, meets the conditions in the "
                "issuer's place."
            )
        ]

    def get_form(self, form_class: Any = None) -> GuarantorForm:
        is_new = "guarantor" not in self.kwargs
        guarantor = (
            Guarantor(issuer=self.issuer)
            if is_new
            else get_object_or_404(self.issuer.guarantors, pk=self.kwargs["guarantor"])
        )
        self.form = GuarantorForm(instance=guarantor, **self.get_form_kwargs())
        return self.form

    def perform(self, data: dict[str, Any]) -> None:
        actions.save_guarantor(self.form.instance, actor=self.actor)
