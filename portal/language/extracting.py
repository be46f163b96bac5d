"""Finds each message that the code, the templates and the data files show."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from django.utils.translation.template import templatize

from portal.coverage.articles import all_texts
from portal.coverage.report import UNPROVEN
from portal.rulebook.markets import all_markets

PACKAGES = ("portal", "membership", "instruments", "trading", "settlement")
SINGULAR = ("_", "gettext", "gettext_lazy", "gettext_noop", "phrase")
PLURAL = ("ngettext", "ngettext_lazy", "nphrase")
# What each function's first arguments are.
MARKERS = (
    dict.fromkeys(SINGULAR, ("text",))
    | dict.fromkeys(PLURAL, ("text", "plural"))
    | dict.fromkeys(("pgettext", "pgettext_lazy"), ("context", "text"))
    | dict.fromkeys(("npgettext", "npgettext_lazy"), ("context", "text", "plural"))
)
STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
# In what Django makes of a template.
CALL = re.compile(rf"\b(?:n?p?gettext|_)\({STRING}(?:, {STRING})*")
# A source that has none is a bare citation, the same in every language.
WORD = re.compile(r"[a-z]{6}")


class Message(NamedTuple):
    text: str
    context: str = ""
    plural: str = ""


def in_code(source: str) -> Iterator[Message]:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and (parts := MARKERS.get(getattr(node.func, "id", ""))):
            given = [each.value for each in node.args[: len(parts)] if isinstance(each, ast.Constant)]
            if len(given) == len(parts):
                yield Message(**dict(zip(parts, map(str, given), strict=True)))


def in_template(source: str) -> Iterator[Message]:
    for call in CALL.findall(templatize(source)):
        yield from in_code(f"{call})")


def in_data() -> Iterator[Message]:
    """The words of the markets' files are names, which `web/vocabulary.py` words. Only their sources are sentences."""
    texts = all_texts()
    found = [UNPROVEN, *texts.titles.values()]
    found += [each for article in texts.articles.values() for each in (article.chapter, article.subject, article.note)]
    for market in all_markets().values():
        found += [
            version.source
            for versions in market.parameters.values()
            for version in versions
            if WORD.search(version.source)
        ]
    return (Message(text) for text in found if text)


def all_messages(root: Path) -> Iterator[Message]:
    for path in sorted(path for package in PACKAGES for path in (root / package).rglob("*.py")):
        source = path.read_text(encoding="utf-8")
        if "gettext" in source or "phrase" in source:
            yield from in_code(source)
    for path in sorted((root / "templates").rglob("*.*")):
        yield from in_template(path.read_text(encoding="utf-8"))
    yield from in_data()
