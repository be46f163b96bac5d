"""Auctions, order types and the end of the day, on the running venue."""

from decimal import Decimal

import pytest

from instruments.terms.actions import change_terms
from membership.codes.defaults import set_order_defaults
from membership.models import AccessCode, Algorithm
from portal.accounts.roles import Role
from portal.rulebook.calendars import ROME
from tests.concurrency import tamper
from tests.factories import admit_to, make_instrument, make_user, put_in_force, register_code
from tests.trading.floor import fields, refusal
from trading.models import DayPrice, MarketDay, Trade
from trading.sequencer.rebuild import rebuild_tables


@pytest.mark.rule("AIM 2030", "AIM 2032", "AIM 2036", "AIM 3010")
def test_the_opening_auction_shows_its_price_and_ends_within_its_minute(open_floor, venue_time):
    venue_time.set("2026-03-02T08:30:00")
    floor = open_floor()
    floor.ada.order("market", "buy", 100)
    floor.ada.order("to-limit", "buy", 300, type="market_to_limit")
    floor.bea.order("s", "sell", 200, "10.10")
    assert floor.book("phase", "indicative_price", "indicative_qty") == ("opening_auction", "10.10", 200)
    assert floor.book("bids") == ([[None, 400, 2]],)
    floor.clock("09:01:00")
    assert floor.ada.trades("price", "qty", "kind") == [("10.10", 100, "auction")] * 2
    assert fields(floor.ada.find("to-limit"), "type", "price", "open_qty") == ("market_to_limit", "10.10", 200)
    assert floor.book("phase", "static_price", "indicative_price") == ("continuous", "10.10", None)
    assert {f"{trade.executed_at.astimezone(ROME):%H:%M}" for trade in Trade.objects.all()} == {"09:00"}


@pytest.mark.rule("AIM 2044", "AIM Sec.204", "AIM 2037", "AIM 2060")
def test_after_a_stop_each_missed_auction_is_held_at_its_own_time(open_floor, sequencer, venue_time):
    floor = open_floor()
    floor.bea.order("s", "sell", 100, "10.60")
    floor.ada.order("b", "buy", 100, "10.60")
    floor.ada.order("later", "buy", 100, "9.00", validity="gtd", expires="2026-03-04")
    assert floor.book("phase") == ("volatility_auction",)
    sequencer.stop()
    venue_time.set("2026-03-04T08:30:00")
    sequencer.start()
    assert f"{Trade.objects.get().executed_at.astimezone(ROME):%d %H:%M}" == "02 10:05"
    assert [price.reference_price for price in DayPrice.objects.all()] == [Decimal("10.60")] * 2
    assert MarketDay.objects.count() == 2 * 5
    assert floor.book("phase", "bids") == ("opening_auction", [["9.00", 100, 1]])
    floor.clock("2026-03-04T17:40:00")
    assert floor.ada.find("later")["status"] == "expired"


@pytest.mark.rule("AIM 2021", "AIM 2023", "AIM 2026")
def test_hidden_quantity_and_sleeping_stops_stay_out_of_the_book(open_floor):
    floor = open_floor()
    floor.bea.order("iceberg", "sell", 2000, "10.10", type="iceberg", peak=400)
    stop = floor.ada.order("stop", "buy", 100, type="stop", stop_price="10.20").json()
    assert floor.book("bids", "asks") == ([], [["10.10", 400, 1]])
    assert fields(floor.bea.order("unpriced", "sell", 100, type="unpriced"), "price", "status") == ("10.09", "open")
    floor.ada.order("b", "buy", 100)
    woken = floor.ada.send("patch", f"orders/{stop['id']}/", {"stop_price": "10.09"}).json()
    assert fields(woken, "status", "average_price", "stop_price") == ("filled", "10.10", "10.09")
    assert woken["triggered_at"] is not None
    assert floor.book("asks") == ([["10.10", 300, 1]],)


@pytest.mark.rule("AIM 4001", "AIM 2025")
def test_a_quote_replaces_the_last_and_is_cancelled_whole(open_floor):
    floor = open_floor()
    first = floor.bea.quote("q1", "9.90", "10.10")
    assert (first.status_code, floor.bea.quote("q1", "9.90", "10.10").status_code) == (201, 200)
    assert refusal(floor.bea.quote("q1", "9.90", "10.20")) == "AIM 2020"
    second = floor.bea.quote("q2", "9.90", "10.05").json()
    old = floor.bea.get("orders/?client_id=q1")["results"]
    assert [fields(side, "status", "end_cause") for side in old] == [("cancelled", "replaced")] * 2
    assert [side["price"] for side in floor.bea.get("quotes/")["results"]] == ["10.05", "9.90"]
    assert refusal(floor.bea.send("patch", f"orders/{second['ask']['id']}/", {"qty": 100})) == "AIM 4001"
    floor.bea.send("delete", f"orders/{second['ask']['id']}/")
    assert floor.book("bids", "asks") == ([], [])
    assert floor.bea.quote("q3", ask="10.10").json()["bid"] is None


