"""The fixture's cases are model-labelled. The others are worked by hand from each convention, in their comments."""

import json

import pytest

from tests.settlement.house import reason
from tests.support import FIXTURES

CASES = json.loads((FIXTURES / "settlement-calculators.json").read_text())


@pytest.fixture
def ask(venue, client):
    return lambda name, **query: client.get(f"/api/v1/calculators/{name}/", query)


@pytest.mark.rule("AIM 5010", "ExtraMOT 5010", "SeDeX 5010", "AIM Sec.502", "SeDeX Sec.503", "ExtraMOT Sec.508")
def test_the_worked_cases(ask, client):
    for case in CASES:
        answer = ask(case["calculator"], **case["query"]).json()
        assert {key: answer.get(key) for key in case["expect"]} == case["expect"], case
        assert "<dd>" in client.get(f"/calculators/{case['calculator']}/", case["query"]).text


@pytest.mark.rule("ExtraMOT 5011", "ExtraMOT 5012", "AIM 5011", "SeDeX 5011")
@pytest.mark.parametrize(
    ("market", "terms", "settles"),
    [
        # Thursday 26 November is Thanksgiving, and Monday 31 August a bank holiday in London.
        ("EXTRAMOT", {"trade_date": "2026-11-24", "currency": "USD"}, "2026-11-27"),
        ("EXTRAMOT", {"trade_date": "2026-11-24"}, "2026-11-26"),
        ("EXTRAMOT", {"trade_date": "2026-08-27", "currency": "GBP"}, "2026-09-01"),
        # 1 May closes TARGET, and 4 to 6 May close Tokyo.
        ("SEDEX", {"trade_date": "2026-04-30", "currency": "JPY"}, "2026-05-08"),
        ("AIM", {"trade_date": "2026-11-24", "currency": "USD"}, "2026-11-27"),
        ("MOT", {"trade_date": "2026-03-02", "days": 5}, "2026-03-09"),
    ],
)
def test_a_settlement_date_follows_the_currency_and_the_notice(ask, market, terms, settles):
    assert ask("settlement-date", market=market, **terms).json()["date"] == settles


@pytest.mark.rule("N2016 IA.8.6.2")
def test_an_open_end_fund_is_settled_in_cash_after_ten_days(ask):
    query = {"market": "ETFPLUS", "kind": "buy_in", "settlement_date": "2026-03-04"}
    assert ask("fail-timetable", **query, **{"class": "open_end_fund"}).json()["cash_settlement"] == "2026-03-18"
    assert ask("fail-timetable", **query, **{"class": "index_etf_1"}).json()["cash_settlement"] == "2026-04-17"


@pytest.mark.rule("SeDeX Sec.503.1", "AIM Sec.502.5")
def test_a_notice_has_a_first_moment_and_a_cut_off(ask):
    def timetable(at, market="SEDEX", **more):
        return ask("fail-timetable", market=market, kind="buy_in", settlement_date="2026-03-04", notice_at=at, **more)

    assert "from 9 Mar 2026, 10:00" in reason(timetable("2026-03-09T09:59:59"), "SeDeX Sec.503.1")
    moments = ("09T10:00:00", "09T18:00:00", "09T18:00:01", "14T11:00:00")
    assert [timetable(f"2026-03-{at}").json()["notice"][-2:] for at in moments] == ["09", "09", "10", "16"]
    reason(timetable("2026-03-20T17:00:00", "AIM", **{"class": "right"}), "AIM Sec.502.5")


@pytest.mark.parametrize(
    ("convention", "start", "end", "settles", "more", "per_100"),
    [
        # A short first period: 2.5 x 45 / 181, of the regular one from 1 January.
        ("ACT/ACT", "2026-03-01", "2026-07-01", "2026-04-15", {}, "0.62155"),
        # A long one: 2.5 x (47 / 184 + 31 / 181).
        ("ACT/ACT", "2025-11-15", "2026-07-01", "2026-02-01", {}, "1.06676"),
        # A short last one: 2.5 x 31 / 184, of the regular one to 1 January.
        ("ACT/ACT", "2026-07-01", "2026-09-15", "2026-08-01", {"is_last": True}, "0.42120"),
        # From a month's end to the next: 2.5 x 31 / 181.
        ("ACT/ACT", "2025-08-31", "2026-02-28", "2025-10-01", {}, "0.42818"),
        # Ex coupon, the seller owes the two days that are left: 2.5 x 2 / 181.
        ("ACT/ACT", "2026-01-01", "2026-07-01", "2026-06-29", {"is_ex": True}, "-0.02762"),
        ("ACT/365", "2026-01-01", "2026-07-01", "2026-03-15", {}, "1.00000"),
        # The 31st counts as the 30th in Europe, and as itself after a 15th in America.
        ("30E/360", "2026-01-15", "2026-07-15", "2026-03-31", {}, "1.04167"),
        ("30/360", "2026-01-15", "2026-07-15", "2026-03-31", {}, "1.05556"),
        ("ACT/360", "2026-01-01", "2026-07-01", "2026-01-01", {}, "0.00000"),
    ],
)
def test_accrued_interest_in_odd_periods(ask, convention, start, end, settles, more, per_100):
    query = {"convention": convention, "rate": "5", "frequency": 2, "period_start": start, "period_end": end}
    assert ask("accrued-interest", **query, settlement_date=settles, **more).json() == {"per_100": per_100}


def test_bad_questions_get_a_clear_error(ask):
    period = {"convention": "ACT/ACT", "rate": "5", "frequency": 2, "period_start": "2026-01-01"}
    assert ask("accrued-interest", **period, period_end="2026-07-01", settlement_date="2026-07-01").status_code == 400
    assert ask("settlement-date", market="AIM", trade_date="2026-03-02", **{"class": "bond"}).status_code == 400
    assert ask("settlement-date", market="AIM", trade_date="2026-03-01").status_code == 422
    assert (
        ask("fail-timetable", market="AIM", kind="buy_in", system="icsd", settlement_date="2026-03-04").status_code
        == 400
    )
