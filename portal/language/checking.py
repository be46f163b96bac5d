"""Keeps a catalogue equal to the messages that are shown, and finds what is wrong with one."""

import re
from collections.abc import Iterable, Iterator

import polib

from portal.language.extracting import Message

# Of Python's two ways to format, and HTML's tags. A lone % counts, since it would break the formatting.
MARKS = re.compile(r"%\(\w+\)[-#0-9.]*[a-z]|%[%sd]|\{\w*\}|</?\w+[^>]*>")


def _message(entry: polib.POEntry) -> Message:
    return Message(entry.msgid, entry.msgctxt or "", entry.msgid_plural)


def _marks(text: str, *, is_formatted: bool) -> list[str]:
    stray = ["%"] if is_formatted and "%" in MARKS.sub("", text) else []
    return sorted({*MARKS.findall(text), *stray})


def _fault(entry: polib.POEntry) -> str:
    if entry.fuzzy:
        return "is fuzzy"
    pairs = [(entry.msgid, entry.msgstr)]
    if entry.msgid_plural:
        pairs = [
            (text, entry.msgstr_plural.get(form, "")) for form, text in enumerate([entry.msgid, entry.msgid_plural])
        ]
    for source, translated in pairs:
        is_formatted = "%(" in source
        if not translated.strip():
            return "has no translation"
        if (found := _marks(translated, is_formatted=is_formatted)) != (
            due := _marks(source, is_formatted=is_formatted)
        ):
            return f"has the placeholders {found}, and needs {due}"
    return ""


def problems(catalogue: polib.POFile, messages: Iterable[Message]) -> Iterator[str]:
    shown = set(messages)
    for missing in sorted(shown - {_message(entry) for entry in catalogue if not entry.obsolete}):
        yield f"{missing.text!r} has no translation"
    for entry in catalogue:
        if entry.obsolete or _message(entry) not in shown:
            yield f"{entry.msgid!r} is no longer shown"
        elif fault := _fault(entry):
            yield f"{entry.msgid!r} {fault}"


def update(catalogue: polib.POFile, messages: Iterable[Message]) -> None:
    """Adds an empty entry for each new message, and drops the rest. Sorted, so that two changes seldom meet."""
    known = {_message(entry): entry for entry in catalogue if not entry.obsolete}
    catalogue[:] = [known.get(each) or _blank(each) for each in sorted(set(messages))]


def _blank(message: Message) -> polib.POEntry:
    forms = {0: "", 1: ""} if message.plural else {}
    return polib.POEntry(
        msgid=message.text, msgctxt=message.context or None, msgid_plural=message.plural, msgstr_plural=forms
    )
