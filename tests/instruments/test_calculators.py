"""Dates worked out by hand from the articles and the 2026 calendars, model-labelled."""

import json

import pytest

from tests.membership.desk import problems
from tests.support import reference_file


def ask(client, name, **query):
    return client.get(f"/api/v1/calculators/{name}/", query)


@pytest.mark.rule("AIM C021", "AIM C024", "AIM C030", "AIM C050", "SeDeX C050", "ExtraMOT C050")
@pytest.mark.parametrize("market", ["AIM", "SEDEX", "EXTRAMOT"])
@pytest.mark.parametrize(
    ("limit", "start", "day"),
    [
        ("written_brief", "2026-05-04", "2026-05-19"),
        # Three days in July, none in August, and twelve in September reach a Saturday.
        ("appeal", "2026-07-28", "2026-09-14"),
        ("sanction_decision", "2026-08-20", "2026-10-15"),
    ],
)
def test_disciplinary_limits_stand_still_in_august(venue, client, market, limit, start, day):
    assert ask(client, "deadline", market=market, limit=limit, start=start).json()["date"] == day


def test_the_reference_cases(venue, client):
    cases = json.loads(reference_file("../cases/calculators.json").read_text())
    cases = [case for case in cases if case["calculator"] in ("deadline", "delisting-date")]
    assert len(cases) >= 13
    for case in cases:
        assert ask(client, case["calculator"], **case["query"]).json()["date"] == case["expect"]["date"], case


@pytest.mark.parametrize(
    ("name", "query", "field"),
    [
        ("deadline", {"market": "AIM", "limit": "first_instrument_decision", "start": "2026-03-02"}, "limit"),
        ("deadline", {"market": "AIM", "limit": "appeal", "start": "9999-12-31"}, "start"),
        ("deadline", {"market": "NYSE", "limit": "appeal", "start": "2026-03-02"}, "market"),
        ("delisting-date", {"market": "SEDEX", "maturity": "2026-02-30"}, "maturity"),
        ("delisting-date", {"market": "SEDEX", "maturity": "2026-06-19", "when": "now"}, "when"),
    ],
)
def test_a_bad_question_is_told_its_field(venue, client, name, query, field):
    assert list(problems(ask(client, name, **query))) == [field]


def test_the_page_gives_the_same_answer(venue, client):
    page = client.get("/calculators/delisting-date/", {"market": "SEDEX", "maturity": "2026-06-19"}).text
    assert ("17 Jun 2026" in page, "SeDeX 240" in page) == (True, True)
