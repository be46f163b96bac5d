"""From sign-up to suspension, by the menu, on the real stack."""

import csv
import re
from datetime import date

import pytest
from playwright.sync_api import expect

from portal.rulebook.markets import get_market
from tests.browser.joining import admit_the_firm, invite
from tests.browser.listing import decide
from tests.browser.trading import open_screen, order
from tests.support import FIXTURES, eventually, reference_file

pytestmark = pytest.mark.long

FIRM = "Zefiro Prova SIM"
CHECKLIST = {"Reason for waiving any item": "They already trade elsewhere."}


@pytest.fixture(scope="module")
def demo(new_demo):
    with new_demo("--still") as venue:
        yield venue


def upload(staff, path, ready):
    staff.menu("Upload instruments")
    staff.send({"List of instruments": path}, "Upload and preview")
    staff.sees(f"Ready: {ready}")
    expect(staff.page.locator("#results tbody tr")).to_have_count(ready)


def trade(visit, demo, trader):
    other, visitor = visit(demo, "other_trader"), visit(demo)
    for person in (trader, other, visitor):
        open_screen(person, "CITTA")
    order(trader, "Buy", "300", "6.42")
    trader.sees("try 6.40 or 6.45 (AIM Sec.203)", "#ticket")
    order(trader, "Buy", "300", "6.40")
    for person in (trader, other, visitor):
        person.sees("3006.40", "#bids")
    trader.click("Change")
    trader.send({"Price": "6.45"}, "Change the order")
    other.sees("3006.45", "#bids")
    order(other, "Sell", "100")
    other.sees("is filled: 100 at 6.45", "#ticket")
    visitor.sees("6.45100", "#tape")
    trader.sees("Partly filled", "#own-orders")
    trader.sees("CITTA", "#own-trades")
    trader.page.get_by_role("button", name="Cancel").click()
    visitor.sees("No bids", "#bids")
    return visitor


def suspend_the_firm(visit, demo, trader, visitor):
    order(trader, "Buy", "100", "6.40")
    visitor.sees("6.40", "#bids")
    staff = visit(demo, "supervision_staff")
    staff.menu("Firms")
    staff.click(FIRM)
    staff.click("Suspend the firm")
    staff.sees("Its 1 resting order is cancelled")
    staff.send({"Risk to the integrity": True, "Reason": "A rehearsal."}, "Suspend the firm")
    staff.sees("In effect at the matching engine")
    visitor.sees("No bids", "#bids")
    order(trader, "Buy", "100", "6.35")
    trader.sees("suspended from trading on this market (AIM 1021.1)", "#ticket")


def settle(visit, demo, trader):
    assert demo.command("move-clock", "20:00").returncode == 0
    trader.menu("Daily statements")
    eventually(lambda: trader.page.reload() and "645.00" in trader.page.inner_text("main"), "the day's close", 150)
    for office, counterparty in ((trader, "Banca Borea"), (visit(demo, "other_back_office"), FIRM)):
        office.menu("Contracts to settle")
        with office.page.expect_download() as download:
            office.click("Export CSV")
        contract = next(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
        assert (contract["Amount to settle"], contract["Counterparty"].startswith(counterparty)) == ("645.00", True)
        assert contract["Settles"] == str(get_market("AIM").calendar.add(date.fromisoformat(contract["Trade date"]), 3))


def test_staff_admit_euronexts_list_as_it_is(visit, demo):
    staff = visit(demo, "listing_staff")
    upload(staff, reference_file("instruments/Euronext_Equities_2025-08-19.csv"), 258)
    decide(visit, demo, staff, CHECKLIST)
    staff.click("Read Notice")
    staff.sees("Admission of 258 instruments")
    staff.menu("Instruments")
    staff.fill({"Search": "4aim comp"})
    staff.sees(re.compile(r"\b1 row\b"))
    staff.click("AIM2")
    for button, status in (("Suspend trading", "Suspended"), ("Resume trading", "Listed"), ("Delist", "Delisted")):
        staff.click(button)
        staff.send({"Reason": "A rehearsal."}, button)
        staff.sees(f"{status} In effect at the matching engine")


def test_a_bank_is_admitted_trades_settles_and_is_suspended(visit, demo):
    trader = invite(visit, demo, admit_the_firm(visit, demo, FIRM, "zoe@test.example"), "tea@test.example")
    staff = visit(demo, "listing_staff")
    upload(staff, FIXTURES / "instruments.csv", 4)
    staff.click("Edit CITTA")
    staff.send({"Lot": "100"}, "Save")
    decide(visit, demo, staff, CHECKLIST)
    visitor = trade(visit, demo, trader)
    suspend_the_firm(visit, demo, trader, visitor)
    settle(visit, demo, trader)
    assert demo.command("verify").returncode == 0
