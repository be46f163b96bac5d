"""The cases are worked out from the articles' tables, and model-labelled."""

import json
from datetime import date
from decimal import Decimal

import pytest

from portal.rates.models import Rate
from tests.membership.desk import problems
from tests.support import FIXTURES

pytestmark = pytest.mark.usefixtures("venue")


def ask(client, name, **query):
    return client.get(f"/api/v1/calculators/{name}/", query)


def bounds(client, market, name, price, **query):
    answer = ask(client, "error-thresholds", market=market, theoretical_price=price, **{"class": name} | query).json()
    return answer["percent"], answer["lower"], answer["upper"]


@pytest.mark.rule("AIM Sec.620", "AIM Sec.640", "AIM Sec.650", "ExtraMOT Sec.650", "SeDeX Sec.620", "SeDeX Sec.630")
@pytest.mark.rule("AIM 6024", "AIM 6025", "SeDeX 6024", "SeDeX 6025")
def test_the_worked_cases(client):
    cases = json.loads((FIXTURES / "error-calculators.json").read_text())
    assert len(cases) == 13
    for case in cases:
        answer = ask(client, case["calculator"], **case["query"]).json()
        assert {name: answer[name] for name in case["expect"]} == case["expect"], case


@pytest.mark.rule("ExtraMOT Sec.640", "ExtraMOT 6024", "ExtraMOT 6025", "N2016 IA.11.1.5")
def test_bonds_and_funds_take_their_price_limits(client):
    """To ten years the placeholders are 3.5% static, 2% dynamic and a 2% spread. An equity fund's are 5% and 2.5%."""
    bond = {"maturity": "2031-06-15"}
    assert bounds(client, "EXTRAMOT", "bond", "100", **bond) == ("3.5", "96.50", "103.50")
    assert bounds(client, "MOT", "bond", "100", **bond) == ("2", "98.00", "102.00")
    assert bounds(client, "MOT", "bond", "100", phase="auction", **bond) == ("3.5", "96.50", "103.50")
    assert bounds(client, "MOT", "bond", "100", has_specialist="true", **bond) == ("4", "96.00", "104.00")
    assert bounds(client, "ETFPLUS", "index_etf_2", "20.01", has_specialist="true") == ("2.5", "19.51", "20.51")
    assert bounds(client, "ETFPLUS", "index_etf_2", "20", phase="auction") == ("5", "19.00", "21.00")


@pytest.mark.rule("SeDeX Sec.620")
def test_the_edges_of_sedexs_tables(client):
    percents = [
        bounds(client, "SEDEX", "investment_a", price)[0] for price in ("0.0099", "0.01", "0.9999", "1", "99.99")
    ]
    assert percents == ["75", "50", "15", "10", "3.5"]
    shares = {"underlying": "equity", "leverage": "3"}
    percents = [
        bounds(client, "SEDEX", "leverage_b", price, **shares)[0] for price in ("0.005", "0.01", "0.05", "0.0501")
    ]
    assert percents == ["37.5", "22.5", "15", "7.5"]
    assert bounds(client, "SEDEX", "leverage_b", "0.004", underlying="other", leverage="-7") == ("125", "0.00", "0.009")
    assert "has not been loaded" in ask(client, "error-thresholds", **YEN).text
    Rate.objects.create(day=date(2026, 2, 27), currency="JPY", per_euro=Decimal(160))
    assert ask(client, "error-thresholds", **YEN).json()["percent"] == "17.5"


YEN = {"market": "SEDEX", "class": "covered_warrant", "theoretical_price": "80", "currency": "JPY"}
SHARE = {"market": "AIM", "class": "share", "theoretical_price": "10"}


@pytest.mark.parametrize(
    ("name", "query", "field"),
    [
        ("error-fee", {"market": "AIM", "counterparties": 3, "contracts": 2}, "counterparties"),
        (
            "error-fee",
            {"market": "AIM", "counterparties": 1, "contracts": 1, "multiple_orders": "no"},
            "multiple_orders",
        ),
        ("error-thresholds", SHARE | {"class": "bond"}, "class"),
        ("error-thresholds", SHARE | {"theoretical_price": "0"}, "theoretical_price"),
        ("error-thresholds", SHARE | {"market": "MOT", "class": "bond"}, "maturity"),
        ("error-thresholds", SHARE | {"market": "SEDEX", "class": "leverage_b"}, "leverage"),
    ],
)
def test_a_bad_question_is_told_its_field(client, name, query, field):
    assert list(problems(ask(client, name, **query))) == [field]
