"""Each way of trading, from the menu to its contract, against the demo's simulated firms."""

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.real_venue import every_row
from tests.support import eventually

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def demo(new_demo):
    with new_demo() as venue:
        yield venue


def open_screen(person, symbol):
    person.menu("Trading screen")
    person.page.get_by_label("Find an instrument").fill(symbol)
    person.page.locator("#watchlist").get_by_role("link", name=symbol).click()
    person.sees(symbol, "h1")
    return person


def is_accessible(person):
    return violations(person.page) == []


def test_every_market_has_instruments_and_flow(demo):
    def markets_that_traded():
        instruments = every_row(demo.api(), "/instruments/")
        books = [(each["market"], demo.api().get(f"/instruments/{each['isin']}/book/").json()) for each in instruments]
        # The opening contract of each book is not flow.
        return {market for market, book in books if book["trade_count"] > (market != "SEDEX")}

    eventually(lambda: len(markets_that_traded()) == 5, "flow on every market", 180)


def test_the_ticket_asks_for_what_each_type_needs(visit, demo):
    trader = open_screen(visit(demo, "trader"), "XALBA")
    expect(trader.page.get_by_label("Peak", exact=True)).to_be_hidden()
    trader.send({"Type": "Iceberg", "Quantity": "3000", "Price": "11.50", "Peak": "100"}, "Send the order")
    trader.sees("at least 300, and at most 3000 (AIM 2023)", "#ticket")
    trader.send({"Peak": "300"}, "Send the order")
    trader.sees("is on the book", "#ticket")
    trader.send({"Type": "Stop", "Quantity": "100", "Stop price": "13.50"}, "Send the order")
    trader.sees("waits for its stop price", "#ticket")
    trader.click("Cancel all")
    assert is_accessible(trader)
    trader.send({"Side": "Buy"}, "Cancel many orders")
    trader.sees("Orders cancelled: 2.")


def test_a_request_is_answered_and_executed(visit, demo):
    trader = open_screen(visit(demo, "trader"), "XGINE")
    trader.click("Request for quote")
    assert is_accessible(trader)
    trader.send({"Keep our name": True}, "Send the request")
    trader.page.locator("#requests a[id^=request-]").click()
    trader.sees("Anonymous", "#request table")
    assert is_accessible(trader)
    responder = visit(demo, "other_trader")
    responder.click("Respond to requests for quote")
    responder.page.locator("#results tbody a").first.click()
    responder.click("Respond")
    responder.send({"Ask": "100.5001"}, "Send the response")
    trader.sees("100.5001", "#request table")
    trader.click("Trade with the best response")
    trader.send({"Buy": True}, "Trade with the best response")
    trader.sees("Traded", "#request table")
    responder.menu("Trades")
    responder.sees("On request")


def test_a_pre_arranged_trade_is_confirmed_by_the_other_firm(visit, demo):
    trader = open_screen(visit(demo, "trader"), "XPINO")
    trader.click("Negotiated trade")
    assert is_accessible(trader)
    answers = {"Sell": True, "Quantity": "40", "Price": "96.00", "Counterparty": "Banca Borea (fictional)"}
    trader.send(answers, "Send the trade")
    trader.sees("It waits for the other firm")
    other = visit(demo, "other_trader")
    other.click("Confirm negotiated trades")
    other.click("Confirm")
    other.sees("Banca Borea (fictional) buys 40")
    other.click("Confirm the trade")
    other.sees("The trade is concluded.")
    open_screen(trader, "XPINO").sees("negotiated", "#tape")


def test_a_provider_activates_its_product_and_quotes_it(visit, demo):
    specialist = open_screen(visit(demo, "specialist"), "XSOLE")
    specialist.sees("Inactive", ".quote")
    specialist.click("Provider status")
    specialist.send({"Activate": True}, "Save")
    specialist.click("Quote")
    answers = {"Bid": "0.840", "Quantity bid": "5000", "Ask": "0.850", "Quantity offered": "5000"}
    specialist.send(answers, "Send the quote")
    specialist.sees("Continuous trading", "h1")
    specialist.sees("0.845", ".quote")


def test_staff_change_terms_and_authorise_a_responder(visit, demo):
    officer = visit(demo, "compliance_officer")
    officer.menu("Our firm")
    officer.click("Responding to requests for quote")
    officer.click("Ask to respond")
    officer.send({"Market": "MOT"}, "Save")
    officer.menu("Our firm")
    officer.click("Access codes")
    officer.click("Change EXGM")
    officer.send({"Self-match prevention": True}, "Save")
    officer.sees("Yes", "#current")
    staff = visit(demo, "membership_staff")
    staff.click("Responds to requests for quote on MOT")
    staff.click("Approve it")
    staff.click("Approve it")
    staff.sees("Approved")
    supervisor = visit(demo, "supervision_staff")
    supervisor.menu("Instruments")
    supervisor.click("XQUAR")
    supervisor.click("Change the terms")
    assert is_accessible(supervisor)
    supervisor.send({"Period of a request": "3000 ms", "Reason": "The issuer asked."}, "Change them")
    supervisor.sees("3000 ms")
