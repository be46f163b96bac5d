from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Count, F, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SignedInMixin
from portal.accounts.models import Organisation
from portal.casework.models import Case
from portal.casework.steps import CaseActionView
from portal.rulebook.markets import market_choices
from portal.tables.columns import DayColumn, QuantityColumn, badge
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.forms import TextField, drop_fields, set_queryset
from trading.surveillance.access import SURVEILLANCE
from trading.surveillance.alerts.views import AlertActionView
from trading.surveillance.inquiries import actions
from trading.surveillance.inquiries.models import Inquiry
from trading.surveillance.inquiries.queries import inquiries_for, under_the_rules
from trading.surveillance.inquiries.workflow import OPEN, WORKFLOW


class CaseRowTable(Table):
    """Of records that each have a case."""

    reference = tables.Column(
        _("Reference"), accessor="case__reference", linkify=True, attrs={"td": {"class": "nowrap"}}
    )
    title = tables.Column(_("Title"), accessor="case__title")
    status = tables.Column(_("Status"), accessor="case__status", order_by="case__state")

    def render_status(self, record: Any) -> str:
        return badge(record.case.status, record.case.tone)

    def value_status(self, record: Any) -> str:
        return str(record.case.status)


class CaseRowFilters(Filters):
    market = django_filters.ChoiceFilter(label=_("Market"), choices=market_choices)
    progress = django_filters.ChoiceFilter(
        label=_("Progress"),
        choices=[("open", _("Open")), ("closed", _("Closed"))],
        method=lambda rows, name, value: rows.filter(case__closed_at__isnull=value == "open"),
    )


OPEN_FIRST = F("case__closed_at").desc(nulls_first=True)


class InquiryTable(CaseRowTable):
    subjects = tables.ManyToManyColumn(verbose_name=_("About"))
    market = tables.Column(_("Market"))
    alert_count = QuantityColumn(_("Alerts"))
    owner = tables.Column(_("Owner"), accessor="case__owner", order_by="case__owner__name")
    opened = DayColumn(verbose_name=_("Opened"), accessor="case__opened_at")

    def value_subjects(self, record: Inquiry) -> str:
        return ", ".join(map(str, record.subjects.all()))


class InquiryFilters(CaseRowFilters):
    search_fields = ["case__reference", "case__title", "subjects__name"]

    def search(self, queryset: QuerySet[Inquiry], name: str, words: str) -> QuerySet[Inquiry]:
        return queryset.filter(pk__in=super().search(Inquiry.objects.all(), name, words))


class InquiriesView(SignedInMixin, ListView):
    access = SURVEILLANCE
    title = _("Inquiries")
    introduction = _("No firm or issuer ever sees an inquiry, or learns that one exists.")
    empty_text = _("Open one from an alert, or here on a complaint or your own observation.")
    table_class = InquiryTable
    filters_class = InquiryFilters

    def get_queryset(self) -> QuerySet[Inquiry]:
        return inquiries_for(self.actor).annotate(alert_count=Count("alerts")).order_by(OPEN_FIRST)

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Open an inquiry"), reverse("inquiry_new"))]


class InquiryForm(forms.Form):
    market = forms.ChoiceField(label=_("Market"), choices=market_choices)
    subject = forms.ModelChoiceField(under_the_rules(), label=_("Firm or issuer"), required=False)
    title = forms.CharField(
        label=_("Title"), max_length=200, help_text=_("Colleagues get it by mail, so name no firm or person.")
    )
    grounds = TextField(label=_("Grounds"))


class NewInquiryView(ActionView):
    access = SURVEILLANCE
    form_class = InquiryForm
    title = submit_label = _("Open an inquiry")
    done_message = _("The inquiry is open.")

    def get_success_url(self) -> str:
        return str(self.success_url or reverse("inquiries"))

    def perform(self, data: dict[str, Any]) -> None:
        subjects = list(filter(None, [data.pop("subject")]))
        inquiry = actions.open_inquiry(**data, subjects=subjects, actor=self.actor)
        self.success_url, self.made = inquiry.get_absolute_url(), {"case": inquiry.case.reference}


class OpenInquiryField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj} · {', '.join(map(str, obj.inquiry.subjects.all())) or obj.title}"


class EscalateForm(forms.Form):
    inquiry = OpenInquiryField(
        None, label=_("Inquiry"), to_field_name="reference", empty_label=_("A new one"), required=False
    )
    grounds = TextField(label=_("Grounds"))


class EscalateView(AlertActionView):
    form_class = EscalateForm
    statuses = actions.MAY_JOIN
    title = submit_label = _("Open an inquiry")
    done_message = _("The alert is in the inquiry.")

    def get_form(self, form_class: Any = None) -> forms.Form:
        form: forms.Form = super().get_form()
        under_way = Case.objects.filter(inquiry__market=self.alert.market, state=OPEN)
        set_queryset(form, "inquiry", under_way.prefetch_related("inquiry__subjects"))
        if self.request.method == "GET" and not under_way.exists():
            drop_fields(form, "inquiry")
        return form

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("The firm is not told. Whoever has handled this alert cannot approve a sanction that follows.")]

    def perform(self, data: dict[str, Any]) -> None:
        if case := data["inquiry"]:
            actions.add_alert(case.inquiry, self.alert, note=data["grounds"], actor=self.actor)
        else:
            case = actions.inquire_into(self.alert, grounds=data["grounds"], actor=self.actor).case
        self.success_url, self.made = case.get_absolute_url(), {"case": case.reference}


class InquiryActionView(CaseActionView):
    access = SURVEILLANCE
    kind = WORKFLOW.kind
    states = (OPEN,)


class SubjectForm(forms.Form):
    subject = forms.ModelChoiceField[Organisation](under_the_rules(), label=_("Firm or issuer"))


class AddSubjectView(InquiryActionView):
    form_class = SubjectForm
    title = submit_label = _("Add a firm or issuer")
    done_message = _("The inquiry is about it too.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.add_subject(self.case.inquiry, **data, actor=self.actor)
