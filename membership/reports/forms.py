from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from membership.firms.models import Firm
from membership.queries import member_markets
from membership.reports.models import Report
from portal.web.forms import DateField, TextField, set_choices

Kind = Report.Kind


class ReportForm(forms.Form):
    def __init__(self, *args: Any, firm: Firm, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "markets" in self.fields:
            set_choices(self, "markets", [(market.code, market.name) for market in member_markets(firm)])


class NoticeForm(ReportForm):
    kind = forms.ChoiceField(
        label=_("What it is about"),
        choices=[(each.value, each.label) for each in (Kind.CHANGE, Kind.CORPORATE_ACTION)],
        widget=forms.RadioSelect,
    )
    details = TextField(label=_("What changes"))
    effective_on = DateField(
        label=_("Day on which it takes effect"),
        help_text=_("Tell of a corporate action, or of new technology, well before that day."),
    )


class BreakdownForm(ReportForm):
    details = TextField(
        label=_("What has broken down, and since when"), help_text=_("A sponsored customer's systems count too.")
    )
    markets = forms.MultipleChoiceField(
        label=_("Markets affected"),
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text=_("With none ticked, all are."),
    )


class UpdateRequestForm(ReportForm):
    details = TextField(label=_("What the firm should bring up to date"))
    due_on = DateField(label=_("Answer by"))


class ResignationForm(ReportForm):
    markets = forms.MultipleChoiceField(label=_("Markets to leave"), widget=forms.CheckboxSelectMultiple)
    effective_on = DateField(label=_("First day on which the firm is no member"))
    details = TextField(label=_("Reason"))
