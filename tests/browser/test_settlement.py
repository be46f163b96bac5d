"""A trade through its fail, a buy-in that is passed on, the differential and the invoice, on the real stack."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from portal.rulebook.markets import get_market
from tests.browser.later import move, open_case, soon_sees
from tests.browser.trading import open_screen, order
from tests.real_venue import every_row

CALENDAR = get_market("AIM").calendar


@pytest.fixture(scope="module")
def demo(new_demo):
    with new_demo("--still") as venue:
        yield venue


def test_a_fail_is_bought_in_along_its_chain_and_invoiced(visit, demo):
    trader, buyer, seller = (visit(demo, role) for role in ("trader", "back_office", "other_back_office"))
    (share,) = every_row(demo.api(), "/instruments/?symbol=XTIGL")
    inside = str((Decimal(share["best_bid"]) + Decimal(share["best_ask"])) / 2)
    terms = {"isin": share["isin"], "type": "limit", "qty": 300, "price": inside}
    for who, side, client_id in (
        ("specialist", "sell", "a"),
        ("other_trader", "buy", "b"),
        ("other_trader", "sell", "c"),
    ):
        demo.api(who).post("/orders/", json=terms | {"side": side, "client_id": client_id}).raise_for_status()
    open_screen(trader, "XTIGL")
    order(trader, "Buy", "300", inside)
    trade = every_row(demo.api("trader"), "/trades/")[0]
    buyer.menu("Contracts to settle")
    buyer.page.get_by_role("link", name=str(trade["id"]), exact=True).click()
    soon_sees(buyer, "Banca Borea")

    notice_day = CALENDAR.add(date.fromisoformat(trade["settlement_date"]), 3)
    move(demo, notice_day, "16:30")
    soon_sees(buyer, "Failing")
    buyer.page.locator("main .links a").click()
    soon_sees(buyer, "Lack of securities")
    buyer.click("Send a buy-in notice")
    buyer.send({"Agent": "Eolo Simulato (fictional)"}, "Send the notice")
    soon_sees(buyer, "Waiting for settlement")
    open_case(seller, "300 XTIGL")
    seller.click("Pass it on")
    seller.send({"What your firm is owed": "300 from Cometa"}, "Pass it on")
    seller.sees("Passed on to")

    execution = CALENDAR.add(notice_day, 5)
    move(demo, execution, "10:00")
    soon_sees(buyer, "Report the execution")
    buyer.click("Report the execution")
    buyer.click("Report the execution")
    buyer.sees("Form B: report of execution")
    made = demo.api("back_office").get("/settlement/procedures/").json()["results"][0]["executions"]
    loss = sum(Decimal(each["value"]) for each in made) - 300 * Decimal(inside)
    assert loss > 0
    buyer.sees(f"Banca Borea (fictional) pays {loss:.2f} EUR to Aurora", "#arising")
    open_case(seller, "300 XTIGL from Cometa")
    soon_sees(seller, f"Cometa Liquidità (fictional) pays {loss:.2f} EUR to Banca Borea")

    month = date.fromisoformat(trade["trade_date"])
    move(demo, CALENDAR.on_or_after(max(CALENDAR.add(execution, 3), month.replace(day=28) + timedelta(4))), "10:00")
    buyer.page.locator("#arising").get_by_role("link", name="Differential").click()
    soon_sees(buyer, "Settled 0 for")
    staff = visit(demo, "membership_staff")
    staff.click(f"Invoice {month:%B %Y}")
    staff.click("Issue the invoices")
    buyer.menu("Invoices")
    soon_sees(buyer, f"{month:%B %Y}")
    buyer.page.locator("#results tbody a").first.click()
    soon_sees(buyer, "Membership on AIM Italia")
    buyer.click("Trading on AIM Italia")
    buyer.page.get_by_role("link", name=str(trade["id"]), exact=True).click()
    buyer.sees(f"Confirmation of trade {trade['id']}")
    assert demo.command("verify").returncode == 0
