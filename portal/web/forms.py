"""What all forms share: how they are drawn, and fields that read what people type."""

import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Any, NamedTuple, cast

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import URLValidator
from django.db.models import QuerySet
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.language.typed import plain_price, plain_quantity, to_type

LARGEST_QUANTITY = 10**15


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class TextField(forms.CharField):
    def __init__(self, *, max_length: int = 4000, **options: Any) -> None:
        super().__init__(max_length=max_length, widget=forms.Textarea({"rows": 3}), **options)


class DateField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    input_formats = ["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y", "%d %b %Y", "%d %B %Y"]

    def to_python(self, value: Any) -> Any:
        return super().to_python(re.sub(r"\s*([-/.])\s*", r"\1", value) if isinstance(value, str) else value)


class MomentField(forms.DateTimeField):
    widget = forms.DateTimeInput({"type": "datetime-local", "step": "1"}, format="%Y-%m-%dT%H:%M:%S")

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not 1970 < value.year < 9000:
            raise ValidationError(self.error_messages["invalid"], code="invalid")


class UrlField(forms.URLField):
    default_validators = [URLValidator(["https", "http"])]

    def __init__(self, **options: Any) -> None:
        options.setdefault("max_length", 200)
        super().__init__(assume_scheme="https", **options)


class QuantityField(forms.IntegerField):
    widget = forms.TextInput({"inputmode": "numeric", "autocomplete": "off"})

    def __init__(self, *, max_value: int = LARGEST_QUANTITY, **options: Any) -> None:
        super().__init__(max_value=max_value, **options)

    def to_python(self, value: Any) -> int | None:
        value = plain_quantity(value) if isinstance(value, str) else value
        # Django reads "1.000" as one, and an Italian means a thousand.
        if isinstance(value, str) and value.strip() and not re.fullmatch(r"[-+]?\d+", value.strip()):
            raise ValidationError(_("Enter a whole number with no separators, such as 1000."), code="invalid")
        return super().to_python(value)


class _AsTyped(NamedTuple):
    text: str


class PriceField(forms.DecimalField):
    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})
    default_error_messages = {"invalid": _("Enter a price with a decimal point and no separators, such as 10.25.")}

    def __init__(self, *, decimal_places: int = 6, **options: Any) -> None:
        super().__init__(max_digits=9 + decimal_places, decimal_places=decimal_places, **options)

    def to_python(self, value: Any) -> Any:
        return super().to_python(plain_price(value) if isinstance(value, str) else value)

    def bound_data(self, data: Any, initial: Any) -> Any:
        return _AsTyped(data) if isinstance(data, str) and not self.disabled else super().bound_data(data, initial)

    def prepare_value(self, value: Any) -> Any:
        """What was typed comes back untouched. A starting value is a number, or text with a decimal point."""
        if isinstance(value, Decimal):
            return to_type(value.normalize())
        if isinstance(value, _AsTyped):
            return value.text
        return to_type(Decimal(value)) if isinstance(value, str) and re.fullmatch(r"-?\d+\.\d+", value) else value


class ConfirmForm(forms.Form):
    """For an action that asks nothing but a second look."""


class ReasonForm(forms.Form):
    reason = TextField(label=_("Reason"))


def statement(label: StrOrPromise, *, required: bool = True) -> forms.BooleanField:
    """A box that a person ticks to declare something."""
    return forms.BooleanField(
        label=label, required=required, error_messages={"required": _("Tick the box to declare this.")}
    )


def yes_or_no(label: StrOrPromise, *, required: bool = True) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label, choices=[("yes", _("Yes")), ("no", _("No"))], widget=forms.RadioSelect, required=required
    )


def applies(form: forms.BaseForm, name: str) -> bool:
    """Whether the page showed a field, given the answers that its conditions look at."""
    question, answers = (form.fields[name].widget.attrs.get(key) for key in ("data-question", "data-answers"))
    if not question:
        return True
    given = form.cleaned_data.get(question)
    chosen = {str(getattr(each, "pk", each)) for each in (given if isinstance(given, list) else [given])}
    return applies(form, question) and not chosen.isdisjoint(str(answers).split())


class ConditionalForm(forms.Form):
    """A field that `show_only_when` hides is dropped, and one that it shows is needed, unless it is in `optional`."""

    optional: Collection[str] = ()

    def clean(self) -> dict[str, Any] | None:
        settle_conditions(self, self.optional)
        return self.cleaned_data


def settle_conditions(form: forms.BaseForm, optional: Collection[str] = ()) -> None:
    for name, field in form.fields.items():
        if not getattr(field, "is_conditional", False):
            continue
        value = form.cleaned_data.get(name)
        if not applies(form, name):
            form.errors.pop(name, None)
            form.cleaned_data[name] = field.to_python(None)
        elif name not in optional and name not in form.errors and (value is False or value in field.empty_values):
            form.add_error(name, field.error_messages["required"])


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
