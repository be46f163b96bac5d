import re

from django import forms
from django.utils.translation import gettext_lazy


def test_the_error_summary_adds_a_colon_only_to_a_label_without_punctuation():
    class Questions(forms.Form):
        name = forms.CharField(label="Name")
        kind = forms.CharField(label=gettext_lazy("Which is it?"))
        agreed = forms.BooleanField(label="We agree.")

    assert re.findall(r'<a href="#\w+">(.*?)</a>', str(Questions({}))) == [
        "Name: This field is required.",
        "Which is it? This field is required.",
        "We agree. This field is required.",
    ]
