"""Identifiers, checked by their libraries and accepted with the spaces and case that people type."""

from typing import Any

import phonenumbers
from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from stdnum import bic, lei

LEI_LENGTH = 20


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
