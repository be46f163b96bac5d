"""Admission, codes, algorithms and investors, each met by an order through the real engine."""

from datetime import date

import pytest

from membership.admission.deciding import confirm_start
from portal.accounts.roles import Role
from tests.factories import api_client, make_application, make_instrument, make_user, register_code, signed_in
from tests.membership.desk import Desk, problems, staff_desk
from tests.trading.floor import refusal

TESTED = {"is_certified": True, "environment": "Our simulator", "tested_on": "2026-02-27"}


def test_a_member_of_one_market_is_refused_on_another(open_floor):
    ada, bond = open_floor().ada, make_instrument(market="EXTRAMOT")
    assert refusal(ada.order("a", "buy", 1000, "99", isin=bond.isin)) == "ExtraMOT 1000"


@pytest.mark.rule("SeDeX 1013")
def test_an_admitted_firm_is_refused_until_its_start_date(open_floor):
    floor, application = open_floor("SEDEX"), make_application("technical_check", "SEDEX")
    floor.ada.client = api_client(make_user(Role.TRADER, firm=application.firm))
    newcomer = floor.ada
    assert refusal(newcomer.order("a", "buy", 100, "1.00")) == "SeDeX 1013"
    confirm_start(application, starts_on=date(2026, 3, 3), findings="Fine.", actor=make_user(Role.MEMBERSHIP_STAFF))
    assert refusal(newcomer.order("b", "buy", 100, "1.00")) == "SeDeX 1013"
    floor.clock("2026-03-03T10:00:00")
    assert newcomer.order("c", "buy", 100, "1.00").status_code == 201


@pytest.mark.rule("AIM 1452")
def test_a_code_works_from_its_approval_to_its_end(open_floor):
    ada = open_floor().ada
    desk = Desk(ada.firm)
    filed = desk.add("access-codes/", market="AIM", purpose="general")
    assert refusal(ada.order("a", "buy", 100, "9.90", access_code=filed["code"])) == "AIM 1452"
    staff_desk(ada.firm).step(filed, "approve")
    assert ada.order("b", "buy", 100, "9.90", access_code=filed["code"]).status_code == 201
    desk.send("delete", f"access-codes/{filed['id']}/")
    ended = ada.order("c", "buy", 100, "9.90", access_code=filed["code"])
    assert (refusal(ended), "not in use" in ended.json()["reason"]) == ("AIM 1452", True)
    assert ada.find("b")["end_cause"] == "not_permitted"


@pytest.mark.rule("AIM 1454")
def test_a_quote_goes_under_the_code_for_liquidity_provision(open_floor):
    ada = open_floor().ada
    quote = {"bid": "9.90", "bid_qty": 1000, "ask": "10.10", "ask_qty": 1000}
    assert refusal(ada.enter("quotes/", "a", **quote, access_code=ada.code)) == "AIM 1454"
    assert ada.enter("quotes/", "b", **quote).status_code == 201
    assert {order["access_code"] for order in ada.get("orders/")["results"]} == {ada.liquidity_code}


@pytest.mark.rule("AIM 1454", "AIM Sec.145")
def test_an_order_carries_only_its_own_firms_short_codes_in_force(open_floor):
    floor = open_floor()
    ada = floor.ada
    register_code(floor.bea.firm, 7, "client")
    assert refusal(ada.order("a", "buy", 100, "9.90", client_code=7)) == "AIM Sec.145.7"
    register_code(ada.firm, 7, "client")
    assert ada.order("b", "buy", 100, "9.90", client_code=7).status_code == 201
    assert refusal(ada.order("c", "buy", 100, "9.90", execution_code=7)) == "AIM Sec.145.7"
    Desk(ada.firm).send("delete", "short-codes/7/")
    assert refusal(ada.order("d", "buy", 100, "9.90", client_code=7)) == "AIM Sec.145.7"
    assert ada.find("b")["status"] == "open"


@pytest.mark.rule("AIM 1453")
def test_an_algorithm_trades_only_while_its_version_is_certified(open_floor):
    ada = open_floor().ada
    desk, by_algorithm = Desk(ada.firm), {"execution_code": 9, "algorithmic": True}
    assert refusal(ada.order("a", "buy", 100, "9.90", algorithmic=True)) == "AIM 1453"
    first = desk.add("algorithms/", short_code=9, name="vwap 1")
    assert refusal(ada.order("b", "buy", 100, "9.90", **by_algorithm)) == "AIM 1453"
    assert refusal(ada.order("c", "buy", 100, "9.90", execution_code=9)) == "AIM 1453"
    assert set(problems(desk.send("patch", f"algorithms/{first['id']}/", is_certified=True))) == {
        "environment",
        "tested_on",
    }
    second = desk.send("patch", f"algorithms/{first['id']}/", **TESTED).json()
    assert ada.order("d", "buy", 100, "9.90", **by_algorithm).status_code == 201
    desk.send("patch", f"algorithms/{second['id']}/", version="2")
    assert (refusal(ada.order("e", "buy", 100, "9.90", **by_algorithm)), ada.find("d")["status"]) == (
        "AIM 1453",
        "cancelled",
    )


@pytest.mark.rule("AIM 1402", "AIM 1403", "AIM 1404")
@pytest.mark.parametrize(
    ("terms", "rule", "holders_may_sell"),
    [
        ({"segment": "professional"}, "AIM 1403", True),
        ({"restriction": "low_capitalisation"}, "AIM 1404", True),
        ({"restriction": "reserved_fund"}, "AIM 1402", False),
    ],
)
def test_the_firm_declares_the_investor_and_holders_may_sell_only_where_the_rule_says(
    open_floor, terms, rule, holders_may_sell
):
    floor = open_floor(**terms)
    floor.clock("17:25:00")
    ada = floor.ada
    assert refusal(ada.order("a", "buy", 100, "9.90")) == rule
    assert refusal(ada.order("b", "sell", 100, "10.10", investor="retail")) == rule
    assert refusal(ada.order("c", "buy", 100, "9.90", investor="existing_holder")) == rule
    assert ada.order("d", "sell", 100, "10.10", investor="existing_holder").status_code == (
        201 if holders_may_sell else 422
    )
    assert ada.order("e", "buy", 100, "9.90", investor="professional").json()["investor"] == "professional"


@pytest.mark.rule("ExtraMOT 1402")
def test_the_ticket_asks_for_the_investor_only_where_it_matters(open_floor):
    floor = open_floor("EXTRAMOT", segment="professional")
    client, isin = signed_in(floor.ada.user), floor.instrument.isin
    assert "The investor is" not in client.get(f"/trading/{make_instrument(market='EXTRAMOT').isin}/").text
    ticket = {"client_id": "a", "side": "sell", "type": "limit", "validity": "day", "qty": 1000, "price": "101"}
    assert "(ExtraMOT 1402)" in client.post(f"/trading/{isin}/ticket/", ticket).text
    assert refusal(floor.ada.order("b", "sell", 1000, "101", investor="existing_holder")) == "ExtraMOT 1402"
    assert "is on the book" in client.post(f"/trading/{isin}/ticket/", ticket | {"investor": "professional"}).text
