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
FISCAL_LENGTH = 16
# Near enough to a codice fiscale that it was meant as one.
LIKE_A_CODICE_FISCALE = re.compile(r"(IT)?[A-Z]{6}[0-9][A-Z0-9]{6,11}")
# What stands in for a personal identifier where a country has none: its code, the day of birth, and the names.
CONCAT = re.compile(r"[A-Z]{2}[0-9]{8}[A-Z#]{10}")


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
    """Only a codice fiscale has a check that every holder's passes. Another country's may be a passport's number."""
    code = re.sub(r"[\s.-]", "", text).upper()
    if not code:
        return ""
    if not CONCAT.fullmatch(code) and (LIKE_A_CODICE_FISCALE.fullmatch(code) or code.startswith("IT")):
        fiscal = code.removeprefix("IT") if len(code) > FISCAL_LENGTH else code
        if len(fiscal) != FISCAL_LENGTH or not codicefiscale.is_valid(fiscal):
            raise ValueError(_("This is not a valid codice fiscale. Look for a typing mistake."))
        return f"IT{fiscal}"
    if code[:2] not in phonenumbers.SUPPORTED_REGIONS or not re.fullmatch(r"(?=.*\d)[A-Z0-9#+]{8,35}", code):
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
        if not phonenumbers.is_valid_number(number):
            raise problem
        return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.INTERNATIONAL)[:30]
