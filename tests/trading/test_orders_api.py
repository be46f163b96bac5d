import json
from datetime import date

import pytest

from instruments.actions import delist_instrument, resume_instrument, suspend_instrument
from membership.codes.defaults import set_order_defaults
from membership.measures.actions import resume_member, suspend_member
from portal.accounts.roles import Role
from tests.concurrency import at_once
from tests.factories import api_client, make_application, make_instrument, make_user
from tests.support import eventually
from tests.trading.floor import fields, refusal
from trading.models import JournalEntry, Order
from trading.sequencer.verification import verify_journal


@pytest.mark.rule("AIM 2041", "AIM 2042", "AIM 5010")
def test_two_firms_trade_and_each_sees_its_own_side(floor, client):
    sell = floor.bea.order("s", "sell", 300, "10.02")
    buy = floor.ada.order("b", "buy", 100, "10.05")
    assert (sell.status_code, *fields(sell.json(), "status", "filled_qty")) == (201, "open", 0)
    assert fields(buy.json(), "status", "filled_qty", "average_price") == ("filled", 100, "10.02")
    assert fields(floor.bea.get(f"orders/{sell.json()['id']}/"), "status", "open_qty") == ("partially_filled", 200)
    for trader, order, side in ((floor.ada, buy, "buy"), (floor.bea, sell, "sell")):
        listing = trader.get("trades/")
        (trade,) = listing["results"]
        assert listing == {"results": [trade], "next": None}
        assert fields(trade, "order_id", "side", "isin") == (order.json()["id"], side, floor.instrument.isin)
        assert fields(trade, "price", "qty", "amount", "settlement_date") == ("10.02", 100, "1002.00", "2026-03-05")
    (public,) = client.get("/api/v1/instruments/?market=AIM").json()["results"]
    assert fields(public, "phase", "best_bid", "best_ask", "last_price", "lot") == (
        "continuous",
        None,
        "10.02",
        "10.02",
        100,
    )
    assert verify_journal().problems == []


def test_a_change_gives_the_new_open_quantity_and_a_cancel_ends_the_order(floor):
    path = f"orders/{floor.ada.order('b', 'buy', 300, '10.00').json()['id']}/"
    floor.bea.order("s", "sell", 100)
    changed = floor.ada.send("patch", path, {"qty": 500, "price": "10.01"}).json()
    assert fields(changed, "qty", "open_qty", "filled_qty", "price") == (600, 500, 100, "10.01")
    assert refusal(floor.ada.send("patch", path, {"qty": 150})) == "AIM 2027"
    assert fields(floor.ada.send("delete", path).json(), "status", "open_qty", "filled_qty") == ("cancelled", 0, 100)
    assert refusal(floor.ada.send("delete", path)) == "AIM 2024"


def test_immediate_orders_never_rest(floor):
    floor.bea.order("s", "sell", 100, "10.00")
    killed = floor.ada.order("k", "buy", 200, "10.00", validity="fok").json()
    partial = floor.ada.order("i", "buy", 200, "10.00", validity="ioc").json()
    assert fields(killed, "status", "filled_qty") == ("cancelled", 0)
    assert fields(partial, "status", "filled_qty", "end_cause") == ("cancelled", 100, "unfilled")


def test_a_resend_gives_the_same_order_and_another_order_under_its_id_is_refused(floor):
    first = floor.ada.order("same", "buy", 200, "10.00")
    floor.ada.send("patch", f"orders/{first.json()['id']}/", {"qty": 100})
    again = floor.ada.order("same", "buy", 200, "10.0")
    assert (again.status_code, again.json()["id"]) == (200, first.json()["id"])
    assert refusal(floor.ada.order("same", "buy", 300, "10.00")) == "AIM 2020"
    assert floor.bea.order("same", "buy", 200, "10.00").status_code == 201


def test_the_same_order_sent_at_once_is_entered_once(floor):
    answers = at_once(*[lambda: floor.ada.order("twin", "buy", 100, "10.00")] * 6)
    assert sorted(answer.status_code for answer in answers) == [200] * 5 + [201]
    assert {answer.json()["id"] for answer in answers} == {Order.objects.get().pk}


