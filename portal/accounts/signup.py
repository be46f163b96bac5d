from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from portal.language.choosing import browsers_choice


class SignupForm(forms.Form):
    """What sign-up asks besides an email address and a password."""

    name = forms.CharField(label=_("Full name"), max_length=150, widget=forms.TextInput({"autocomplete": "name"}))

    def signup(self, request: HttpRequest, user: Any) -> None:
        user.name, user.language = self.cleaned_data["name"], browsers_choice(request)
        user.save()
