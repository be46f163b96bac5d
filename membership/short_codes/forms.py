from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from membership.codes.models import HIGHEST_SHORT_CODE
from membership.short_codes.importer import Pair, long_code_of
from membership.short_codes.models import ShortCode
from portal.files.uploads import TABLES, UploadField
from portal.web.forms import QuantityField, TextField


class PairForm(forms.Form):
    kind = forms.ChoiceField(label=_("It stands for"), choices=ShortCode.Kind, widget=forms.RadioSelect)
    short_code = QuantityField(label=_("Short code"), min_value=0, max_value=HIGHEST_SHORT_CODE)
    long_code = forms.CharField(
        label=_("Long code"),
        max_length=80,
        help_text=_(
            "An LEI, a codice fiscale, another country's code and personal identifier, or an algorithm's identifier."
        ),
        widget=forms.TextInput({"autocomplete": "off"}),
    )

    def clean(self) -> None:
        data: dict[str, Any] = self.cleaned_data
        if "kind" in data and "long_code" in data:
            try:
                data["long_code"] = long_code_of(data["long_code"], data["kind"])
            except ValueError as error:
                self.add_error("long_code", str(error))

    def pair(self) -> Pair:
        return Pair(**self.cleaned_data)


class FileForm(forms.Form):
    file = UploadField(label=_("File"), kinds=TABLES)


class ReadingForm(forms.Form):
    reason = TextField(label=_("Why you need it"), help_text=_("The audit trail records this, with your name."))
