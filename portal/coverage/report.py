"""Each article's status, from its entry and from the tests' marks."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from django.db.models import TextChoices
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from portal.coverage.articles import JUDGED, LACKS, OUTSIDE, Article, Texts, all_texts

# Generated from the tests, since an installed venue has none. It gives the tests that bear each mark.
MARKS = Path(__file__).parent / "marks.json"
Marks = Mapping[str, Sequence[str]]
UNPROVEN = "No test shows that it is carried out."


class Status(TextChoices):
    CARRIED_OUT = "carried_out", _("Carried out")
    JUDGED = "judged", _("Recorded for people to judge")
    OUTSIDE = "outside", _("Outside software")
    NOT_BUILT = "not_built", _("Not built")


DECLARED = {JUDGED: Status.JUDGED, OUTSIDE: Status.OUTSIDE, LACKS: Status.NOT_BUILT}
TONES = {Status.CARRIED_OUT: "good", Status.JUDGED: "info", Status.OUTSIDE: "quiet", Status.NOT_BUILT: "warn"}


@dataclass(frozen=True)
class Row:
    article: Article
    # Those with the fewest other marks come first, being the most particular.
    tests: tuple[str, ...]

    @property
    def is_unproven(self) -> bool:
        return self.article.key not in DECLARED and not self.tests

    @property
    def status(self) -> Status:
        """A declared status stands, whatever tests bear the article's number."""
        return DECLARED.get(self.article.key, Status.NOT_BUILT if self.is_unproven else Status.CARRIED_OUT)

    @property
    def note(self) -> str:
        """In English, for the docs, which are written with no settings."""
        return UNPROVEN if self.is_unproven else self.article.note

    @property
    def shown_note(self) -> str:
        return self.note and gettext(self.note)

    @property
    def subject(self) -> str:
        return gettext(self.article.subject)

    @property
    def chapter(self) -> str:
        return gettext(self.article.chapter)

    @property
    def tone(self) -> str:
        return TONES[self.status]


def rows_of(texts: Texts, marks: Marks) -> list[Row]:
    tests: dict[str, set[str]] = defaultdict(set)
    for mark, names in marks.items():
        for article in texts.cited_by(mark):
            tests[article.citation].update(names)
    breadth = Counter(name for names in marks.values() for name in names)
    return [
        Row(article, tuple(sorted(tests[citation], key=lambda name: (breadth[name], name))))
        for citation, article in texts.articles.items()
    ]


def problems_of(texts: Texts, marks: Marks) -> list[str]:
    problems = []
    for mark, names in marks.items():
        cited = texts.cited_by(mark)
        if not cited:
            problems.append(f"{mark} is in no text, but {names[0]} is marked with it.")
        elif cited[-1].key == OUTSIDE:
            problems.append(f"{mark} is listed as outside software, but {names[0]} is marked with it.")
    unproven = (row.article.citation for row in rows_of(texts, marks) if row.is_unproven)
    return problems + [f"{each} has no status: mark its test, or give its entry one." for each in unproven]


def count_by_text(rows: Iterable[Row]) -> dict[str, Counter[Status]]:
    counts: dict[str, Counter[Status]] = defaultdict(Counter)
    for row in rows:
        counts[row.article.text][row.status] += 1
    return dict(counts)


@cache
def all_rows() -> list[Row]:
    return rows_of(all_texts(), json.loads(MARKS.read_text(encoding="utf-8")))
