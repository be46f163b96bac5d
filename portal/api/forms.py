"""Lets a route check its body with the same form as the page, so that the two cannot differ."""

from collections.abc import Callable, Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from rest_framework import serializers

from portal.language.typed import from_program

LISTS = (forms.MultipleChoiceField, forms.ModelMultipleChoiceField)
# The first that fits describes a field. Any other is text.
DESCRIPTIONS: list[tuple[Any, Any]] = [
    (forms.BooleanField, serializers.BooleanField),
    (forms.FileField, serializers.FileField),
    (forms.DateField, serializers.DateField),
    (forms.DecimalField, serializers.CharField),
    (forms.IntegerField, serializers.IntegerField),
    (LISTS, lambda **options: serializers.ListField(child=serializers.CharField(), **options)),
]


def _problem(field: forms.Field | None, value: object, names: str) -> str:
    if field is None or isinstance(field, forms.FileField):
        return _("Unknown field. The fields are: %(names)s.") % {"names": names}
    if isinstance(field, forms.BooleanField):
        return "" if isinstance(value, bool) else _("Give true or false.")
    if isinstance(field, LISTS) != isinstance(value, list):
        return _("Give a list.") if isinstance(field, LISTS) else _("Give one value.")
    for each in value if isinstance(value, list) else [value]:
        if isinstance(each, dict | list | bool):
            return _("Give text or a number.")
        if isinstance(each, str) and each != each.encode(errors="ignore").decode():
            return _("It holds a character that is not valid Unicode.")
    return ""


def _as_typed(value: object) -> object:
    if isinstance(value, list):
        return [_as_typed(each) for each in value]
    return value if isinstance(value, bool) else "" if value is None else str(value)


@from_program()
def bind(form_class: Callable[..., forms.BaseForm], body: object, **options: Any) -> Any:
    """The valid form. A field that the body leaves out keeps the value that the page would start with."""
    if not isinstance(body, Mapping):
        raise ValidationError(_("The body must be a JSON object."))
    blank = form_class(**options)
    names = ", ".join(name for name, field in blank.fields.items() if not isinstance(field, forms.FileField))
    problems = {ascii(name)[1:-1]: _problem(blank.fields.get(name), value, names) for name, value in body.items()}
    if any(problems.values()):
        raise ValidationError({name: problem for name, problem in list(problems.items())[:20] if problem})
    starting = {field.name: field.value() for field in blank}
    form = form_class({name: _as_typed(value) for name, value in (starting | dict(body)).items()}, **options)
    if not form.is_valid():
        raise ValidationError(form.errors.as_data())
    return form


def described(
    name: str, fields: Mapping[str, forms.Field], *, with_files: bool = False
) -> type[serializers.Serializer[Any]]:
    """A form's fields as a serializer, for the API's description alone."""
    found = {
        key: next((drf for kind, drf in DESCRIPTIONS if isinstance(field, kind)), serializers.CharField)(
            required=False, help_text=field.label
        )
        for key, field in fields.items()
        if with_files or not isinstance(field, forms.FileField)
    }
    return type(f"{name}Serializer", (serializers.Serializer,), found)
