"""The articles of the five texts, read from their files in `texts/`. docs/supervision/coverage.md gives the format."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import msgspec

TEXTS = Path(__file__).parent / "texts"
# A file can only be `like` one before it.
FILES = ("aim", "sedex", "extramot", "aim-2009", "n2016")
# Each is the key that gives an article's status, and holds its note. With none of them, its tests must show it.
JUDGED, OUTSIDE, LACKS = "judged", "outside", "lacks"
NOTES = (JUDGED, OUTSIDE, LACKS, "note")
LETTER = re.compile(r"(?<=\d) ?[a-z]$")


class _Entry(msgspec.Struct, forbid_unknown_fields=True):
    like: str = ""
    subject: str = ""
    paragraphs: int | None = None
    judged: str = ""
    outside: str = ""
    lacks: str = ""
    note: str = ""


class _TextFile(msgspec.Struct, forbid_unknown_fields=True):
    name: str
    title: str
    chapters: dict[str, dict[str, _Entry]]


@dataclass(frozen=True)
class Article:
    """A rule, a section of guidance, or a paragraph whose status differs from theirs."""

    text: str
    chapter: str
    number: str
    subject: str
    paragraphs: int
    # The one of `NOTES` that its entry has, if any.
    key: str
    note: str

    @property
    def citation(self) -> str:
        return f"{self.text} {self.number}"


@dataclass(frozen=True)
class Texts:
    titles: dict[str, str]
    articles: dict[str, Article]

    def cited_by(self, citation: str) -> list[Article]:
        """Its article and, if that is listed too, its paragraph. Empty where no text has it."""
        citation = LETTER.sub("", citation)
        parent, _dot, paragraph = citation.rpartition(".")
        found = [self.articles[each] for each in (parent, citation) if each in self.articles]
        if parent in self.articles and paragraph not in map(str, range(1, found[0].paragraphs + 1)):
            return []
        return found


def _entries(file: _TextFile) -> Iterator[tuple[str, str, _Entry]]:
    return ((chapter, number, entry) for chapter, found in file.chapters.items() for number, entry in found.items())


def _article(text: str, chapter: str, number: str, entry: _Entry, earlier: dict[str, Article]) -> Article:
    blank = Article(text, chapter, number, "", 0, "", "")
    if entry.like and entry.like not in earlier:
        raise ValueError(f"{blank.citation} is like {entry.like}, which is not listed before it.")
    twin = earlier.get(entry.like, blank)
    notes = [(key, getattr(entry, key)) for key in NOTES if getattr(entry, key)] or [(twin.key, twin.note)]
    if len(notes) > 1 or not (entry.subject or twin.subject) or blank.citation in earlier:
        raise ValueError(f"{blank.citation} needs one entry, with a subject and at most one of: {', '.join(NOTES)}.")
    paragraphs = twin.paragraphs if entry.paragraphs is None else entry.paragraphs
    return Article(text, chapter, number, entry.subject or twin.subject, paragraphs, *notes[0])


def read_texts(paths: list[Path]) -> Texts:
    texts = Texts({}, {})
    for path in paths:
        try:
            file = msgspec.convert(tomllib.loads(path.read_text(encoding="utf-8")), _TextFile)
            for entry in _entries(file):
                article = _article(file.name, *entry, texts.articles)
                texts.articles[article.citation] = article
        except ValueError as error:
            raise ValueError(f"{path.name} is not a valid list of articles: {error}") from error
        texts.titles[file.name] = file.title
    return texts


@cache
def all_texts() -> Texts:
    return read_texts([TEXTS / f"{name}.toml" for name in FILES])
