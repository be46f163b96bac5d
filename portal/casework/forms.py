from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from portal.casework.models import Case, Decision
from portal.casework.queries import possible_owners
from portal.files.uploads import UploadField
from portal.web.forms import TextField


class MessageForm(forms.Form):
    body = TextField(label=_("Message"), required=False)
    upload = UploadField(label=_("Attachment"), required=False)
    is_staff_only = forms.BooleanField(label=_("Staff note: the firm never sees it"), required=False)

    def __init__(self, *args: Any, offers_notes: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not offers_notes:
            del self.fields["is_staff_only"]

    def clean(self) -> None:
        if not self.errors and not self.cleaned_data["body"] and not self.cleaned_data["upload"]:
            raise ValidationError({"body": _("Write a message or attach a file.")})


class NoteForm(forms.Form):
    note = TextField(label=_("Note"), help_text=_("It goes on the case's timeline."), required=False)


class OwnerForm(forms.Form):
    def __init__(self, *args: Any, case: Case, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["owner"] = forms.ModelChoiceField(possible_owners(case), label=_("Owner"), initial=case.owner)


class ReviewForm(forms.Form):
    """Carries the proposal that the second person was shown."""

    def __init__(self, *args: Any, case: Case, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["decision"] = forms.ModelChoiceField[Decision](
            case.decisions.all(), initial=case.pending_decision(), widget=forms.HiddenInput
        )


class ReturnForm(ReviewForm):
    note = TextField(label=_("What should be looked at again"))
