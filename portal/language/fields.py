"""Columns that keep a phrase: its English, then each translation that differs, after a record separator.

So a search finds a row in any language, rows sort by their English, and plain text is a valid value.
"""

from typing import Any

from django.db import models
from django.db.models import lookups
from django.utils.functional import Promise

from portal.language.phrases import Phrase, worded

SEPARATOR = "\x1e"


def packed(value: Any) -> Any:
    if isinstance(value, Promise):
        value = worded(str, value)
    if isinstance(value, str):
        versions = value.versions if isinstance(value, Phrase) and len(set(value.versions)) > 1 else [value]
        # Nobody may type a text that shows each reader something else.
        return SEPARATOR.join(each.replace(SEPARATOR, " ") for each in versions)
    if isinstance(value, dict):
        return {key: packed(each) for key, each in value.items()}
    return [packed(each) for each in value] if isinstance(value, list | tuple) else value


def unpacked(value: Any) -> Any:
    if isinstance(value, str):
        return Phrase.of(value.split(SEPARATOR)) if SEPARATOR in value else value
    if isinstance(value, dict):
        return {key: unpacked(each) for key, each in value.items()}
    return [unpacked(each) for each in value] if isinstance(value, list) else value


class PhraseField(models.TextField[Any, str]):
    def get_prep_value(self, value: Any) -> Any:
        return super().get_prep_value(packed(value))

    def from_db_value(self, value: str | None, expression: Any, connection: Any) -> Any:
        return unpacked(value)


@PhraseField.register_lookup
class _IsInEnglish(lookups.Exact[Any]):
    def process_lhs(self, compiler: Any, connection: Any, lhs: Any = None) -> Any:
        sql, params = super().process_lhs(compiler, connection, lhs)
        return f"split_part({sql}, chr({ord(SEPARATOR)}), 1)", params

    def get_prep_lookup(self) -> Any:
        value = super().get_prep_lookup()
        return value.partition(SEPARATOR)[0] if isinstance(value, str) else value


class PhrasesField(models.JSONField):
    """Lists and dictionaries in which any text may be a phrase."""

    def get_prep_value(self, value: Any) -> Any:
        return super().get_prep_value(packed(value))

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        return unpacked(super().from_db_value(value, expression, connection))
