"""The check that `make lint` runs, on a small text and a small suite of their own."""

import json
import subprocess
import sys

import pytest

from portal.coverage.articles import read_texts
from portal.coverage.report import problems_of, rows_of
from tests.coverage.generate import update
from tests.coverage.marks import mark_of
from tests.support import ROOT, user_environment

TEXT = """
name = "AIM"
title = "A fictional text"
[chapters.Orders]
1 = { subject = "Ticks", paragraphs = 3, note = "In euro." }
"1.2" = { subject = "Ticks in yen", lacks = "There is no table." }
2 = { subject = "Good conduct", outside = "A principle." }
3 = { subject = "Adequate staff", judged = "On the checklist." }
4 = { like = "AIM 3" }
"""
SUITE = """
import pytest
pytestmark = pytest.mark.rule("AIM 1")

@pytest.mark.parametrize("case", [1, pytest.param(2, marks=pytest.mark.rule("AIM 2", "AIM 3"))])
def test_cases(case):
    raise SystemExit("It must not run.")

@pytest.mark.skip
@pytest.mark.rule("AIM 4")
def test_skipped(): ...
"""
MARKS = {
    "AIM 1.1": ["t.py::test_wide"],
    "AIM 1.2 a": ["t.py::test_wide", "t.py::test_yen"],
    "AIM 3": ["t.py::test_wide"],
}


@pytest.fixture
def texts_with(tmp_path):
    def read(more=""):
        (tmp_path / "text.toml").write_text(TEXT + more)
        return read_texts([tmp_path / "text.toml"])

    return read


def test_a_paragraphs_mark_counts_for_its_article_and_no_mark_overrides_a_declared_status(texts_with):
    assert [(row.article.number, row.status, row.note, row.tests) for row in rows_of(texts_with(), MARKS)] == [
        ("1", "carried_out", "In euro.", ("t.py::test_yen", "t.py::test_wide")),
        ("1.2", "not_built", "There is no table.", ("t.py::test_yen", "t.py::test_wide")),
        ("2", "outside", "A principle.", ()),
        ("3", "judged", "On the checklist.", ("t.py::test_wide",)),
        ("4", "judged", "On the checklist.", ()),
    ]
    assert problems_of(texts_with(), MARKS) == []


@pytest.mark.parametrize("mark", ["AIM 5", "AIM 1.4", "AIM 1.0", "AIM 3.1", "AIM 1.2.1", "SeDeX 1", "AIM", ""])
def test_a_mark_that_no_text_has_is_a_problem(texts_with, mark):
    assert problems_of(texts_with(), MARKS | {mark: ["t.py::test_odd"]}) == [
        f"{mark} is in no text, but t.py::test_odd is marked with it."
    ]


def test_an_article_with_no_status_is_a_problem_and_is_never_shown_as_carried_out(texts_with):
    texts = texts_with('"1.3" = { subject = "Ticks in pounds" }')
    marks = {"AIM 1": ["t.py::test_ticks"], "AIM 2": ["t.py::test_odd"]}
    assert problems_of(texts, marks) == [
        "AIM 2 is listed as outside software, but t.py::test_odd is marked with it.",
        "AIM 1.3 has no status: mark its test, or give its entry one.",
    ]
    assert rows_of(texts, marks)[-1].status == "not_built"


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('5 = { like = "AIM 6" }', "not listed before it"),
        ('5 = { subject = "A", judged = "B", lacks = "C" }', "at most one"),
        ('5 = { outside = "B" }', "with a subject"),
        ('5 = { subject = "A", outsde = "B" }', "unknown field"),
        ('[chapters.Again]\n1 = { subject = "A" }', "needs one entry"),
        ("5 = {", "line"),
    ],
)
def test_a_bad_entry_names_its_file_and_its_fault(texts_with, entry, cause):
    with pytest.raises(ValueError, match=f"text.toml .*({cause}|end of document)"):
        texts_with(entry)


def test_the_check_fails_until_both_files_are_written_again_and_writes_nothing(texts_with, tmp_path):
    files = {"marks_file": tmp_path / "marks.json", "document": tmp_path / "coverage.md"}

    def stale(texts, marks):
        return [problem.split()[0] for problem in update(texts, marks, **files, only_check=True)]

    assert stale(texts_with(), MARKS) == ["marks.json", "coverage.md"]
    assert (update(texts_with(), MARKS, **files), stale(texts_with(), MARKS)) == ([], [])
    assert stale(texts_with(), MARKS | {"AIM 4": ["t.py::test_new"]}) == ["marks.json", "coverage.md"]
    assert stale(texts_with('5 = { like = "AIM 2" }'), MARKS) == ["coverage.md"]
    assert json.loads(files["marks_file"].read_text()) == MARKS
    page = files["document"].read_text()
    assert "| 1 | Ticks | Carried out | In euro. [`test_yen`](../t.py), [`test_wide`](../t.py) |" in page
    assert ("| AIM | 1 | 2 | 1 | 1 |" in page, "| AIM 1.2 | Ticks in yen | There is no table. |" in page) == (
        True,
        True,
    )


def test_marks_are_collected_from_modules_and_parameters_and_not_from_a_skipped_test(tmp_path):
    (tmp_path / "test_suite.py").write_text(SUITE)
    script = "from tests.coverage.generate import *; print(json.dumps(collect_marks(*sys.argv[1:])))"
    environment = user_environment(PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")

    def collect():
        command = [sys.executable, "-c", script, tmp_path, f"--rootdir={tmp_path}"]
        return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)

    own = ["test_suite.py::test_cases[2]"]
    assert json.loads(collect().stdout) == {"AIM 1": ["test_suite.py::test_cases"], "AIM 2": own, "AIM 3": own}
    (tmp_path / "test_broken.py").write_text("import nothing_of_that_name")
    assert "could not be collected" in collect().stderr


def test_a_worked_cases_rules_become_its_mark():
    assert mark_of("AIM 2023a Sec.204.3 2021-2023; AIM-2009 Art.4").args == (
        "AIM 2023a",
        "AIM Sec.204.3",
        "AIM-2009 Art.4",
    )
