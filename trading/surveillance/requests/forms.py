from django import forms
from django.utils.translation import gettext_lazy as _

from portal.casework.models import Case
from portal.files.uploads import DOCUMENTS, UploadField
from portal.rulebook.markets import market_choices
from portal.web.forms import DateField, MomentField, TextField
from trading.surveillance.inquiries.queries import under_the_rules
from trading.surveillance.inquiries.views import OpenInquiryField
from trading.surveillance.inquiries.workflow import OPEN
from trading.surveillance.requests.models import Requirement

USUAL_TIME = _("Leave it empty for the market's usual time.")


class RequestForm(forms.Form):
    inquiry = OpenInquiryField(
        Case.objects.filter(inquiry__isnull=False, state=OPEN).prefetch_related("inquiry__subjects"),
        label=_("Part of"),
        help_text=_("The firm or issuer never sees this."),
        to_field_name="reference",
        empty_label=_("No inquiry"),
        required=False,
    )
    market = forms.ChoiceField(label=_("Market"), choices=market_choices)
    party = forms.ModelChoiceField(under_the_rules(), label=_("Firm or issuer"))
    subject = forms.CharField(label=_("Subject"), max_length=200)
    text = TextField(label=_("What is asked"))


class InformationForm(RequestForm):
    due_on = DateField(label=_("Answer by"), help_text=USUAL_TIME, required=False)


class VisitFields(forms.Form):
    at = MomentField(label=_("When"))
    place = forms.CharField(label=_("Where"), max_length=300)


class MeetingForm(VisitFields, RequestForm):
    pass


class InspectionForm(MeetingForm):
    # Not required here, so that the refusal names its article.
    requirements = forms.MultipleChoiceField(
        label=_("Conditions of membership that it verifies"),
        choices=Requirement.choices,
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    provider = forms.CharField(
        label=_("Provider of its systems"),
        help_text=_("Only if the inspection is at that provider's premises."),
        max_length=200,
        required=False,
    )


class AnswerForm(forms.Form):
    answer = TextField(label=_("Your answer"), max_length=20_000)
    upload = UploadField(label=_("Document"), kinds=(*DOCUMENTS, "csv"), required=False)


class DueDayForm(forms.Form):
    note = TextField(label=_("Message"))
    due_on = DateField(label=_("Answer by"), help_text=USUAL_TIME, required=False)


class RescheduleForm(VisitFields):
    note = TextField(label=_("Message"), required=False)
