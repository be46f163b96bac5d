import json
from urllib.parse import urlsplit

import httpx
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from tests.real_venue import every_row


@pytest.fixture(scope="module")
def demo(new_demo):
    with new_demo("--still") as venue:
        yield venue


def open_feed(demo, browser=None, **options):
    cookie = {"Cookie": f"sessionid={browser.cookies['sessionid']}"} if browser else {}
    return connect(f"ws://{urlsplit(demo.url).netloc}/ws/v1/feed/", additional_headers=cookie, proxy=None, **options)


def post(browser, path):
    return browser.post(path, headers={"X-CSRFToken": browser.cookies["csrftoken"]})


def sign_in(demo, who):
    browser = httpx.Client(base_url=demo.url, trust_env=False)
    browser.get("/accounts/login/")
    post(browser, f"/demo/sign-in/{who}/")
    return browser


def receive(feed, kind, wanted=lambda message: True):
    for _ in range(20):
        message = json.loads(feed.recv(30))
        if message["type"] == kind and wanted(message):
            return message
    raise AssertionError(f"No such {kind} message came")


def watch(feed, *isins):
    feed.send(json.dumps({"op": "watch", "isins": isins}))


@pytest.mark.rule("AIM 3011", "AIM 3021", "AIM 3031")
def test_each_audience_gets_a_snapshot_then_numbered_updates_and_no_party(demo):
    instrument = every_row(demo.api(), "/instruments/")[0]
    with open_feed(demo) as public, open_feed(demo, sign_in(demo, "trader")) as member:
        orders_before = receive(member, "orders")["seq"]
        watch(public, instrument["isin"]), watch(member, instrument["isin"])
        first = receive(public, "book")
        assert (len(first["bids"]), len(receive(member, "book")["bids"])) == (5, 8)
        order = {
            "client_id": "a",
            "isin": instrument["isin"],
            "side": "buy",
            "type": "market",
            "qty": instrument["lot"],
        }
        demo.api("trader").post("/orders/", json=order).raise_for_status()
        update = receive(public, "book")
        assert receive(member, "orders")["seq"] > orders_before
    assert update["seq"] > first["seq"]
    assert update["asks"][0][1] == first["asks"][0][1] - instrument["lot"]
    assert set(update["trades"][0]) == {"id", "price", "qty", "kind", "aggressor", "at"}
    assert (update["trades"][0]["price"], update["trades"][0]["qty"]) == (instrument["best_ask"], instrument["lot"])


def test_signing_out_closes_the_socket(demo):
    browser = sign_in(demo, "trader")
    with open_feed(demo, browser) as feed:
        receive(feed, "heartbeat")
        post(browser, "/accounts/logout/")
        with pytest.raises(ConnectionClosed) as closed:
            receive(feed, "nothing")
    assert closed.value.rcvd.code == 4001


def test_another_sites_page_cannot_open_the_feed(demo):
    with pytest.raises(InvalidStatus, match="403"):
        open_feed(demo, origin="http://127.0.0.1:1")


def test_a_bad_message_gets_an_error_and_the_socket_lives(demo):
    with open_feed(demo) as feed:
        for text in ("{oops", '{"op": "watch", "isins": ["x"]}', json.dumps({"op": "watch", "isins": ["A" * 12] * 51})):
            feed.send(text)
            assert receive(feed, "error")["reason"]
        watch(feed, "IT0000000000")
        assert "IT0000000000" in receive(feed, "error")["reason"]


@pytest.mark.rule("SeDeX 2040")
def test_the_provider_alone_is_sent_a_request_for_execution(demo):
    (instrument,) = every_row(demo.api(), "/instruments/?symbol=XPINO")
    order = {"client_id": "rfe", "isin": instrument["isin"], "side": "buy", "type": "market", "qty": 1}
    with open_feed(demo, sign_in(demo, "specialist")) as provider, open_feed(demo, sign_in(demo, "trader")) as client:
        before = receive(client, "orders")["seq"]
        receive(provider, "orders")
        demo.api("trader").post("/orders/", json=order).raise_for_status()
        request = receive(provider, "rfe")
        assert (set(request), request["isin"]) == ({"type", "isin", "seq", "ends_at"}, instrument["isin"])
        kinds = []
        while (message := json.loads(client.recv(30)))["type"] != "orders" or message["seq"] == before:
            kinds.append(message["type"])
        assert "rfe" not in kinds
