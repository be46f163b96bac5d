import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.fields import LeiField
from portal import clock
from portal.web.forms import DateField, TextField
from trading.regulatory.fields import CountryField, InstrumentField, ShortCodeField
from trading.regulatory.orders.views import members_ever
from trading.regulatory.transactions.models import NaturalPerson, Transaction

NOT_SAID = ("", _("Not said yet"))
ANSWERS = {"yes": True, "no": False}
NAME = RegexValidator(
    r"\A[^\W\d_](?:[^\W\d_]|[ ,'\u2019.-])*\Z", _("A name has letters, spaces, commas, apostrophes and hyphens.")
)


class AllocationsField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return ", ".join(f"{code}={qty}" for code, qty in value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[list[int]]:
        parts = [part for part in re.split(r"[,;\n]", super().clean(value)) if part.strip()]
        found = [re.fullmatch(r"\s*([0-9]{1,10})\s*[=:]\s*([1-9][0-9]{0,14})\s*", part) for part in parts]
        if not all(found):
            raise ValidationError(_("Give each client's short code and quantity, such as 500=300, 501=200."))
        return [[int(each[1]), int(each[2])] for each in found if each]


class AnswerField(forms.TypedChoiceField):
    def __init__(self, label: StrOrPromise, **options: Any) -> None:
        choices = [NOT_SAID, ("yes", _("Yes")), ("no", _("No"))]
        super().__init__(label=label, choices=choices, coerce=ANSWERS.get, empty_value=None, required=False, **options)

    def prepare_value(self, value: Any) -> Any:
        return "yes" if value is True else "no" if value is False else value


class FlagsForm(forms.Form):
    short_sale = forms.ChoiceField(
        label=_("Short sale flag"), required=False, choices=[NOT_SAID, *Transaction.ShortSale.choices]
    )
    reduces_risk = AnswerField(
        _("Reduces risk"), help_text=_("For an instrument on a commodity: whether it hedges a commercial activity.")
    )


class DetailsForm(FlagsForm):
    client_code = ShortCodeField(label=_("Client's short code"), help_text=_("In place of the order's."))
    allocations = AllocationsField(
        label=_("Or the shares of several clients"),
        required=False,
        max_length=20_000,
        help_text=_("Each one's short code and quantity, such as 500=300, 501=200."),
    )
    investment_code = ShortCodeField(
        label=_("Investment decision's short code"), help_text=_("In place of the order's.")
    )
    execution_code = ShortCodeField(label=_("Execution decision's short code"), help_text=_("In place of the order's."))


class ManyFlagsForm(FlagsForm):
    day = DateField(label=_("Only the trades of"), required=False)
    instrument = InstrumentField(label=_("Only the trades in"), required=False)


class PersonForm(forms.Form):
    short_code = ShortCodeField(label=_("Short code"), required=True)
    first_names = forms.CharField(
        label=_("First names"),
        required=False,
        # Capitals can be longer, as SS is than ß.
        max_length=70,
        validators=[NAME],
        help_text=_("With commas between them. Names and birth date are needed only for a client."),
    )
    surname = forms.CharField(label=_("Surname"), required=False, max_length=70, validators=[NAME])
    birth_date = DateField(label=_("Birth date"), required=False)
    scheme = forms.ChoiceField(
        label=_("Kind of identifier"),
        required=False,
        choices=[NOT_SAID, *NaturalPerson.Scheme.choices],
        help_text=_("What the long code is. A codice fiscale and a CONCAT show that by themselves."),
    )
    branch_country = CountryField(
        label=_("Country of the branch"),
        required=False,
        help_text=_("That which serves this client or supervises this employee, if it is not the head office."),
    )


class CountryForm(forms.Form):
    country = CountryField(label=_("Country"), help_text=_("Its two-letter code, such as IT or GB."))
    corrects_from = DateField(
        label=_("Also correct the trades since"),
        required=False,
        help_text=_("If the country was wrong. Their reports are cancelled and made again."),
    )


class SubmitterForm(forms.Form):
    lei = LeiField(label=_("The venue's LEI"))
    clearing_lei = LeiField(
        label=_("The central counterparty's LEI"),
        required=False,
        help_text=_("It is the other side in the report of a guaranteed contract."),
    )


class ScopeForm(forms.Form):
    firm = forms.ModelChoiceField(members_ever(), label=_("Firm"))
    reporter = forms.ChoiceField(
        label=_("Who reports its transactions"),
        choices=[("venue", _("The venue: the firm is outside MiFIR")), ("firm", _("The firm itself"))],
        widget=forms.RadioSelect,
    )
    since = DateField(
        label=_("From trade date"),
        initial=clock.today,
        help_text=_(
            "Past trades follow. Those that come in are reported, and reports of those that go out are cancelled."
        ),
    )
    reason = TextField(label=_("Reason"))
