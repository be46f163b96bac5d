"""What the REST conventions do with a request that is malformed."""

from base64 import b64encode

import pytest

from portal.accounts.roles import Role
from tests.factories import api_client, make_application, make_instrument, make_user

pytestmark = pytest.mark.usefixtures("venue")
JSON = "application/json"


@pytest.fixture
def trader():
    return api_client(make_user(Role.TRADER, firm=make_application().firm))


@pytest.mark.parametrize("route", ["instruments", "orders", "trades"])
def test_a_cursor_that_the_venue_did_not_give_is_refused(trader, route):
    for cursor in (b"p=%00", b"p=abc", b"p=", b"p=1.5", b"p=" + b"9" * 5000, b"o=-1", b"\xff"):
        response = trader.get(f"/api/v1/{route}/", {"cursor": b64encode(cursor).decode()})
        assert (response.status_code, response.json()) == (404, {"reason": "Invalid cursor"}), cursor


def test_the_venues_own_cursor_leads_to_the_next_page(client):
    isins = [make_instrument().isin for _ in range(2)]
    first = client.get("/api/v1/instruments/?limit=1").json()
    assert [row["isin"] for row in first["results"] + client.get(first["next"]).json()["results"]] == isins


@pytest.mark.parametrize("field", ["side", "capacity", "type", "isin", "qty", "price"])
def test_half_a_character_is_refused_in_its_field(trader, field):
    for value in ("\ud800", ["\udfff"], {"\ud800": "\ud800"}):
        response = trader.post("/api/v1/orders/", {field: value}, JSON)
        assert (response.status_code, field in response.json()["fields"]) == (400, True)


def test_a_number_that_cannot_be_read_is_told_in_words(trader):
    response = trader.post("/api/v1/orders/", '{"price": 1e99999999999999999999}', JSON)
    assert response.status_code == 400
    assert response.json() == {"reason": "The body holds a number whose exponent is too large to read."}


@pytest.mark.parametrize(("method", "path"), [("post", "orders"), ("patch", "orders/1"), ("delete", "orders/1")])
def test_a_write_without_the_last_slash_is_redirected_as_a_write(trader, method, path):
    response = getattr(trader, method)(f"/api/v1/{path}", {}, JSON)
    assert (response.status_code, response["Location"]) == (308, f"/api/v1/{path}/")
