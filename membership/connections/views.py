from functools import cached_property
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from rest_framework import generics, serializers

from membership.connections.actions import ACCREDITORS, save_connector
from membership.connections.queries import register
from membership.fields import LeiField
from membership.models import Connector
from membership.queries import FIRM_MANAGERS, FIRM_VIEWERS
from portal import clock
from portal.accounts.access import SignedInMixin, only
from portal.api.rows import Rows, summary
from portal.tables.columns import DayColumn, QuantityColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.forms import DateField, QuantityField, statement

READERS, WRITERS = only(*FIRM_MANAGERS, *FIRM_VIEWERS), only(*ACCREDITORS)
# Between the venue and the company.
STAFFS_OWN = ["contract", "most_members", "member_count"]


class ConnectorTable(Table):
    name = tables.Column(_("Company"))
    lei = tables.Column(_("LEI"))
    accredited_on = DayColumn(verbose_name=_("Accredited"))
    ends_on = DayColumn(verbose_name=_("Ends"))
    signed_on = DayColumn(verbose_name=_("Service Provider since"))
    contract = tables.Column(_("Contract"))
    member_count = QuantityColumn(_("Firms connected"))
    most_members = QuantityColumn(_("At most"))
    change = tables.Column(_("Action"), empty_values=(), orderable=False, exclude_from_export=True)

    def render_change(self, record: Connector) -> str:
        return format_html('<a href="{}">{}</a>', reverse("connector_change", args=[record.pk]), _("Change"))


class ConnectorFilters(Filters):
    search_fields = ["name", "lei"]


class ConnectorsView(SignedInMixin, ListView):
    access = READERS
    title = _("Service Providers")
    introduction = _("The companies that are accredited to connect members. A shared connection needs a contract too.")
    empty_text = _("Membership staff accredit a company here.")
    table_class = ConnectorTable
    filters_class = ConnectorFilters

    def get_queryset(self) -> QuerySet[Connector]:
        return register()

    def get_hidden_columns(self) -> list[str]:
        return [*([] if self.actor.is_staff else STAFFS_OWN), *([] if WRITERS.admits(self.actor) else ["change"])]

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Accredit a company"), reverse("connector_new"))] if WRITERS.admits(self.actor) else []


class ConnectorForm(forms.ModelForm[Connector]):
    lei = LeiField(label=_("LEI"))
    accredited_on = DateField(label=_("Accredited from"))
    ends_on = DateField(label=_("First day without accreditation"), required=False)
    contract = forms.CharField(
        label=_("Reference of its Service Provider's contract"),
        help_text=_("Leave this and the rest empty if each member has a connection of its own."),
        max_length=100,
        required=False,
    )
    signed_on = DateField(label=_("Contract signed on"), required=False)
    has_clauses = statement(
        _("The contract lets the venue check its systems and limit its members, and requires back-up and recovery."),
        required=False,
    )
    most_members = QuantityField(
        label=_("Most members that it may connect"), min_value=0, max_value=10_000, required=False
    )

    class Meta:
        model = Connector
        fields = [
            "name",
            "lei",
            "accredited_on",
            "ends_on",
            "contract",
            "signed_on",
            "has_clauses",
            "most_members",
            "offers_other_services",
        ]

    def clean(self) -> dict[str, Any]:
        super().clean()
        data = self.cleaned_data
        has_terms = data.get("signed_on") or data.get("offers_other_services") or data.get("most_members") is not None
        for name in ("contract", "signed_on", "has_clauses") if has_terms or data.get("contract") else ():
            if name not in self.errors and not data.get(name):
                self.add_error(name, _("A Service Provider's contract needs this."))
        return data


class ConnectorView(ActionView):
    access = WRITERS
    form_class = ConnectorForm
    title = _("Accredit a company")
    done_message = _("The register is up to date.")
    success_url = reverse_lazy("connectors")

    @cached_property
    def company(self) -> Connector | None:
        return get_object_or_404(Connector, pk=self.kwargs["pk"]) if "pk" in self.kwargs else None

    def get_title(self) -> StrOrPromise:
        return _("Change an accreditation") if self.company else self.title

    def get_caption(self) -> StrOrPromise:
        return str(self.company or "")

    def get_initial(self) -> dict[str, Any]:
        return {"has_clauses": bool(self.company.contract)} if self.company else {"accredited_on": clock.today()}

    def get_form(self, form_class: Any = None) -> ConnectorForm:
        self.form = ConnectorForm(instance=self.company, **self.get_form_kwargs())
        return self.form

    def perform(self, data: dict[str, Any]) -> None:
        save_connector(self.form.save(commit=False), actor=self.actor)


class ConnectorSerializer(serializers.ModelSerializer[Connector]):
    member_count = serializers.IntegerField(allow_null=True)

    class Meta:
        model = Connector
        fields = ["id", "name", "lei", "accredited_on", "ends_on", "signed_on", "offers_other_services", *STAFFS_OWN]

    def to_representation(self, company: Connector) -> dict[str, Any]:
        withheld = [] if self.context["request"].user.is_staff else STAFFS_OWN
        return super().to_representation(company) | dict.fromkeys(withheld)


@summary("List the accredited companies and Service Providers")
class ConnectorsApi(Rows, generics.ListAPIView[Any]):
    access = READERS
    serializer_class = ConnectorSerializer

    def rows(self) -> QuerySet[Any]:
        return register()
