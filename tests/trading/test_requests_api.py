import pytest

from membership.models import ResponderAuthorisation
from membership.records.actions import end_record
from portal import clock
from portal.accounts.roles import Role
from tests.factories import make_user, put_in_force, signed_in
from tests.trading.floor import fields, refusal

QTY = 200_000


@pytest.fixture
def floor(open_floor):
    """Ada asks. Bea and Cleo may respond."""
    floor = open_floor("EXTRAMOT")
    floor.bea.become_responder()
    floor.cleo = floor.join().become_responder()
    return floor


def ask(trader, client_id="r", **terms):
    return trader.enter("requests/", client_id, **{"qty": QTY} | terms)


def respond(trader, request, client_id="a", **terms):
    return trader.send("post", f"requests/{request['id']}/responses/", {"client_id": client_id, "qty": QTY} | terms)


def responses(trader, request, *names):
    return [fields(each, *names) for each in trader.get(f"requests/{request['id']}/")["responses"]]


@pytest.mark.rule("ExtraMOT 2060.1", "ExtraMOT 2060.3", "ExtraMOT 2060.6", "ExtraMOT 2060.8", "ExtraMOT Sec.206")
def test_an_anonymous_request_names_nobody_and_only_its_firm_sees_the_responses(floor):
    outsider = floor.join()
    request = ask(floor.ada, anonymous=True).json()
    assert (outsider.get("requests/")["results"], respond(outsider, request, ask="100").status_code) == ([], 404)
    (seen,) = floor.bea.get("requests/")["results"]
    assert fields(seen, "firm", "side", "qty", "ends_at") == (None, None, QTY, "2026-03-02T10:03:00+01:00")
    respond(floor.bea, request, bid="99.80", ask="100.31")
    respond(floor.cleo, request, ask="100.255", qty=300_000)
    assert responses(floor.ada, request, "firm", "price") == [(None, "99.80"), (None, "100.255"), (None, "100.31")]
    assert responses(floor.cleo, request, "price") == [("100.255",)]
    for path in (
        "/requests/",
        "/requests/?q=Fictional&sort=requester",
        f"/requests/{request['id']}/",
        "/requests/?export=csv",
    ):
        assert floor.ada.firm.name.encode() not in signed_in(floor.bea.user).get(path).getvalue()
    assert floor.book("bids", "asks") == ([], [])

    execute = f"requests/{request['id']}/execute/"
    assert floor.bea.send("post", execute, {"side": "buy"}).status_code == 403
    assert refusal(floor.ada.send("post", execute, {})) == "ExtraMOT 2060.6"
    assert fields(floor.ada.send("post", execute, {"side": "buy"}), "status", "side") == ("filled", "buy")
    assert floor.cleo.trades("side", "price", "qty", "kind") == [("sell", "100.255", QTY, "request")]
    assert fields(floor.cleo.find("a"), "filled_qty", "open_qty", "end_cause") == (QTY, 0, "request_ended")
    assert floor.bea.get(f"requests/{request['id']}/")["side"] is None
    assert floor.book("dynamic_price") == ("100.00",)


@pytest.mark.rule("ExtraMOT Sec.206.2", "ExtraMOT 2060.2", "ExtraMOT 2060.4")
def test_an_addressed_request_reaches_only_its_addressees(floor):
    refused = ask(floor.ada, to=[floor.join().firm.lei])
    assert (refusal(refused), "Fictional Firm" in refused.json()["reason"]) == ("ExtraMOT Sec.206", True)
    request = ask(floor.ada, side="buy", to=[floor.bea.firm.lei]).json()
    assert floor.cleo.get("requests/")["results"] == []
    assert fields(floor.bea.get(f"requests/{request['id']}/"), "firm", "to") == (floor.ada.firm.lei, [])
    answer = respond(floor.bea, request, ask="100.30").json()["ask"]
    floor.bea.send("patch", f"orders/{answer['id']}/", {"price": "100.123456"})
    assert responses(floor.ada, request, "firm", "price") == [(floor.bea.firm.lei, "100.123456")]
    assert refusal(floor.ada.send("patch", f"orders/{request['id']}/", {"qty": 2 * QTY})) == "ExtraMOT 2060.2"
    assert floor.ada.send("delete", f"requests/{request['id']}/").json()["status"] == "cancelled"
    assert floor.bea.find("a")["end_cause"] == "request_ended"


@pytest.mark.rule("ExtraMOT 2060.6")
def test_the_sequencer_executes_on_conditions_and_ends_a_request_on_time(floor):
    request = ask(floor.ada, side="sell", limit_price="99.90", least_responses=2).json()
    unanswered = ask(floor.ada, "other").json()
    assert fields(floor.bea.get(f"requests/{request['id']}/"), "limit_price", "least_responses") == (None, None)
    respond(floor.bea, request, bid="99.95")
    floor.clock("10:00:30")
    respond(floor.cleo, request, bid="99.50")
    assert floor.ada.trades() == []
    floor.clock("10:03:00")
    assert floor.ada.trades("price", "executed_at") == [("99.95", "2026-03-02T10:00:31+01:00")]
    assert floor.ada.get(f"requests/{unanswered['id']}/")["status"] == "expired"


@pytest.mark.rule("N2016 4.3.7", "N2016 IA.6.3.4")
def test_mot_has_its_own_rules(open_floor):
    floor = open_floor("MOT", is_guaranteed=False)
    floor.bea.become_responder()
    assert refusal(ask(floor.ada, anonymous=True)) == "N2016 IA.6.3.4"
    request = ask(floor.ada, seconds=30).json()
    assert request["ends_at"] == "2026-03-02T10:00:30+01:00"
    assert refusal(respond(floor.bea, request, bid="99.9", qty=QTY + 1000)) == "N2016 IA.6.3.4"
    answer = respond(floor.bea, request, bid="99.9").json()["bid"]
    assert refusal(floor.bea.send("patch", f"orders/{answer['id']}/", {"price": "99.8"})) == "N2016 4.3.7.4"


@pytest.mark.rule("ExtraMOT 2060.1")
def test_asking_to_respond_is_not_enough_and_staff_can_withdraw_an_authorisation(floor):
    staff, request = make_user(Role.MEMBERSHIP_STAFF), ask(floor.ada).json()
    asker = floor.join()
    put_in_force(ResponderAuthorisation, asker.firm, asker.manager, market="EXTRAMOT")
    assert asker.get("requests/")["results"] == []
    respond(floor.bea, request, bid="99.9")
    end_record(ResponderAuthorisation.objects.get(firm=floor.bea.firm), until=clock.today(), actor=staff)
    assert refusal(respond(floor.bea, request, "again", bid="99.95")) == "ExtraMOT 2060.1"
