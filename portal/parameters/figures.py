"""A parameter's value as a form: one field for each figure, time and switch in it. Its names and shape stay."""

import json
import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from datetime import time
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from portal.templatetags.figures import exact
from portal.web.facts import in_words
from portal.web.forms import PriceField, QuantityField
from portal.web.parameter_labels import word

NUMBER, TIME = re.compile(r"\d+(\.\d+)?"), re.compile(r"\d\d:\d\d:\d\d")
# A row's name, although it may look like a figure.
NAMES = ("group",)
# A figure can grow this many times in one change, which keeps a slip from making a time limit endless.
MOST_TIMES = 1000


@dataclass(frozen=True)
class Figure:
    path: tuple[str | int, ...]
    label: str
    value: bool | int | str

    @property
    def name(self) -> str:
        return "_".join(["value", *map(str, self.path)])

    @property
    def words(self) -> str:
        return exact(self.value) if isinstance(self.value, str) else in_words(self.value)


def plain(value: Any) -> Any:
    """As JSON stores it, with times as text."""
    return json.loads(json.dumps(value, default=str))


def _is_figure(key: object, value: object) -> bool:
    is_text = isinstance(value, str) and bool(NUMBER.fullmatch(value) or TIME.fullmatch(value))
    return key not in NAMES and (is_text or isinstance(value, int))


def _row_name(row: object, index: int) -> str:
    first = next(iter(row.items())) if isinstance(row, dict) else None
    if first is None or _is_figure(*first):
        return _("Row %(number)d") % {"number": index + 1}
    return f"{word(first[0])} {first[1]}" if first[0] in NAMES else word(str(first[1]))


def figures_of(value: Any, path: tuple[str | int, ...] = (), labels: tuple[str, ...] = ()) -> Iterator[Figure]:
    if isinstance(value, dict):
        for key, part in value.items():
            yield from figures_of(part, (*path, key), (*labels, word(key)))
    elif isinstance(value, list):
        for index, row in enumerate(value):
            yield from figures_of(row, (*path, index), (*labels, _row_name(row, index)) if len(value) > 1 else labels)
    elif _is_figure(path[-1] if path else "", value):
        yield Figure(path, ": ".join(labels) or _("Value"), value)


def field_for(figure: Figure) -> forms.Field:
    label, value = figure.label, figure.value
    if isinstance(value, bool):
        return forms.BooleanField(label=label, initial=value, required=False)
    if isinstance(value, int):
        return QuantityField(label=label, initial=value, min_value=0, max_value=max(value * MOST_TIMES, _room(figure)))
    if TIME.fullmatch(value):
        return forms.TimeField(label=label, initial=value[:5], widget=forms.TimeInput({"type": "time"}))
    return PriceField(label=label, initial=value, min_value=0)


def _room(figure: Figure) -> int:
    """For a figure that is zero now."""
    return 10**9 if not figure.value and not re.search("days|months", figure.name) else MOST_TIMES


def _stored(figure: Figure, answer: Any) -> Any:
    if isinstance(answer, Decimal):
        return figure.value if answer == Decimal(figure.value) else f"{answer:f}"
    return f"{answer:%H:%M}:00" if isinstance(answer, time) else answer


def with_answers(value: Any, answers: Mapping[str, Any], prefix: str = "") -> Any:
    holder = [deepcopy(value)]
    for figure in figures_of(value):
        *route, last = (0, *figure.path)
        part: Any = holder
        for step in route:
            part = part[step]
        part[last] = _stored(figure, answers[prefix + figure.name])
    return holder[0]


def differences(before: Any, after: Any) -> list[list[str]]:
    """The label of each changed figure or list of names, with its old and new value in words."""
    lists = [
        [word(key), *(" → ".join(map(word, names)) or _("None") for names in (old, after[key]))]
        for key, old in (before.items() if isinstance(before, dict) else ())
        if isinstance(old, list) and old != after[key] and not any(figures_of(old))
    ]
    pairs = zip(figures_of(before), figures_of(after), strict=True)
    return lists + [[old.label, old.words, new.words] for old, new in pairs if old.value != new.value]
