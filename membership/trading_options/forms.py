from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from membership.models import HIGHEST_SHORT_CODE, Capacity
from membership.queries import own_access_codes
from portal.accounts.models import User
from portal.web.forms import QuantityField, set_queryset

SHORT_CODE: dict[str, Any] = {"required": False, "min_value": 0, "max_value": HIGHEST_SHORT_CODE}


class OrderDefaultsForm(forms.Form):
    access_code = forms.ModelChoiceField[Any](
        None, label=_("Access code"), required=False, empty_label=_("The firm's first code on each market")
    )
    capacity = forms.ChoiceField(label=_("Capacity"), choices=Capacity, widget=forms.RadioSelect)
    client_code = QuantityField(label=_("Short code of the client"), **SHORT_CODE)
    investment_code = QuantityField(label=_("Short code of whoever decides to invest"), **SHORT_CODE)
    execution_code = QuantityField(label=_("Short code of whoever decides how to execute"), **SHORT_CODE)
    algorithmic = forms.BooleanField(label=_("The orders come from an algorithm"), required=False)
    direct_access = forms.BooleanField(label=_("The orders come by direct electronic access"), required=False)

    def __init__(self, *args: Any, trader: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_queryset(self, "access_code", own_access_codes(trader))


class SelfMatchForm(forms.Form):
    is_on = forms.BooleanField(label=_("Prevent this code's orders from trading with each other"), required=False)


class ResponderForm(forms.Form):
    is_authorised = forms.TypedChoiceField(
        label=_("Decision"),
        choices=[("yes", _("Authorise the firm")), ("no", _("Refuse, or withdraw the authorisation"))],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
    )
