from decimal import Decimal

import pytest
from django import forms
from django.core.exceptions import ValidationError
from django.test import Client
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from portal.language.typed import is_from_program
from portal.web.forms import PriceField, QuantityField
from tests.factories import signed_in
from tests.language.people import in_italian
from trading.models import Order

TICKET = {"client_id": "web-1", "side": "buy", "type": "limit", "validity": "day"}


class PriceForm(forms.Form):
    price = PriceField()


@pytest.fixture
def italian():
    is_from_program.set(False)
    translation.activate("it")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *{"1,5": "1.5", "1,500": "1.5", " 1500 ": "1500", "1.500,25": "1500.25", "1.500.000": "1500000"}.items(),
        *{",5": "0.5", "10.25": "10.25", "0.500": "0.5", "1234.500": "1234.5", "-1,5": "-1.5"}.items(),
    ],
)
def test_an_italian_price_with_one_reading_is_taken(italian, typed, meant):
    assert PriceField().clean(typed) == Decimal(meant)


@pytest.mark.parametrize("typed", ["1.500", "-12.345", "999.000", "1,500.25", "1,2,3", "15.00,25", "1.50.000", "1,"])
def test_any_other_is_refused(italian, typed):
    with pytest.raises(ValidationError):
        PriceField().clean(typed)


def test_english_takes_a_point_and_no_comma():
    assert PriceField().clean("1.500") == Decimal("1.5")
    assert not PriceForm({"price": "1,500"}).is_valid()


def test_an_italian_quantity_may_be_grouped_and_has_no_decimals(italian):
    assert QuantityField().clean("12.500") == 12_500
    for typed in ("1,5", "1,000", "1.5", "0.500"):
        with pytest.raises(ValidationError, match="numero intero"):
            QuantityField().clean(typed)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.decimals(0, 10**8, places=3), st.sampled_from([Decimal, str]), st.sampled_from(["it", "en-gb"]))
def test_what_a_field_starts_with_is_read_back_unchanged(price, kind, language):
    is_from_program.set(False)
    with translation.override(language):
        shown = PriceForm(initial={"price": kind(price)})["price"].value()
        assert PriceField().clean(shown) == price


def test_the_ticket_asks_about_an_ambiguous_price_and_rest_never_changes(open_floor):
    floor = open_floor("AIM")
    browser = signed_in(in_italian(floor.ada.user))

    def send(qty, price):
        return browser.post(f"/trading/{floor.instrument.isin}/ticket/", TICKET | {"qty": qty, "price": price}).text

    asked = send("100", "10.050")
    assert "Con 10.050 intendi 10050 oppure 10,05?" in asked
    assert 'value="10.050"' in asked
    assert "prova 10,00 o 10,01 (AIM Sec.203)" in send("100", "10,005")
    assert not Order.objects.exists()
    send("1.000", "10,05")
    assert Order.objects.values_list("qty", "price").get() == (1000, Decimal("10.05"))
    assert '<td class="number">10,05</td>' in browser.get("/orders/").text
    assert ",10.05," in browser.get("/orders/?export=csv").text

    order = floor.ada.order("b", "buy", 100, "10.020").json()
    assert order["price"] == "10.02"
    assert floor.ada.order("c", "buy", 100, "10,02").status_code == 400
    assert floor.ada.order("d", "buy", 100, "10.005").json()["reason"].startswith("Il prezzo 10,005 non è un multiplo")
    query = {"market": "AIM", "class": "share", "theoretical_price": "1.500"}
    english = Client().get("/api/v1/calculators/error-thresholds/", query)
    assert (english.status_code, english.json()) == (200, browser.get(english.wsgi_request.get_full_path()).json())
