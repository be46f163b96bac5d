from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from membership.admission.eligibility import Eligibility, admission_option
from membership.admission.models import Application, Category
from membership.admission.queries import REQUEST, asks_for_exemption
from membership.admission.sections import sections_of
from membership.fields import LeiField, VatField
from portal import clock
from portal.files.uploads import UploadField
from portal.web.forms import ConditionalForm, DateField, TextField, drop_fields, set_choices, show_only_when, statement

IDENTITY = ("name", "lei", "address", "vat_number", "group_lei")


class ParticularsForm(forms.Form):
    name = forms.CharField(label=_("Legal name of the firm"), max_length=200)
    lei = LeiField(label=_("LEI"), help_text=_("The firm's Legal Entity Identifier: 20 letters and digits."))
    address = TextField(label=_("Registered office"), max_length=500)
    vat_number = VatField(label=_("VAT number"), required=False)
    group_lei = LeiField(label=_("LEI of its group's parent"), required=False)
    authority = forms.CharField(label=_("Authority that authorised it"), max_length=200)
    authorisation = UploadField(label=_("Copy of the authorisation"))

    def __init__(self, *args: Any, eligibility: Eligibility, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if eligibility.category == Category.OWN_ACCOUNT:
            self.fields["authority"].label = _("Supervisory authority that has an agreement with Consob")
            drop_fields(self, "authorisation", *([] if eligibility.is_outside_eu else ["authority"]))


class SignatureForm(ConditionalForm):
    """The signer is whoever is signed in."""

    signs_as = forms.ChoiceField(label=_("You sign as"), choices=Application.Signer, widget=forms.RadioSelect)
    text_hash = forms.CharField(max_length=64, widget=forms.HiddenInput)
    power = UploadField(label=_("The document that authorises you"), required=False)
    is_signed = statement(_("I am that person, and I sign the request above for the firm."))
    show_only_when("signs_as", [Application.Signer.AUTHORISED], power)


class PaperRequestForm(ParticularsForm):
    signatory = forms.CharField(label=_("Full name of the person who signed"), max_length=150)
    signs_as = forms.ChoiceField(label=_("That person is"), choices=Application.Signer, widget=forms.RadioSelect)
    scan = UploadField(label=_("Scan of the signed request"))
    email = forms.EmailField(
        label=_("Email address of the firm's contact"),
        max_length=254,
        help_text=_("If the firm has nobody in the portal yet, they are invited as its administrator."),
    )


class PaperDocumentationForm(forms.Form):
    scan = UploadField(label=_("Scan of what the firm sent"))
    received_on = DateField(label=_("Day on which it arrived"), initial=clock.today)


class ReviewerForm(ConditionalForm):
    def __init__(self, *args: Any, application: Application, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.application, self.parts = application, sections_of(application)
        self.offer()

    def offer(self) -> None:
        """Set the choices that depend on the application."""


class ChecklistForm(ReviewerForm):
    checked = forms.MultipleChoiceField(label=_("Found in order"), widget=forms.CheckboxSelectMultiple, required=False)

    def offer(self) -> None:
        closed = [
            (name, f"{each.title} ({', '.join(each.rules)})")
            for name, each in self.parts.items()
            if not each.is_editable
        ]
        request = _("The request, its signature and the firm's eligibility (%(rule)s)") % {
            "rule": self.application.article("eligibility")
        }
        set_choices(self, "checked", [(REQUEST, request), *closed])
        self.initial["checked"] = self.application.checked


class InformationForm(ReviewerForm):
    sections = forms.MultipleChoiceField(label=_("Sections to reopen"), widget=forms.CheckboxSelectMultiple)
    question = TextField(label=_("What the firm should add or correct"))

    def offer(self) -> None:
        set_choices(self, "sections", [(name, section.title) for name, section in self.parts.items()])


class ExtensionForm(forms.Form):
    until = DateField(label=_("New deadline"))
    reason = TextField(label=_("What further information is needed"), help_text=_("The firm is told this."))


class ProposalForm(ReviewerForm):
    def offer(self) -> None:
        for market in self.application.rulebooks:
            outcomes = [("admit", _("Admit the firm")), ("refuse", _("Refuse the request"))]
            if admission_option(market, "with_conditions"):
                outcomes.insert(1, ("conditions", _("Admit it with conditions")))
            self.fields[market.code] = forms.ChoiceField(label=market.name, choices=outcomes, widget=forms.RadioSelect)
            if len(outcomes) > 2:
                terms = self.fields[f"{market.code}_conditions"] = TextField(
                    label=_("Conditions or restrictions"), required=False
                )
                show_only_when(market.code, ["conditions"], terms)
        if asks_for_exemption(self.parts):
            label = _("Exempt the firm from internal audit, given its size")
            self.fields["grants_exemption"] = forms.BooleanField(label=label, required=False)
        self.fields["reasons"] = TextField(label=_("Reasons"), help_text=_("These go in the letter to the firm."))

    def proposal(self) -> dict[str, Any]:
        data, markets = self.cleaned_data, self.application.markets
        return {
            "admitted": [code for code in markets if data[code] != "refuse"],
            "conditions": {code: data.get(f"{code}_conditions", "") for code in markets},
            "grants_exemption": data.get("grants_exemption", False),
            "reasons": data["reasons"],
        }


class StartForm(forms.Form):
    has_checked_systems = statement(_("Its systems meet the technical requirements."))
    has_checked_settlement = statement(_("Its settlement is set up as it declared."))
    findings = TextField(label=_("What was checked"), help_text=_("This goes in the letter to the firm."))
    starts_on = DateField(label=_("First day of trading"), initial=clock.today)
