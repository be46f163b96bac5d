"""Identifiers, checked by their libraries and accepted with the spaces and case that people type."""

import re
from typing import Any

import phonenumbers
from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from stdnum import bic, isin, lei, vatin
from stdnum.it import codicefiscale

LEI_LENGTH = 20
# Its shape alone. Where two people would share one, letters stand in for some of its digits.
CODICE_FISCALE = re.compile(r"[A-Z]{6}[0-9L-V]{2}[A-Z][0-9L-V]{2}[A-Z][0-9L-V]{3}[A-Z]")


class LeiField(forms.CharField):
    def to_python(self, value: Any) -> str:
        code = lei.compact(super().to_python(value) or "")
        if code and (len(code) != LEI_LENGTH or not code.isascii() or not code.isalnum()):
            raise ValidationError(_("An LEI has 20 letters and digits."))
        if code and not lei.is_valid(code):
            raise ValidationError(_("The check digits of this LEI are wrong. Look for a typing mistake."))
        return code


class BicField(forms.CharField):
    def to_python(self, value: Any) -> str:
        code = bic.compact(super().to_python(value) or "")
        if code and not bic.is_valid(code):
            raise ValidationError(_("A BIC has 8 or 11 characters, with a country's code as the fifth and sixth."))
        return code


class VatField(forms.CharField):
    def to_python(self, value: Any) -> str:
        code = re.sub(r"[\s.-]", "", super().to_python(value) or "").upper()
        code = f"IT{code}" if code.isdigit() else code
        if code and not (code.isascii() and vatin.is_valid(code)):
            raise ValidationError(_("This is not a valid VAT number. Start it with its country's code if not Italian."))
        return str(vatin.compact(code)) if code else ""


class NationalIdField(forms.CharField):
    """Kept as transaction reports want it, after its country's code."""

    def to_python(self, value: Any) -> str:
        try:
            return national_id(super().to_python(value) or "")
        except ValueError as error:
            raise ValidationError(str(error)) from error


def national_id(text: str) -> str:
    code = "".join(text.split()).upper()
    code = f"IT{code}" if CODICE_FISCALE.fullmatch(code) else code
    if code.startswith("IT") and "#" not in code and not (len(code) == 18 and codicefiscale.is_valid(code[2:])):
        raise ValueError(_("This is not a valid codice fiscale. Look for a typing mistake."))
    if code and not re.fullmatch(r"[A-Z]{2}(?=.*\d)[A-Z0-9#+-]{3,33}", code):
        raise ValueError(_("Give a codice fiscale, or another country's code and then its personal identifier."))
    return code


class IsinField(forms.CharField):
    def to_python(self, value: Any) -> str:
        code: str = isin.compact(super().to_python(value) or "")
        if code and not isin.is_valid(code):
            raise ValidationError(_("This is not a valid ISIN. Look for a typing mistake."))
        return code


class PhoneField(forms.CharField):
    widget = forms.TelInput

    def to_python(self, value: Any) -> str:
        text = super().to_python(value)
        if not text:
            return ""
        problem = ValidationError(_("Enter a phone number, with its country code if it is not Italian."))
        try:
            number = phonenumbers.parse(text, "IT")
        except phonenumbers.NumberParseException:
            raise problem from None
        if not phonenumbers.is_possible_number(number):
            raise problem
        return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.INTERNATIONAL)[:30]