@pytest.mark.rule("AIM 2020")
def test_every_order_carries_who_is_behind_it(open_floor):
    floor = open_floor()
    names = (
        "access_code",
        "capacity",
        "client_code",
        "investment_code",
        "execution_code",
        "algorithmic",
        "direct_access",
    )
    code, firm = floor.ada.code, floor.ada.firm
    register_code(firm, 0, "client"), register_code(firm, 11, "person")
    put_in_force(Algorithm, firm, short_code=12, name="VWAP", is_certified=True)
    set_order_defaults(investment_code=11, execution_code=12, algorithmic=True, actor=floor.ada.user)
    assert fields(floor.ada.order("a", "buy", 100, "9.00"), *names) == (code, "own_account", None, 11, 12, True, False)
    given = {"capacity": "client", "client_code": 0, "investment_code": None}
    assert fields(floor.ada.order("b", "buy", 100, "9.00", **given), *names) == (
        code,
        "client",
        0,
        None,
        12,
        True,
        False,
    )
    assert fields(floor.ada.quote("q", "9.00").json()["bid"], *names) == (
        floor.ada.liquidity_code,
        "own_account",
        None,
        11,
        12,
        True,
        False,
    )
    assert "client_code" in floor.ada.order("c", "buy", 100, "9.00", client_code=2**32).json()["fields"]


def test_self_match_prevention_is_an_option_of_the_access_code(open_floor):
    floor = open_floor()
    floor.ada.order("s", "sell", 200, "10.00")
    assert floor.ada.order("b1", "buy", 100, "10.00").json()["status"] == "filled"
    code = AccessCode.objects.get(code=floor.ada.code)
    put_in_force(AccessCode, floor.ada.firm, floor.ada.manager, replaces=code, prevents_self_match=True)
    assert fields(floor.ada.order("b2", "buy", 100, "10.00"), "status", "end_cause") == ("cancelled", "self_match")


def test_mass_cancel_takes_only_what_it_names_and_only_the_firms_own(open_floor):
    floor = open_floor()
    admit_to(floor.ada.firm, "MOT")
    other, bond = make_instrument(), make_instrument(market="MOT")
    orders = [
        ("buy", 100, "9.00", floor.instrument),
        ("sell", 100, "11.00", floor.instrument),
        ("buy", 100, "9.00", other),
    ]
    orders += [("buy", 1000, "99.00", bond), ("buy", 100, "9.50", other)]
    ids = [floor.ada.order(f"o{n}", *terms, isin=each.isin).json()["id"] for n, (*terms, each) in enumerate(orders)]
    floor.bea.order("theirs", "buy", 100, "9.00")

    def cancel(**scope):
        return floor.ada.send("post", "orders/mass-cancel/", scope).json()["cancelled"]

    assert cancel(side="sell") == [ids[1]]
    assert cancel(isin=floor.instrument.isin) == [ids[0]]
    assert cancel(access_code=floor.ada.find("o3")["access_code"]) == [ids[3]]
    assert cancel(market="MOT") == []
    assert cancel() == [ids[2], ids[4]]
    assert floor.bea.find("theirs")["status"] == "open"


@pytest.mark.rule("AIM 2027", "AIM 6010")
@pytest.mark.parametrize("forget", [None, "DELETE FROM trading_snapshot"])
def test_a_changed_lot_and_limit_outlast_a_restart(open_floor, sequencer, forget):
    floor = open_floor()
    floor.ada.order("old", "buy", 100, "9.90")
    staff = make_user(Role.SUPERVISION_STAFF)
    change_terms(floor.instrument, {"lot": 250, "order_limit": Decimal(2)}, reason="A test.", actor=staff)
    floor.catch_up()
    assert fields(floor.ada.find("old"), "status", "end_cause") == ("cancelled", "terms_changed")
    sequencer.stop()
    if forget:
        tamper(forget)
    sequencer.start()
    assert refusal(floor.ada.order("a", "buy", 100, "9.90")) == "AIM 2027"
    assert refusal(floor.ada.order("a", "buy", 250, "9.795")) == "AIM 2029"
    assert floor.ada.order("a", "buy", 250, "9.80").status_code == 201


@pytest.mark.rule("ExtraMOT 2045", "ExtraMOT Sec.202", "ExtraMOT 5010")
def test_a_bond_trades_by_nominal_value_in_its_own_currency_until_the_closing_price_ends(open_floor, sequencer):
    floor = open_floor("EXTRAMOT", currency="JPY")
    floor.clock("17:31:00")
    floor.ada.order("b", "buy", 2000, "100.15")
    floor.bea.order("s1", "sell", 1000, "100.15")
    floor.clock("17:37:00")
    floor.bea.order("s2", "sell", 3000, "100.00")
    # 1,000 at 100.15% is 1,001.5 yen, which has no minor unit.
    assert floor.ada.trades("kind", "price", "amount", "currency", "settlement_date") == [
        (kind, "100.15", "1002.00", "JPY", "2026-03-04") for kind in ("auction", "closing_price")
    ]
    floor.clock("17:42:00")
    assert floor.book("phase", "asks", "reference_price") == ("closed", [], "100.15")
    sequencer.stop()
    rebuild_tables()
