"""Text that is kept, or sent to someone else, is worded in every language at once. Its reader's is chosen later."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import is_dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any, ParamSpec, TypeVar, overload

from django.conf import settings
from django.utils import translation
from django.utils.functional import Promise
from django_stubs_ext import StrOrPromise, StrPromise

from portal.language.values import in_words

P = ParamSpec("P")
T = TypeVar("T")
# Stored phrases are in this order, so a new language goes last.
CODES = [code for code, _name in settings.LANGUAGES]
ENGLISH = CODES[0]


class Phrase(str):
    """`str()`, a template and an f-string give the active language. To whatever knows no better, it is the English."""

    versions: tuple[str, ...]

    @classmethod
    def of(cls, versions: Sequence[str]) -> Phrase:
        made = cls(versions[0])
        made.versions = tuple(versions)
        return made

    def said_in(self, code: str | None) -> str:
        index = CODES.index(code) if code in CODES else 0
        return self.versions[index if index < len(self.versions) else 0]

    def __str__(self) -> str:
        return self.said_in(translation.get_language())

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)

    def __mod__(self, facts: Mapping[str, object]) -> Phrase:
        """Give dates and prices as they are, since each language writes them in its own way."""
        return worded(lambda: str(self) % {name: _written(fact) for name, fact in facts.items()})

    def __add__(self, other: str) -> Phrase:
        return worded(lambda: f"{self}{other}")

    def __radd__(self, other: str) -> Phrase:
        return worded(lambda: f"{other}{self}")


# What may be kept or sent. A plain `str` is not, for it may be in the language of whoever acted.
Wording = Phrase | StrPromise


def _written(fact: object) -> object:
    return in_words(fact) if isinstance(fact, date | Decimal) else fact


@contextmanager
def in_english() -> Iterator[None]:
    """For what is hashed, or read by programs. It also decorates a function."""
    with translation.override(ENGLISH):
        yield


def in_each_language(make: Callable[[], T]) -> list[T]:
    found = []
    for code in CODES:
        with translation.override(code):
            found.append(make())
    return found


def as_read(value: Any) -> Any:
    """The same lists, tuples, dictionaries and dataclasses, with all their text in the active language."""
    if isinstance(value, str | Promise):
        return str(value)
    if isinstance(value, dict):
        return {key: as_read(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(as_read, value))
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **as_read(vars(value)))
    return value


def _merged(versions: Sequence[Any]) -> Any:
    first = versions[0]
    if isinstance(first, str):
        # An annex can have a million cells, most of them the same in every language.
        return Phrase.of(versions) if len(set(versions)) > 1 else first
    if isinstance(first, dict):
        return {key: _merged([each[key] for each in versions]) for key in first}
    if isinstance(first, list | tuple):
        return type(first)(_merged(parts) for parts in zip(*versions, strict=True))
    if is_dataclass(first) and not isinstance(first, type):
        return replace(first, **_merged([vars(each) for each in versions]))
    return first


@overload
def worded(say: Callable[P, StrOrPromise], /, *args: P.args, **kwargs: P.kwargs) -> Phrase: ...
@overload
def worded(say: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T: ...
def worded(say: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    """What a function says in each language. It runs once for each, so it must change nothing.

    If it gives lists, tuples, dictionaries or dataclasses, each text in them is a phrase.
    """
    versions = in_each_language(lambda: as_read(say(*args, **kwargs)))
    return Phrase.of(versions) if isinstance(versions[0], str) else _merged(versions)


def phrase(message: str) -> Phrase:
    """Marks a message for translation, as `gettext` does."""
    return worded(translation.gettext, message)


def nphrase(singular: str, plural: str, count: int) -> Phrase:
    return worded(translation.ngettext, singular, plural, count)


def compose(pattern: str, *parts: object) -> Phrase:
    """`str.format` in each language, for a pattern with no words of its own."""
    return worded(lambda: pattern.format(*map(_written, parts)).strip())


def verbatim(text: str) -> Phrase:
    """What a person typed, or a name, which is the same in every language."""
    return text if isinstance(text, Phrase) else Phrase.of([text])


def joined(separator: str, parts: Sequence[object]) -> Phrase:
    """Empty parts are left out."""
    return worded(lambda: separator.join(str(_written(each)) for each in parts if each))


def english(text: str) -> str:
    """As plain text, for a program or a form's value."""
    return verbatim(text).said_in(ENGLISH)


def for_reader(text: Wording, language: str) -> str:
    """A person who has chosen no language reads English."""
    if isinstance(text, Phrase):
        return text.said_in(language)
    with translation.override(language or ENGLISH):
        return str(text)


def in_all(text: Wording, separator: str) -> str:
    """For someone whose language is not known."""
    return separator.join(dict.fromkeys(for_reader(text, code) for code in CODES))