def test_without_the_sequencer_an_order_gets_503_and_can_be_sent_again(floor, sequencer, client):
    first = floor.ada.order("before", "buy", 100, "10.00").json()
    sequencer.stop()
    assert floor.ada.order("during", "buy", 100, "10.00").status_code == 503
    assert client.get("/healthz").status_code == 503
    sequencer.start()
    assert client.get("/healthz").status_code == 200
    assert floor.ada.order("during", "buy", 100, "10.00").status_code == 201
    assert floor.ada.order("before", "buy", 100, "10.00").json()["id"] == first["id"]
    assert Order.objects.count() == 2


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"qty": "many"}, "qty"),
        ({"qty": 1.5}, "qty"),
        ({"qty": True}, "qty"),
        ({"qty": 10**30}, "qty"),
        ({"price": "10,5"}, "price"),
        ({"price": "NaN"}, "price"),
        ({"price": "1e400"}, "price"),
        ({"price": "10.0000001"}, "price"),
        ({"side": ["buy"]}, "side"),
        ({"client_id": ""}, "client_id"),
        ({"client_id": "a\0b"}, "client_id"),
        ({"client_id": "\ud800"}, "client_id"),
        ({"isin": "IT0000000000"}, "isin"),
        ({"prize": "10"}, "prize"),
    ],
)
def test_a_wrong_field_is_named(venue, change, field):
    trader = make_user(Role.TRADER, firm=make_application("admitted").firm)
    body = {"client_id": "a", "isin": make_instrument().isin, "side": "buy", "type": "limit", "qty": 100, "price": "10"}
    response = api_client(trader).post("/api/v1/orders/", json.dumps(body | change), content_type="application/json")
    assert response.status_code == 400
    assert list(response.json()["fields"]) == [field]
    assert response.json()["reason"].startswith(f"{field}: ")


@pytest.mark.parametrize("body", [b"{oops", b"[]", b"null", b"\xff\xfe\xfd", b'{"qty": 1, "qty": 2}', b"[" * 5000])
def test_a_wrong_body_is_refused_with_a_reason(venue, body):
    trader = make_user(Role.TRADER, firm=make_application("admitted").firm)
    response = api_client(trader).post("/api/v1/orders/", body, content_type="application/json")
    assert response.status_code == 400
    assert response.json()["reason"]


def test_a_json_number_is_read_without_a_float(floor):
    assert floor.ada.order("b", "buy", 100, 10.07).json()["price"] == "10.07"


def test_another_firms_order_does_not_exist(floor):
    path = f"orders/{floor.ada.order('b', 'buy', 100, '10.00').json()['id']}/"
    answers = [
        floor.bea.client.get(f"/api/v1/{path}"),
        floor.bea.send("patch", path, {"qty": 200}),
        floor.bea.send("delete", path),
    ]
    assert [answer.status_code for answer in answers] == [404] * 3
    assert floor.bea.get("orders/")["results"] == []
    assert floor.ada.get(path)["open_qty"] == 100


@pytest.mark.rule("AIM 1016", "AIM 1017", "AIM 1021")
@pytest.mark.parametrize(
    ("ground", "rule"), [("authorisation", "AIM 1016"), ("settlement", "AIM 1017"), ("market_integrity", "AIM 1021.1")]
)
def test_the_very_next_order_after_a_suspension_is_refused_with_its_article(floor, ground, rule):
    resting = floor.ada.order("b1", "buy", 100, "10.00").json()
    membership, staff = floor.ada.firm.memberships.get(), make_user(Role.SUPERVISION_STAFF)
    suspend_member(membership, ground=ground, reason="A test.", actor=staff)
    assert refusal(floor.ada.order("b2", "buy", 100, "10.00")) == rule
    assert membership.firm.is_effective
    assert fields(floor.ada.get(f"orders/{resting['id']}/"), "status", "end_cause") == ("cancelled", "member_suspended")
    resume_member(membership, reason="Over.", actor=staff)
    assert floor.ada.order("b2", "buy", 100, "10.00").status_code == 201


