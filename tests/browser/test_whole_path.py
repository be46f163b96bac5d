"""From sign-up to suspension, by the menu, on the real stack."""

import csv
import re
from datetime import date

import pytest
from playwright.sync_api import expect

from portal.rulebook.markets import get_market
from tests.factories import new_lei
from tests.real_venue import RealVenue
from tests.support import FIXTURES, PDF, eventually, reference_file

FIRM = "Zefiro Prova SIM"
SCAN = {"name": "authorisation.pdf", "mimeType": "application/pdf", "buffer": PDF}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with RealVenue(tmp_path_factory.mktemp("path"), "--demo", "--still") as venue:
        yield venue


def admit_the_firm(visit, demo):
    firm = visit(demo)
    firm.sign_up("Zoe Prova", "zoe@test.example")
    firm.click("Apply for membership")
    request = {"Legal name": FIRM, "LEI": "12345", "Registered office": "Milano", "Intermediary authorised": True}
    request |= {"Authority": "An authority", "Name and position": "Z. Prova, director", "This person may bind": True}
    firm.send(request, "Sign and send")
    firm.sees("An LEI has 20 letters and digits")
    firm.send({"LEI": new_lei(), "Copy of the authorisation": SCAN}, "Sign and send")
    firm.sees("Your request is filed as MEM-")

    staff = visit(demo, "membership_staff")
    staff.click(FIRM)
    with staff.page.expect_download() as download:
        staff.click("authorisation.pdf")
    assert download.value.path().read_bytes() == PDF
    staff.click("Acknowledge the request")
    staff.click("Acknowledge")
    eventually(lambda: firm.mailed_link("zoe@test.example", "/cases/MEM"), "the mail that the worker sends")

    firm.menu("Home")
    firm.click(FIRM)
    firm.click("Compliance officer")
    firm.send({"Full name": "Olga Prova", "Email": "olga@test.example", "Phone": "02 0000 0000"}, "Save")
    firm.click("Settlement arrangement")
    firm.send({"Directly": True, "BIC": "test it m0", "Securities account": "1", "That participant": True}, "Save")
    firm.click("Check and send the documentation")
    firm.click("Send the documentation")
    firm.sees("(AIM 1013)")

    staff.page.reload()
    staff.click("Propose a decision")
    staff.send({"Admit the firm": True, "Reasons": "In order."}, "Send for approval")
    approver = visit(demo, "approver")
    approver.click(FIRM)
    approver.click("Approve the decision")
    approver.click("Approve")
    approver.sees("The decision is taken")
    firm.page.reload()
    firm.sees("EXGM", "#access-code")
    return firm


def invite(visit, demo, manager, email):
    manager.menu("People")
    manager.click("Invite a colleague")
    manager.send({"Email address": email, "Trader": True, "Back office": True}, "Send the invitation")
    colleague = visit(demo)
    colleague.sign_up("Tea Prova", email)
    colleague.click("Accept your invitation")
    colleague.click("Accept")
    return colleague


def upload(staff, path, ready):
    staff.menu("Upload instruments")
    staff.send({"List of instruments": path}, "Upload and preview")
    staff.sees(f"Ready: {ready}")
    expect(staff.page.locator("#results tbody tr")).to_have_count(ready)


def admit(staff):
    staff.click("Admit with a Notice")
    staff.click("Admit and publish the Notice")
    staff.sees("announced in Notice")


def open_screen(person, symbol):
    person.menu("Trading screen")
    person.page.get_by_label("Find an instrument").fill(symbol)
    person.page.locator("#watchlist").get_by_role("link", name=symbol, exact=True).click()
    person.sees(f"{symbol} Continuous trading", "h1")


def order(person, side, qty, price=None):
    terms = {"Type": "Limit", "Price": price} if price else {"Type": "Market"}
    with person.page.expect_response("**/ticket/"):
        person.send({side: True, "Quantity": qty} | terms, "Send the order")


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
    staff.menu("Members")
    staff.click(FIRM)
    staff.click("Suspend the firm")
    staff.sees("Its 1 resting order is cancelled")
    staff.send({"Risk to the integrity": True, "Reason": "A rehearsal."}, "Suspend the firm")
    staff.sees("In effect at the matching engine")
    visitor.sees("No bids", "#bids")
    order(trader, "Buy", "100", "6.35")
    trader.sees("suspended from trading on this market (AIM 1021.1)", "#ticket")


def settle(visit, demo, trader):
    for office, counterparty in ((trader, "Banca Borea"), (visit(demo, "other_back_office"), FIRM)):
        office.menu("Contracts to settle")
        with office.page.expect_download() as download:
            office.click("Export CSV")
        (contract,) = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
        assert (contract["Amount"], contract["Counterparty"].startswith(counterparty)) == ("645.00", True)
        assert contract["Settles"] == str(
            get_market("AIM").calendar.add(date.fromisoformat(contract["Executed"][:10]), 3)
        )
    assert demo.command("move-clock", "20:00").returncode == 0
    trader.menu("Daily statements")
    eventually(lambda: trader.page.reload() and "645.00" in trader.page.inner_text("main"), "the day's close", 150)


def test_staff_admit_euronexts_list_as_it_is(visit, demo):
    staff = visit(demo, "listing_staff")
    upload(staff, reference_file("instruments/Euronext_Equities_2025-08-19.csv"), 258)
    admit(staff)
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


def test_a_firm_is_admitted_trades_settles_and_is_suspended(visit, demo):
    trader = invite(visit, demo, admit_the_firm(visit, demo), "tea@test.example")
    staff = visit(demo, "listing_staff")
    upload(staff, FIXTURES / "instruments.csv", 4)
    staff.click("Edit CITTA")
    staff.send({"Lot": "100"}, "Save")
    admit(staff)
    visitor = trade(visit, demo, trader)
    suspend_the_firm(visit, demo, trader, visitor)
    settle(visit, demo, trader)
    assert demo.command("verify").returncode == 0
