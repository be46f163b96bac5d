from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from portal.accounts.roles import Role


class RolesForm(forms.Form):
    def __init__(self, *args: Any, offered: Iterable[Role], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["roles"] = forms.MultipleChoiceField(
            label=_("Roles"),
            choices=[(role.value, role.label) for role in offered],
            widget=forms.CheckboxSelectMultiple,
            error_messages={"required": _("Choose at least one role.")},
        )


class InvitationForm(RolesForm):
    email = forms.EmailField(label=_("Email address"), max_length=254)


class TokenForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100, help_text=_("What will use it, such as a program's name."))
    days = forms.IntegerField(label=_("Days until it expires"), min_value=1, max_value=365, initial=90)
