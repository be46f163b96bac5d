from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from membership.discipline.appeals.models import Finding, Side
from membership.discipline.appeals.subjects import appeal_by
from membership.discipline.board.models import Seat
from membership.discipline.sanctions.forms import LONG_TEXT, MeasuresForm, euro_field
from membership.discipline.sanctions.models import MEASURES
from membership.measures.models import Measure
from portal.files.uploads import UploadField
from portal.web.facts import in_words
from portal.web.forms import TextField, drop_fields, set_choices, show_only_when, statement


class PetitionForm(forms.Form):
    petition = TextField(
        label=_("Petition"), help_text=_("The Board's proceedings are in Italian."), max_length=LONG_TEXT
    )
    upload = UploadField(label=_("Attachment"), required=False)


class MeasureField(forms.ModelChoiceField[Measure]):
    def label_from_instance(self, obj: Measure) -> str:
        facts = {"measure": obj, "since": in_words(obj.since), "day": in_words(appeal_by(obj).day)}
        return _("%(measure)s, from %(since)s. Last day to appeal: %(day)s") % facts


class MeasurePetitionForm(PetitionForm):
    measure = MeasureField(Measure.objects.none(), label=_("Measure"), widget=forms.RadioSelect)
    field_order = ["measure"]


class AssignmentForm(forms.Form):
    member = forms.ModelChoiceField(
        Seat.objects.none(),
        label=_("Who decides"),
        required=False,
        blank=True,
        empty_label=_("The full Board"),
        widget=forms.RadioSelect,
    )
    is_agreed = statement(_("The other members agree"))


class FindingForm(MeasuresForm):
    """Of the Board, or of arbitrators."""

    finding = forms.ChoiceField(label=_("Finding"), choices=Finding, widget=forms.RadioSelect)
    measures = forms.MultipleChoiceField(
        label=_("Lesser measures"), choices=MEASURES.items(), widget=forms.CheckboxSelectMultiple, required=False
    )
    show_only_when("finding", [Finding.REDUCED], measures)
    reasons = TextField(label=_("Reasons"), max_length=LONG_TEXT)
    field_order = ["finding"]

    def __init__(self, *args: Any, can_reduce: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not can_reduce:
            set_choices(self, "finding", [each for each in Finding.choices if each[0] != Finding.REDUCED])
            drop_fields(self, "measures", "fine", "suspension_days", "loser")


class DecisionForm(FindingForm):
    fees = euro_field(_("Fees of the Board, in euro"), help_text=_("The side that loses bears them."))
    loser = forms.ChoiceField(label=_("Who bears the fees"), choices=Side, widget=forms.RadioSelect, required=False)
    show_only_when("finding", [Finding.REDUCED], loser)
    were_heard = statement(_("Both sides have had the chance to be heard"))
