from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.web.forms import TextField
from trading.surveillance.inquiries.views import InquiryActionView
from trading.surveillance.reports import actions
from trading.surveillance.reports.models import AbuseReport


class ReportForm(forms.Form):
    suspicion = forms.ChoiceField(label=_("Suspicion"), choices=AbuseReport.Suspicion.choices, widget=forms.RadioSelect)
    reasons = TextField(label=_("Reasons for the suspicion"), max_length=20_000)
    clients = TextField(
        label=_("Clients with no short code"),
        help_text=_("Needed if the evidence has any: who they are, or what has been done to find out."),
        required=False,
    )


class PrepareReportView(InquiryActionView):
    form_class = ReportForm
    title = _("Prepare a report for Consob")
    submit_label = _("Prepare the report")
    done_message = _("The report is ready. Read it, send it to Consob, and record that here.")

    def get_explanation(self) -> list[StrOrPromise]:
        text = _(
            "Consob must be told at once (%(rule)s), so do not wait for answers: a further report can follow. "
            "The document holds each alert's evidence, the clients' long codes, and what has been asked and answered."
        )
        return [text % {"rule": self.case.inquiry.rules.articles["abuse_report"]}]

    def perform(self, data: dict[str, Any]) -> None:
        actions.prepare_report(self.case.inquiry, **data, actor=self.actor)


class ShownReportForm(forms.Form):
    number = forms.IntegerField(label=_("Number of the report"), widget=forms.HiddenInput, required=False)


class SentForm(ShownReportForm):
    channel = forms.CharField(label=_("How it was sent"), help_text=_("Such as by certified mail."), max_length=200)
    receipt = forms.CharField(label=_("Consob's reference"), max_length=100, required=False)


class WithdrawForm(ShownReportForm):
    reason = TextField(label=_("Reason"))


class UnsentReportView(InquiryActionView):
    def check(self) -> None:
        actions.unsent_report(self.case.inquiry)

    def get_initial(self) -> dict[str, Any]:
        return {"number": self.case.inquiry.reports.count()}


class RecordSentView(UnsentReportView):
    form_class = SentForm
    title = _("Record that the report was sent to Consob")
    submit_label = _("Record as sent")
    done_message = _("The report is recorded as sent.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.record_sent(self.case.inquiry, **data, actor=self.actor)


class WithdrawReportView(UnsentReportView):
    form_class = WithdrawForm
    title = submit_label = _("Withdraw the report")
    done_message = _("The report is withdrawn. Its document stays on file.")
    is_destructive = True

    def perform(self, data: dict[str, Any]) -> None:
        actions.withdraw_report(self.case.inquiry, **data, actor=self.actor)
