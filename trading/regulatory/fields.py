"""Form fields that several of the records' pages have."""

import re
from typing import Any

import phonenumbers
from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from membership.codes.models import HIGHEST_SHORT_CODE
from portal.web.forms import QuantityField


class InstrumentField(forms.CharField):
    """An ISIN, or a symbol that only one instrument has."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("label", _("Instrument"))
        options.setdefault("help_text", _("Its symbol or ISIN."))
        super().__init__(max_length=40, **options)

    def clean(self, value: Any) -> Instrument | None:
        if not (name := super().clean(value).upper()):
            return None
        found = list(Instrument.objects.filter(Q(isin=name) | Q(symbol=name))[:2])
        if len(found) != 1:
            problem = _("Several instruments have had this symbol. Give the ISIN.")
            raise ValidationError(problem if found else _("No instrument has this symbol or ISIN."))
        return found[0]


class ShortCodeField(QuantityField):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=0, max_value=HIGHEST_SHORT_CODE, **{"required": False} | options)


class CountryField(forms.CharField):
    def to_python(self, value: Any) -> str:
        code = (super().to_python(value) or "").upper()
        if code and code not in phonenumbers.SUPPORTED_REGIONS:
            raise ValidationError(_("Give a country's two-letter code, such as IT or GB."))
        return code


class NumbersField(forms.CharField):
    def clean(self, value: Any) -> list[int]:
        words = re.findall(r"[^\s,;]+", super().clean(value))
        if not all(re.fullmatch(r"[0-9]{1,18}", word) for word in words):
            raise ValidationError(_("Give whole numbers, with commas or spaces between them."))
        return [int(word) for word in words]
