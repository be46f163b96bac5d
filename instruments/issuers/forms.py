from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.models import Guarantor, Issuer
from membership.fields import LeiField, PhoneField
from portal.web.forms import DateField, QuantityField, TextField, UrlField, settle_conditions, show_only_when

STANDING = ("founded_on", "is_supervised", "own_funds", "has_risk_controls")
CONTACTS = [f"{who}_{what}" for who in ("contact", "substitute") for what in ("name", "email", "phone")]


class StandingForm(forms.ModelForm[Any]):
    lei = LeiField(label=_("LEI"))
    founded_on = DateField(label=_("In business since"))
    is_supervised = forms.BooleanField(label=_("It is under prudential supervision"), required=False)
    own_funds = QuantityField(label=_("Own funds, in euro"), min_value=0, required=False)
    has_risk_controls = forms.BooleanField(label=_("Its risk controls meet its supervisor's rules"), required=False)
    show_only_when("is_supervised", ["on", "True"], own_funds, has_risk_controls)

    def clean(self) -> dict[str, Any]:
        settle_conditions(self, ["has_risk_controls"])
        return self.cleaned_data


class IssuerForm(StandingForm):
    address = TextField(label=_("Registered office"), max_length=500)
    group_lei = LeiField(label=_("LEI of its group's parent"), required=False)
    website = UrlField(label=_("Website of its disclosures"))
    language = forms.ChoiceField(
        label=_("Language of its disclosures"), choices=Issuer.Language, widget=forms.RadioSelect
    )
    holders_agree = forms.BooleanField(label=_("The holders have agreed to a change of that language"), required=False)
    contact_phone = PhoneField(label=_("Contact's phone"))
    substitute_phone = PhoneField(label=_("Substitute's phone"), required=False)

    class Meta:
        model = Issuer
        fields = [
            "name",
            "lei",
            "address",
            "group_lei",
            "website",
            "language",
            "holders_agree",
            *STANDING,
            "is_vehicle",
            *CONTACTS,
        ]


class GuarantorForm(StandingForm):
    class Meta:
        model = Guarantor
        fields = ["name", "lei", *STANDING]
