from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from membership.discipline.parties import possible_parties
from membership.discipline.proceedings.models import Hearing, Proceeding
from membership.discipline.sanctions.forms import LONG_TEXT, SanctionForm
from membership.discipline.sanctions.models import MEASURES
from portal.casework import forms as casework
from portal.casework.models import Case, Decision
from portal.files.uploads import UploadField
from portal.rulebook.markets import market_choices
from portal.web.forms import ConditionalForm, DateField, MomentField, QuantityField, TextField, show_only_when

MOST_DAYS = 365


class FactsForm(forms.Form):
    provisions = forms.CharField(label=_("Provisions breached"), max_length=300, help_text=_("Such as AIM 1400."))
    allegation = TextField(
        label=_("Alleged violation"),
        help_text=_("The party will read this. Say nothing of an alert or an inquiry."),
        max_length=LONG_TEXT,
    )
    violated_on = DateField(label=_("Day of the violation"), help_text=_("The last day, if it went on."))
    learned_on = DateField(label=_("Day on which the venue learned of it"))


class OpeningForm(FactsForm):
    party = forms.ModelChoiceField(possible_parties(), label=_("Member or issuer"))
    market = forms.ChoiceField(label=_("Market"), choices=market_choices)
    source = forms.ModelChoiceField(
        Case.objects.none(),
        to_field_name="reference",
        label=_("Case that it comes from"),
        help_text=_("The reference of an inquiry, say. The party never sees it, and its staff cannot approve."),
        widget=forms.TextInput,
        required=False,
        error_messages={"invalid_choice": _("No case that you may see has this reference.")},
    )
    field_order = ["party", "market", "source"]


class NotificationForm(SanctionForm):
    brief_days = QuantityField(
        label=_("Days for a brief"), help_text=_("August does not count."), min_value=0, max_value=MOST_DAYS
    )
    reasons = TextField(
        label=_("Reasons"), help_text=_("The party is told these."), max_length=LONG_TEXT, required=False
    )
    show_only_when("measures", MEASURES, reasons)
    field_order = ["brief_days"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["measures"].label = _("Measures that apply if the party does not answer")
        self.fields["measures"].help_text = _("With none, it is sent at once. With any, an approver reviews it first.")


class BriefForm(forms.Form):
    brief = TextField(label=_("Written brief"), max_length=LONG_TEXT, required=False)
    upload = UploadField(label=_("Attachment"), required=False)


class AnswerForm(BriefForm):
    wants_hearing = forms.BooleanField(label=_("We ask for a hearing"), required=False)
    is_whole = forms.BooleanField(
        label=_("This is our whole answer"),
        help_text=_("The venue then need not wait until your time has run out."),
        required=False,
    )


class HearingForm(forms.Form):
    at = MomentField(label=_("Day and time"))
    place = forms.CharField(label=_("Place"), max_length=200)


class MinutesForm(ConditionalForm):
    outcome = forms.ChoiceField(
        label=_("Outcome"),
        help_text=_("If the party had due cause to be absent, set the hearing again instead."),
        choices=[(each.value, each.label) for each in (Hearing.Outcome.HELD, Hearing.Outcome.MISSED)],
        widget=forms.RadioSelect,
    )
    representative = forms.CharField(label=_("Represented by"), max_length=150, required=False)
    capacity = forms.ChoiceField(
        label=_("Acting as"), choices=Hearing.Capacity, widget=forms.RadioSelect, required=False
    )
    lawyer = forms.CharField(label=_("Lawyer, if one assisted"), max_length=150, required=False)
    minutes = TextField(label=_("Minutes"), help_text=_("The party reads these."), max_length=LONG_TEXT)
    brief_days = QuantityField(
        label=_("Days for a further brief, if the party asked for one"),
        min_value=0,
        max_value=MOST_DAYS,
        required=False,
    )
    show_only_when("outcome", [Hearing.Outcome.HELD], representative, capacity, lawyer, brief_days)
    optional = ("lawyer", "brief_days")


class ReviewForm(casework.ReviewForm):
    # Declared for the API's description. Each form then offers its own case's.
    decision = forms.ModelChoiceField(Decision.objects.none(), label=_("The proposal that you read"))


class ReturnForm(ReviewForm, casework.ReturnForm):
    pass


class FullTextForm(forms.Form):
    extent = forms.ChoiceField(label=_("What to publish"), choices=Proceeding.FullText, widget=forms.RadioSelect)
