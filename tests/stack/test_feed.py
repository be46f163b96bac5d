import json
import re
import subprocess
import sys
from contextlib import ExitStack
from urllib.parse import urlsplit

import httpx
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from tests.real_venue import every_row
from tests.support import ROOT, user_environment


@pytest.fixture(scope="module")
def demo(new_demo):
    with new_demo("--still") as venue:
        yield venue


def open_feed(demo, browser=None, token=None, **options):
    cookie = {"Cookie": f"sessionid={browser.cookies['sessionid']}"} if browser else {}
    cookie |= {"Authorization": f"Bearer {token}"} if token else {}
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
    (instrument,) = every_row(demo.api(), "/instruments/?symbol=XALBA")
    with open_feed(demo) as public, open_feed(demo, sign_in(demo, "trader")) as member:
        orders_before = receive(member, "orders")["seq"]
        watch(public, instrument["isin"]), watch(member, instrument["isin"])
        first = receive(public, "book")
        assert (len(first["bids"]), len(receive(member, "book")["bids"])) == (5, 9)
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


def test_a_sign_out_an_expiry_a_revoked_token_or_a_removed_role_closes_the_socket(demo):
    leaving, tokens = sign_in(demo, "trader"), {name: user["token"] for name, user in demo.accounts().items()}
    expiring = sign_in(demo, "trader")
    with ExitStack() as stack, demo.database() as database:
        feeds = [stack.enter_context(open_feed(demo, browser)) for browser in (leaving, expiring)]
        feeds += [
            stack.enter_context(open_feed(demo, token=tokens[name])) for name in ("back_office", "other_back_office")
        ]
        staying = stack.enter_context(open_feed(demo, token=tokens["trader"]))
        for feed in (*feeds, staying):
            receive(feed, "orders")
        post(leaving, "/accounts/logout/")
        database.execute(
            "UPDATE django_session SET expire_date = now() WHERE session_key = %s", [expiring.cookies["sessionid"]]
        )
        owner = sign_in(demo, "back_office")
        post(owner, re.search(r'href="([^"]*/revoke/)"', owner.get("/tokens/").text)[1])
        person = "SELECT id FROM accounts_user WHERE email = 'other_back_office@demo.example'"
        database.execute(f"DELETE FROM accounts_rolegrant WHERE user_id IN ({person})")
        feeds += [stack.enter_context(open_feed(demo, token=token)) for token in (tokens["back_office"], "wrong")]
        for feed in feeds:
            with pytest.raises(ConnectionClosed) as closed:
                receive(feed, "nothing")
            assert closed.value.rcvd.code == 4001
        watch(staying, every_row(demo.api(), "/instruments/")[0]["isin"])
        assert len(receive(staying, "book")["bids"]) > 5


def until_heartbeat_after(feed, last_trade):
    """Every message up to the first heartbeat that follows a trade."""
    texts = []
    while not (texts and "heartbeat" in texts[-1] and any(f'"id":{last_trade},"price"' in text for text in texts)):
        texts.append(feed.recv(30))
    return texts


@pytest.mark.rule("AIM 3011", "AIM 3021", "AIM 3031")
def test_no_message_to_a_visitor_or_another_firm_holds_anything_private(demo):
    (share,), trader = every_row(demo.api(), "/instruments/?symbol=XBREZ"), demo.api("trader")
    (firm,), (specialist,) = every_row(trader, "/firms/"), every_row(demo.api("specialist"), "/firms/")
    with open_feed(demo) as visitor, open_feed(demo, token=demo.accounts()["other_trader"]["token"]) as other:
        watch(visitor, share["isin"]), watch(other, share["isin"])
        orders = [
            {"side": "sell", "type": "iceberg", "qty": 43_500, "peak": 6500, "price": "3.585"},
            {"side": "buy", "type": "stop_limit", "qty": 38_500, "stop_price": "3.77", "price": "3.79"},
            {"side": "buy", "type": "limit", "qty": 500, "price": "3.585"},
        ]
        for number, order in enumerate(orders):
            who = trader if number < 2 else demo.api("specialist")
            entered = who.post("/orders/", json={"client_id": f"secret-{number}", "isin": share["isin"]} | order)
            assert entered.status_code == 201, entered.text
        (fill,) = every_row(trader, f"/trades/?isin={share['isin']}")
        public, member = (until_heartbeat_after(feed, fill["id"]) for feed in (visitor, other))
    code = every_row(trader, "/orders/?client_id=secret-0")[0]["access_code"]
    private = {43_500, 43_000, 37_000, 38_500, "3.77", "3.79", firm["name"], firm["lei"], code, "secret-0", "secret-1"}
    for texts, named in ((public, set()), (member, {specialist["name"]})):
        messages = [json.loads(text) for text in texts]
        assert {each["type"] for each in messages} <= {"heartbeat", "book", "news"} | ({"orders"} if named else set())
        assert private.isdisjoint(leaves(messages))
        assert {each for each in leaves(messages) if "fictional" in str(each)} == named
        assert [each for each in messages if each["type"] == "book"][-1]["asks"][0] == ["3.585", 6000, 1]
    assert len({text for text in member if '"type":"orders"' in text}) == 1


def leaves(value):
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else None
    return [value] if parts is None else [leaf for part in parts for leaf in leaves(part)]


def test_the_example_client_prints_a_trade(demo):
    (share,) = every_row(demo.api(), "/instruments/?symbol=XCEDR")
    command = [sys.executable, ROOT / "docs/examples/follow_feed.py", demo.url, share["isin"]]
    environment = user_environment(MEZZANOTTE_TOKEN=demo.accounts()["trader"]["token"], no_proxy="*")
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as client:
        try:
            assert "continuous" in client.stdout.readline()
            order = {"client_id": "e", "isin": share["isin"], "side": "buy", "type": "market", "qty": 50}
            demo.api("trader").post("/orders/", json=order).raise_for_status()
            assert client.stdout.readline() == f"{share['isin']} trade 50 at {share['best_ask']}\n"
        finally:
            client.terminate()


def test_another_sites_page_cannot_open_the_feed(demo):
    with pytest.raises(InvalidStatus, match="403"):
        open_feed(demo, origin="http://127.0.0.1:1")


def test_a_bad_message_gets_an_error_and_the_socket_lives(demo):
    with open_feed(demo) as feed:
        for text in (
            "{oops",
            "[" * 4000,
            " " * 5000,
            b"\xff",
            '{"op": "watch", "isins": ["x"]}',
            json.dumps({"op": "watch", "isins": ["A" * 12] * 51}),
        ):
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
