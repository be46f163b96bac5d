"""A record's fields in words, for pages, Notices and letters."""

from collections.abc import Iterator

from django import forms
from django.db.models import Model
from django.utils.text import capfirst

from portal.files.uploads import Upload
from portal.language.values import in_words as in_words
from portal.web.forms import applies


def label_of(model: type[Model], name: str) -> str:
    return str(capfirst(getattr(model._meta.get_field(name), "verbose_name", name)))


def field_in_words(record: Model, name: str) -> str:
    display = getattr(record, f"get_{name}_display", None)
    return in_words(display() if display else getattr(record, name))


def facts_of(record: Model, *names: str) -> list[tuple[str, str]]:
    """The label and the words of each of these fields that has a value."""
    return [(label_of(type(record), name), words) for name in names if (words := field_in_words(record, name))]


def answers_in_words(form: forms.BaseForm) -> Iterator[tuple[str, str]]:
    """Of a valid form: each question that its page showed, with its answer."""
    for name, field in form.fields.items():
        if applies(form, name):
            value = form.cleaned_data.get(name)
            words = dict(field.choices) if type(field) in (forms.ChoiceField, forms.MultipleChoiceField) else {}  # type: ignore[attr-defined]
            given = [words.get(each, each) for each in value] if isinstance(value, list) else words.get(value, value)
            yield str(field.label), value.name if isinstance(value, Upload) else in_words(given)
