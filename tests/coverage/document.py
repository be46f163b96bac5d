"""The text of docs/coverage.md."""

from itertools import groupby

from portal.coverage.report import Status, count_by_text

MOST_NAMED = 3
WORDS = {
    Status.CARRIED_OUT: ("Carried out", "The product does it, and the tests named check that"),
    Status.JUDGED: ("Recorded for people to judge", "People decide, and the note says where in the product"),
    Status.OUTSIDE: ("Outside software", "It leaves a program nothing to do, or is no longer in force"),
    Status.NOT_BUILT: ("Not built", "Software could do it. The note says what is lacking"),
}
INTRODUCTION = """\
# Rule coverage

Every article of the five texts, and what Mezzanotte does about it. `make coverage` writes this page from the tests'
marks, so do not edit it: [Keeping the coverage](supervision/coverage.md) says how. The portal's **Rule coverage** page
has the same list, with a search and every test.

A paragraph has its own line where its status differs from its article's. MOT and ETFplus follow ExtraMOT's articles
where N2016 is silent. The subjects and statuses are model-labelled, and are no legal opinion.
"""


def _table(header, lines):
    return "\n".join(f"| {' | '.join(map(str, cells))} |" for cells in (header, ["---"] * len(header), *lines)) + "\n"


def _link(test):
    path, _, name = test.partition("::")
    return f"[`{name.replace('|', '/')}`](../{path})"


def _evidence(row):
    more = len(row.tests) - MOST_NAMED
    tests = ", ".join(map(_link, row.tests[:MOST_NAMED])) + (f" and {more} more" if more > 0 else "")
    return f"{row.note} {tests}".strip()


def as_markdown(texts, rows):
    counts = count_by_text(rows)
    totals = [[name, *(found[status] for status in Status)] for name, found in counts.items()]
    totals.append(["All", *(sum(found[status] for found in counts.values()) for status in Status)])
    gaps = [[row.article.citation, row.article.subject, row.note] for row in rows if row.status == Status.NOT_BUILT]
    parts = [
        INTRODUCTION,
        _table(["Status", "Means"], WORDS.values()),
        _table(["Text", *(WORDS[status][0] for status in Status)], totals),
        "## Not built\n",
        _table(["Article", "Subject", "What is lacking"], gaps),
    ]
    for name, of_text in groupby(rows, lambda row: row.article.text):
        parts.append(f"## {name}\n\n{texts.titles[name]}.\n")
        for chapter, found in groupby(of_text, lambda row: row.article.chapter):
            lines = [[row.article.number, row.article.subject, WORDS[row.status][0], _evidence(row)] for row in found]
            parts += [f"### {chapter}\n", _table(["Article", "Subject", "Status", "Notes and tests"], lines)]
    return "\n".join(parts)
