"""What all forms share: how they are drawn, and fields that read what people type."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

LARGEST_QUANTITY = 10**15


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class TextField(forms.CharField):
    def __init__(self, *, max_length: int = 4000, **options: Any) -> None:
        super().__init__(max_length=max_length, widget=forms.Textarea({"rows": 3}), **options)


class DateField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")


class QuantityField(forms.IntegerField):
    widget = forms.TextInput({"inputmode": "numeric", "autocomplete": "off"})

    def __init__(self, *, max_value: int = LARGEST_QUANTITY, **options: Any) -> None:
        super().__init__(max_value=max_value, **options)

    def to_python(self, value: Any) -> int | None:
        # Django reads "1.000" as one, and an Italian means a thousand.
        if isinstance(value, str) and value.strip() and not re.fullmatch(r"[-+]?\d+", value.strip()):
            raise ValidationError(_("Enter a whole number with no separators, such as 1000."), code="invalid")
        return super().to_python(value)


class PriceField(forms.DecimalField):
    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})
    default_error_messages = {"invalid": _("Enter a price with a decimal point and no separators, such as 10.25.")}

    def __init__(self, *, decimal_places: int = 6, **options: Any) -> None:
        super().__init__(max_digits=9 + decimal_places, decimal_places=decimal_places, **options)

    def prepare_value(self, value: Any) -> Any:
        return f"{value.normalize():f}" if isinstance(value, Decimal) else value


class ConfirmForm(forms.Form):
    """For an action that asks nothing but a second look."""


class ReasonForm(forms.Form):
    reason = TextField(label=_("Reason"))


def set_choices(form: forms.BaseForm, name: str, choices: Iterable[tuple[str, StrOrPromise]]) -> None:
    cast(forms.ChoiceField, form.fields[name]).choices = list(choices)


def set_queryset(form: forms.BaseForm, name: str, rows: QuerySet[Any]) -> None:
    cast("forms.ModelChoiceField[Any]", form.fields[name]).queryset = rows


def drop_fields(form: forms.BaseForm, *names: str) -> None:
    for name in names:
        form.fields.pop(name, None)


def show_only_when(question: str, answers: Iterable[str], *fields: forms.Field) -> None:
    """The page hides these fields unless another has one of some answers. The action decides if they are needed."""
    for field in fields:
        field.widget.attrs |= {"data-question": question, "data-answers": " ".join(answers)}
        vars(field)["is_conditional"] = True
