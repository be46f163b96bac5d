from django import forms
from django.utils.translation import gettext_lazy as _

from membership.admission.workflow import OUTCOMES
from membership.fields import BicField, LeiField, PhoneField
from membership.models import Category, SettlementArrangement
from portal.files.uploads import UploadField
from portal.rulebook.markets import market_choices
from portal.web.forms import DateField, TextField, show_only_when

AUTHORISED = [category for category in Category.values if category != Category.OWN_ACCOUNT]


class RequestForm(forms.Form):
    market = forms.ChoiceField(label=_("Market"), choices=market_choices)
    name = forms.CharField(label=_("Legal name of the firm"), max_length=200)
    lei = LeiField(label=_("LEI"), help_text=_("The firm's Legal Entity Identifier: 20 letters and digits."))
    address = TextField(label=_("Registered office"), max_length=500)
    category = forms.ChoiceField(label=_("What kind of firm is it?"), choices=Category, widget=forms.RadioSelect)
    authority = forms.CharField(label=_("Authority that authorised it"), max_length=200, required=False)
    authorisation = UploadField(label=_("Copy of the authorisation"), required=False)
    signatory = forms.CharField(label=_("Name and position of the person who signs"), max_length=200)
    is_signed = forms.BooleanField(
        label=_("This person may bind the firm, and asks for its admission to trading."),
        error_messages={"required": _("Tick the box to sign the request.")},
    )
    show_only_when("category", AUTHORISED, authority, authorisation)


class AcknowledgementForm(forms.Form):
    note = TextField(label=_("Message to the firm"), required=False)


class OfficerForm(forms.Form):
    name = forms.CharField(label=_("Full name"), max_length=150)
    email = forms.EmailField(label=_("Email address"), max_length=254)
    phone = PhoneField(label=_("Phone"), help_text=_("Where they can be reached throughout trading hours."))


class SettlementForm(forms.Form):
    route = forms.ChoiceField(
        label=_("How does the firm settle?"), choices=SettlementArrangement.Route, widget=forms.RadioSelect
    )
    agent = forms.CharField(label=_("Legal name of the settlement agent"), max_length=200, required=False)
    declaration = UploadField(label=_("Declaration signed by the firm and its agent"), required=False)
    bic = BicField(
        label=_("BIC"), help_text=_("Of whoever takes part in the settlement system: the firm or its agent.")
    )
    account = forms.CharField(label=_("Securities account"), max_length=35)
    is_attested = forms.BooleanField(
        label=_("That participant takes part in the daily trade-checking service for the firm."),
        error_messages={"required": _("Tick the box to attest this.")},
    )
    show_only_when("route", [SettlementArrangement.Route.INDIRECT], agent, declaration)


class ExtensionForm(forms.Form):
    until = DateField(label=_("New deadline"))
    reason = TextField(label=_("What further information is needed"), help_text=_("The firm is told this."))


class ProposalForm(forms.Form):
    outcome = forms.ChoiceField(label=_("Decision"), choices=list(OUTCOMES.items()), widget=forms.RadioSelect)
    reasons = TextField(label=_("Reasons"), help_text=_("The firm reads these once the decision is approved."))
