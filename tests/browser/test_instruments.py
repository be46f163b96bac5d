"""A certificate and a bond, each from its application to a trade and on to its delisting, by the menu."""

from datetime import date, timedelta

import pytest

from tests.browser.accessibility import violations
from tests.browser.listing import decide, open_case, reference_of
from tests.browser.trading import open_screen, order
from tests.factories import new_isin, new_lei
from tests.support import eventually

pytestmark = pytest.mark.long

SITE = "https://issuer.example"


@pytest.fixture(scope="module")
def demo(new_demo):
    with new_demo("--still") as venue:
        venue.today = date.fromisoformat(today_of(venue))
        venue.specialist = venue.api("specialist").get("/firms/").json()["results"][0]["name"]
        yield venue


def today_of(venue):
    return min(each["first_day"] for each in venue.api().get("/instruments/").json()["results"])


def days_on(demo, count):
    return str(demo.today + timedelta(days=count))


def is_accessible(person):
    assert violations(person.page) == []


def start(issuer, market):
    issuer.menu("Apply to list instruments")
    issuer.send({"Market": market}, "Start the application")
    issuer.sees("Not met")
    issuer.click("Answer the questions")


def document(demo):
    return {
        "Admission document": "An approved prospectus",
        "Day on which it was approved": days_on(demo, -30),
        "Address at which the document": f"{SITE}/new-prospectus.pdf",
        "Settlement system": "Monte Titoli",
        "The instruments are freely transferable": True,
    }


def sign_and_admit(visit, demo, issuer, days):
    reference = reference_of(issuer)
    is_accessible(issuer)
    issuer.click("Check and sign")
    issuer.send({"You sign as": "legal representative", "I am that person": True}, "Sign")
    issuer.sees(f"Your application is filed as {reference}")
    specialist, staff = visit(demo, "specialist"), visit(demo, "listing_staff")
    open_case(specialist, "CON-")
    specialist.click("Accept")
    specialist.click("Accept")
    specialist.sees("Accepted")
    open_case(staff, reference)
    staff.click("Confirm that it is complete")
    staff.click("Confirm that it is complete")
    staff.sees(f"{days} trading days")
    decide(visit, demo, staff)
    return specialist, staff


def open_instrument(person, menu, symbol):
    person.menu(menu)
    person.fill({"Search": symbol})
    person.sees("1 row")
    person.click(symbol)


def test_a_certificate_is_admitted_from_a_file_trades_and_is_knocked_out(visit, demo, tmp_path):
    issuer, trader = visit(demo, "issuer"), visit(demo, "trader")
    start(issuer, "SeDeX")
    declared = ("Each is exercised", "Their terms are", "An auditor is appointed", "Every public rating")
    answers = {"Liquidity provider": demo.specialist, "Period of a request": "0 ms", "Address of the KIDs": SITE}
    answers["Day from which it is there"] = days_on(demo, -30)
    issuer.send(document(demo) | answers | dict.fromkeys(declared, True), "Save")
    header = "Codice ISIN;Simbolo;Nome;Classe;Prezzo;Multiplo;Sottostante;Tipo sottostante;Barriera;Scadenza"
    row = f"{new_isin()};PROVA;Turbo di prova;leverage_a;1,50;0,01;Un indice;index;30000;"
    (path := tmp_path / "list.csv").write_text(f"{header}\n{row}{days_on(demo, -1)}\n")
    issuer.click("Upload a list")
    issuer.send({"List of instruments": path}, "Upload and preview")
    issuer.sees("Row 2, Scadenza")
    path.write_text(f"{header}\n{row}{days_on(demo, 400)}\n")
    issuer.send({"List of instruments": path}, "Upload and preview")
    issuer.sees("Ready: 1")
    specialist, _staff = sign_and_admit(visit, demo, issuer, 20)

    open_screen(specialist, "PROVA", phase="")
    specialist.click("Quote")
    specialist.send({"Bid": "1.49", "Quantity bid": "1000", "Ask": "1.51", "Quantity offered": "1000"}, "Send")
    open_screen(trader, "PROVA")
    order(trader, "Buy", "100", "1.51")
    trader.sees("is filled: 100 at 1.51", "#ticket")

    executed = demo.api("trader").get("/trades/").json()["results"][0]["executed_at"]
    open_instrument(issuer, "Our instruments", "PROVA")
    issuer.click("Report a knock-out")
    issuer.send({"When the level was reached": executed[:19].removesuffix(":00")}, "Report a knock-out")
    issuer.sees("Delisted In effect at the matching engine")
    trader.menu("Trades")
    trader.sees("Cancelled")


def test_a_new_issuers_bond_is_admitted_trades_and_is_delisted(visit, demo):
    issuer = visit(demo)
    issuer.sign_up("Ivo Prova", "ivo@test.example")
    issuer.menu("Register an issuer")
    contacts = {"Contact for": "Ivo Prova", "Contact's email": "ivo@test.example", "Contact's phone": "02 1234567"}
    contacts |= {"Substitute": "Eva Prova", "Substitute's email": "eva@test.example"}
    details = {"Legal name": "Banca di Prova", "LEI": new_lei(), "Registered office": "Milano", "Website": SITE}
    standing = {"In business since": "2001-05-04", "It is under prudential": True, "Own funds": "90000000"}
    issuer.send(details | {"Language": "Italian"} | standing | contacts, "Save")
    start(issuer, "ExtraMOT")
    issuer.send({"Route to admission": "220.4"} | document(demo) | {"Specialist": demo.specialist}, "Save")
    issuer.click("Add an instrument")
    bond = {"ISIN": new_isin(), "Name": "Prova 4%", "Symbol": "PROVA4", "Reference price": "100"}
    issuer.send(bond | {"Maturity": days_on(demo, 1500)}, "Save")
    _specialist, staff = sign_and_admit(visit, demo, issuer, 7)

    for role, side in (("other_trader", "Sell"), ("trader", "Buy")):
        open_screen(trader := visit(demo, role), "PROVA4")
        order(trader, side, "2000", "100.10")
    trader.sees("is filled: 2,000 at 100.10", "#ticket")

    open_instrument(issuer, "Our instruments", "PROVA4")
    issuer.click("Ask for its delisting")
    request = {"Reason": "Bought back.", "Preferred first day": days_on(demo, 60), "Does the law": "No"}
    request |= {"Nominal amount": "1000", "Number of holders": "1", "Until the delisting": True, "I am the legal": True}
    issuer.send(request, "Ask for its delisting")
    issuer.sees("(ExtraMOT 241.1)")

    open_instrument(staff, "Instruments", "PROVA4")
    staff.click("Delist")
    staff.send({"Reason": "The issuer has redeemed it."}, "Delist")
    staff.sees("Delisted from")
    # The market is told a day ahead.
    assert demo.command("move-clock", "20:00").returncode == 0
    visitor = visit(demo)
    open_instrument(visitor, "Instruments", "PROVA4")
    done = "Delisted In effect at the matching engine"
    eventually(lambda: visitor.page.reload() and done in " ".join(visitor.page.inner_text("main").split()), done, 150)
    is_accessible(visitor)
    visitor.click("Delisting of Prova 4%")
    visitor.sees("The issuer has redeemed it.")
    assert demo.command("verify").returncode == 0
