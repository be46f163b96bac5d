"""Writes the marks that the coverage page reads, and docs/coverage.md. With --check, it only compares them."""

import argparse
import contextlib
import io
import json
import sys
from collections import defaultdict

import pytest

from portal.coverage.articles import all_texts
from portal.coverage.report import MARKS, problems_of, rows_of
from tests.coverage.document import as_markdown
from tests.support import ROOT

DOCUMENT = ROOT / "docs" / "coverage.md"


class Collector:
    def __init__(self):
        self.marks = defaultdict(set)

    def pytest_collection_finish(self, session):
        for item in session.items:
            if item.get_closest_marker("skip") or item.get_closest_marker("xfail"):
                continue
            of_its_case = item.callspec.marks if hasattr(item, "callspec") else []
            for mark in item.iter_markers("rule"):
                is_own = any(mark is each for each in of_its_case)
                for citation in mark.args:
                    self.marks[citation].add(item.nodeid if is_own else item.nodeid.partition("[")[0])


def collect_marks(*arguments):
    """The tests that bear each mark. One case of a test is named only for a mark of its own. No test is run."""
    collector, output = Collector(), io.StringIO()
    # Rewriting each assertion is most of the cost of collecting.
    quick = ["--collect-only", "-qq", "--assert=plain", "-p", "no:cacheprovider"]
    with contextlib.redirect_stdout(output):
        status = pytest.main([*quick, *map(str, arguments)], plugins=[collector])
    if status != pytest.ExitCode.OK:
        sys.exit(f"{output.getvalue()}\nThe tests could not be collected, so nothing was written.")
    return {citation: sorted(names) for citation, names in sorted(collector.marks.items())}


def update(texts, marks, *, marks_file=MARKS, document=DOCUMENT, only_check=False):
    """Gives the problems. The files are written in spite of them."""
    problems = problems_of(texts, marks)
    contents = {marks_file: json.dumps(marks, indent=0) + "\n", document: as_markdown(texts, rows_of(texts, marks))}
    for path, content in contents.items():
        if not only_check:
            path.write_text(content, encoding="utf-8")
        elif not path.exists() or path.read_text(encoding="utf-8") != content:
            problems.append(f"{path.name} is out of date: run `make coverage`.")
    return problems


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    only_check = parser.parse_args().check
    sys.exit("\n".join(update(all_texts(), collect_marks(ROOT / "tests"), only_check=only_check)) or None)
