import pytest

from portal.notifications.models import Notification
from tests.factories import register_code
from tests.trading.floor import fields, refusal


@pytest.fixture
def floor(open_floor):
    """The spread for up to 1,000 is 9.90 to 10.10."""
    floor = open_floor()
    floor.bea.quote("q", "9.90", "10.10")
    return floor


def propose(trader, other, client_id="x", **changes):
    terms = {"side": "buy", "counterparty": other.firm.lei, "qty": 500, "price": "10.02"}
    return trader.enter("negotiated-trades/", client_id, **terms | changes)


def confirm(trader, proposal, client_id="yes", **more):
    return trader.send("post", f"negotiated-trades/{proposal.json()['id']}/confirm/", {"client_id": client_id} | more)


@pytest.mark.rule("AIM 2050", "AIM 2051", "AIM 2082")
def test_one_firm_enters_and_the_other_confirms(floor):
    third = floor.join()
    register_code(floor.ada.firm, 77, "client")
    proposal = propose(floor.ada, floor.bea, capacity="client", client_code=77)
    assert (proposal.status_code, propose(floor.ada, floor.bea).status_code) == (201, 200)
    assert Notification.objects.filter(text__contains="to confirm").get().user == floor.bea.user
    (seen,) = floor.bea.get("negotiated-trades/?status=open")["results"]
    assert fields(seen, "firm", "side", "qty", "price") == (floor.ada.firm.lei, "buy", 500, "10.02")
    assert not {"client_id", "client_code", "capacity", "access_code"} & set(seen)
    assert (third.get("negotiated-trades/")["results"], confirm(third, proposal).status_code) == ([], 404)
    assert refusal(confirm(floor.ada, proposal)) == "AIM 2050"
    assert floor.ada.trades() == []

    done = confirm(floor.bea, proposal)
    assert (done.status_code, *fields(done, "side", "status", "capacity")) == (201, "sell", "filled", "own_account")
    assert confirm(floor.bea, proposal).status_code == 200
    assert refusal(confirm(floor.bea, proposal, "again")) == "AIM 2050"
    assert floor.ada.trades("side", "price", "qty", "kind") == [("buy", "10.02", 500, "negotiated")]
    last, dynamic, (on_tape,) = floor.book("last_price", "dynamic_price", "trades")
    assert (last, dynamic, on_tape["kind"]) == (None, "10.00", "negotiated")


@pytest.mark.rule("AIM 2050")
def test_the_price_is_checked_again_at_the_confirmation(floor):
    assert refusal(propose(floor.ada, floor.bea, price="10.11")) == "AIM 2050"
    proposal = propose(floor.ada, floor.bea)
    floor.bea.quote("q2", "9.90", "10.01")
    assert "outside 9.90 to 10.01" in confirm(floor.bea, proposal).json()["reason"]
    floor.bea.quote("q3", "9.90", "10.02")
    assert confirm(floor.bea, proposal).status_code == 201


def test_it_is_withdrawn_declined_or_left_to_expire(floor):
    first, second, _third = (propose(floor.ada, floor.bea, name).json()["id"] for name in "xyz")
    assert floor.ada.send("delete", f"negotiated-trades/{first}/").json()["end_cause"] == "requested"
    assert floor.bea.send("delete", f"negotiated-trades/{second}/").json()["end_cause"] == "declined"
    floor.clock("17:40:00")
    assert floor.ada.find("z")["status"] == "expired"


@pytest.mark.rule("AIM 2051")
def test_a_cross_within_one_firm_trades_at_once_and_needs_a_client(floor):
    register_code(floor.ada.firm, 9, "client")
    assert refusal(propose(floor.ada, floor.ada, other_capacity="own_account")) == "AIM 2051"
    assert propose(floor.ada, floor.ada, other_client_code=9).json()["status"] == "filled"
    sides = floor.ada.get("orders/?type=negotiated")["results"]
    assert [fields(side, "side", "capacity", "client_code") for side in sides] == [
        ("sell", "client", 9),
        ("buy", "own_account", None),
    ]


def test_a_counterparty_is_a_member_named_by_its_lei(floor, client):
    members = client.get("/api/v1/members/?market=AIM").json()["results"]
    assert [member["lei"] for member in members] == [floor.ada.firm.lei, floor.bea.firm.lei]
    unknown = propose(floor.ada, floor.bea, counterparty="NOBODY")
    assert (unknown.status_code, list(unknown.json()["fields"])) == (400, ["counterparty"])
