import re

from tests.factories import signed_in
from trading.models import Order

TICKET = {"client_id": "web-1", "side": "buy", "type": "limit", "validity": "day", "qty": "100", "price": "10.00"}


def send(floor, **changes):
    return signed_in(floor.ada.user).post(f"/trading/{floor.instrument.isin}/ticket/", TICKET | changes).text


def next_id(page):
    return re.search(r'name="client_id" value="([^"]+)"', page)[1]


def test_a_ticket_sent_twice_is_one_order(floor):
    pages = [send(floor), send(floor)]
    assert all(f"Order {Order.objects.get().pk} is on the book" in page for page in pages)
    assert next_id(pages[0]) != "web-1"


def test_a_refused_ticket_names_its_article_and_keeps_what_was_typed(floor):
    page = send(floor, price="10.005")
    assert "try 10.00 or 10.01 (AIM Sec.203)" in page
    assert 'value="10.005"' in page


def test_a_quantity_with_a_separator_is_never_guessed(floor):
    assert "no separators" in send(floor, qty="1.000")
    assert not Order.objects.exists()


def test_an_unanswered_ticket_keeps_its_id(floor, sequencer):
    sequencer.stop()
    page = send(floor)
    assert "not answering" in page
    assert next_id(page) == "web-1"


def test_changing_the_price_does_not_add_back_what_traded_meanwhile(floor):
    id = floor.ada.order("b", "buy", 300, "10.00").json()["id"]
    floor.bea.order("s", "sell", 200)
    form = {"qty": "300", "initial-qty": "300", "price": "10.01", "initial-price": "10"}
    assert signed_in(floor.ada.user).post(f"/orders/{id}/change/", form).status_code == 302
    assert [floor.ada.get(f"orders/{id}/")[name] for name in ("open_qty", "price")] == [100, "10.01"]