def test_a_suspension_is_not_in_effect_until_the_engine_acknowledges_it(floor, sequencer):
    floor.ada.order("b1", "buy", 100, "10.00")
    sequencer.stop()
    membership = floor.ada.firm.memberships.get()
    suspend_member(membership, ground="settlement", reason="A test.", actor=make_user(Role.SUPERVISION_STAFF))
    assert not membership.firm.is_effective
    sequencer.start()
    assert membership.firm.is_effective
    assert Order.objects.get().status == "cancelled"
    assert JournalEntry.objects.filter(command__contains="AIM 1017").count() == 1


@pytest.mark.rule("AIM 1000")
def test_a_firm_that_is_not_yet_admitted_cannot_trade(floor):
    floor.ada.client = api_client(make_user(Role.TRADER, firm=make_application("review").firm))
    assert refusal(floor.ada.order("b", "buy", 100, "10.00")) == "AIM 1000"


@pytest.mark.rule("AIM 1452")
def test_an_order_carries_its_traders_defaults_and_no_other_firms_code(floor):
    own, other = floor.ada.code, floor.bea.code
    set_order_defaults(capacity="client", actor=floor.ada.user)
    assert fields(floor.ada.order("b", "buy", 100, "10.00").json(), "access_code", "capacity") == (own, "client")
    assert refusal(floor.ada.order("c", "buy", 100, "10.00", access_code=other)) == "AIM 1452"


@pytest.mark.rule("AIM 6010", "AIM 2017")
def test_the_engine_follows_an_instruments_status(floor):
    staff = make_user(Role.LISTING_STAFF)
    suspend_instrument(floor.instrument, reason="News.", actor=staff)
    assert refusal(floor.ada.order("b", "buy", 100, "10.00")) == "AIM 6010.4"
    resume_instrument(floor.instrument, reason="Published.", actor=staff)
    assert floor.ada.order("b", "buy", 100, "10.00").status_code == 201
    delist_instrument(floor.instrument, reason="Merged.", actor=staff)
    assert refusal(floor.ada.order("c", "buy", 100, "10.00")) == "AIM 2017"
    assert Order.objects.get().end_cause == "delisted"
    assert fields(floor.ada.get(f"instruments/{floor.instrument.isin}/"), "phase", "best_bid") == ("closed", None)
    assert verify_journal().problems == []


@pytest.mark.rule("AIM 2017")
def test_an_instrument_trades_from_its_first_day(floor, venue_time):
    later = make_instrument(first_day=date(2026, 3, 3))
    assert refusal(floor.ada.order("b", "buy", 100, "10.00", isin=later.isin)) == "AIM 2017"
    venue_time.set("2026-03-03T09:30:00")
    eventually(lambda: floor.ada.get(f"instruments/{later.isin}/")["phase"] == "continuous")
    assert floor.ada.order("b", "buy", 100, "10.00", isin=later.isin).status_code == 201


@pytest.mark.rule("AIM 3011", "AIM 3021", "AIM 3031")
def test_the_public_sees_five_levels_and_members_more(floor, client):
    for level in range(7):
        floor.ada.order(f"b{level}", "buy", 100, f"10.0{level}")
    path = f"instruments/{floor.instrument.isin}/book/"
    assert client.get(f"/api/v1/{path}").json()["bids"] == [[f"10.0{level}", 100, 1] for level in (6, 5, 4, 3, 2)]
    assert len(floor.bea.get(path)["bids"]) == 7


def test_lists_are_paged_newest_first(floor):
    ids = [floor.ada.order(f"b{number}", "buy", 100, "10.00").json()["id"] for number in range(3)]
    first = floor.ada.get("orders/?limit=2")
    second = floor.ada.client.get(first["next"]).json()
    assert [order["id"] for order in first["results"] + second["results"]] == ids[::-1]
    assert second["next"] is None
