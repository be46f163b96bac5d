"""A mistyped order to its corrected settlement and fee, and an alert to a fine, an appeal and publication."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from portal.rulebook.markets import get_market
from tests.browser.accessibility import problems_in_both_looks
from tests.browser.later import move, open_case, soon_sees
from tests.browser.trading import open_screen, order
from tests.real_venue import every_row

CALENDAR = get_market("AIM").calendar
JUDGED = {"The request was prompt": True, "The mistake is evident": True, "Reasons": "A plain slip."}


@pytest.fixture(scope="module")
def demo(new_demo):
    with new_demo("--still") as venue:
        yield venue


def correct_a_mistyped_order(visit, demo, staff):
    """Gives the trade. Its seller agrees to 20 cents less."""
    buyer, seller = visit(demo, "trader"), visit(demo, "other_trader")
    (share,) = every_row(demo.api(), "/instruments/?symbol=XCEDR")
    price = Decimal(share["best_ask"]) - Decimal(share["tick"])
    offer = {"client_id": "a", "isin": share["isin"], "side": "sell", "type": "limit", "qty": 500, "price": str(price)}
    demo.api("other_trader").post("/orders/", json=offer).raise_for_status()
    open_screen(buyer, "XCEDR")
    order(buyer, "Buy", "500", str(price))
    buyer.sees("XCEDR", "#own-trades")
    buyer.page.locator("#own-trades tr", has_text="XCEDR").get_by_role("link").click()
    buyer.click("Report an error")
    agreed = price - Decimal("0.20")
    terms = {"Procedure": "Ordinary:", "Measure": "Correct their price", "Price": str(agreed)}
    buyer.fill(terms | {"What went wrong": "We typed the wrong price."})
    assert problems_in_both_looks(buyer.page) == []
    buyer.click("Send the request")
    buyer.sees("Counterparty 1")
    open_case(seller, "An error in your contracts in XCEDR")
    assert "Aurora" not in seller.page.inner_text("main")
    seller.click("Agree")
    seller.click("Agree")
    open_case(staff, "Error in XCEDR")
    staff.click("Take the measure")
    staff.send(JUDGED, "Take the measure")
    staff.sees("Measure taken")
    return every_row(demo.api("trader"), "/trades/")[0], agreed


def impose_a_cancellation(staff):
    staff.menu("Error trades")
    staff.page.locator("#results tr", has_text="XFIOR").get_by_role("link").click()
    staff.click("Set the theoretical price")
    staff.send({"Method": "Mean of the contracts before"}, "Set the theoretical price")
    # 3,000 at 3.30 too much, and 1,500 at 4.00.
    staff.sees("15,900.00 euro", "#conditions")
    assert problems_in_both_looks(staff.page) == []
    staff.click("Take the measure")
    staff.send({"Measure": "Cancel the contracts"} | JUDGED, "Take the measure")
    staff.sees("Download the record")


def fine_for_wash_trades(visit, demo, staff):
    staff.menu("Alerts")
    staff.page.locator("#results tr", has_text="Wash and matched trades").get_by_role("link").first.click()
    staff.page.wait_for_selector("#past-sides")
    staff.click("Open an inquiry")
    staff.send({"Grounds": "Three trades with itself."}, "Open an inquiry")
    staff.click("Start a disciplinary proceeding")
    alleged = {"Provisions breached": "AIM 1400.2", "Alleged violation": "Sham trades in XZAFF."}
    day = every_row(demo.api("trader"), "/trades/")[0]["trade_date"]
    staff.send(
        alleged | {"Day of the violation": str(CALENDAR.add(date.fromisoformat(day), -2))}, "Open the proceeding"
    )
    staff.click("Notify the party")
    staff.click("Send the notification")
    staff.sees("Sham trades")
    url, firm, approver = staff.page.url, visit(demo, "compliance_officer"), visit(demo, "approver")
    firm.page.goto(url)
    assert not any(word in firm.page.content() for word in ("INQ-", "ALR-"))
    firm.click("Answer the notification")
    firm.send({"Written brief": "Two desks met by chance.", "This is our whole answer": True}, "Send the answer")
    staff.page.reload()
    staff.click("Propose a decision")
    staff.fill({"Fine": True, "Amount of the fine, in euro": "20000", "Reasons": "The trades moved nothing."})
    staff.fill({f"{number}. ": "Weighed." for number in range(1, 11)} | {"With the party's name": True})
    staff.send({"Public description of the violation": "Sham trades."}, "Send for approval")
    staff.sees("Decision proposed")
    approver.page.goto(url)
    approver.click("Review and approve")
    approver.click("Approve")
    approver.sees("20,000")
    firm.page.reload()
    firm.click("Appeal to the Appeals Board")
    firm.send({"Petition": "It was chance."}, "File the appeal")
    firm.sees("It was chance.")
    board = visit(demo, "appeals_board")
    board.menu("Appeals")
    board.page.locator("#results tr", has_text="Aurora").get_by_role("link").first.click()
    board.click("Decide the appeal")
    finding = {"The measure stands": True, "Reasons": "Three times is no chance.", "Fees of the Board, in euro": "900"}
    board.send(finding | {"Both sides have had the chance to be heard": True}, "Notify the decision")
    board.sees("Three times is no chance.")


def test_an_error_and_a_sanction_reach_settlement_the_public_and_the_invoice(visit, demo):
    staff, office = visit(demo, "supervision_staff"), visit(demo, "back_office")
    trade, agreed = correct_a_mistyped_order(visit, demo, staff)
    impose_a_cancellation(staff)
    fine_for_wash_trades(visit, demo, staff)
    office.menu("Notices")
    office.sees("Prices corrected: XCEDR")
    assert "Measure against Aurora" not in office.page.inner_text("main")

    # Past the month's end, and the ten days after the appeal, which stand still in August.
    day = date.fromisoformat(trade["trade_date"])
    published = get_market("AIM").time_limit("publication_after_appeal", on=day).ends(day)
    move(demo, CALENDAR.add(max(published, day.replace(day=28) + timedelta(3)), 1), "10:00")
    soon_sees(office, "Measure against Aurora")
    office.menu("Contracts to settle")
    office.page.get_by_role("link", name=str(trade["id"]), exact=True).click()
    soon_sees(office, "Settled")
    office.sees(f"{500 * agreed:,.2f} EUR")
    biller = visit(demo, "membership_staff")
    biller.click(f"Invoice {day:%B %Y}")
    biller.click("Issue the invoices")
    office.menu("Invoices")
    soon_sees(office, f"{day:%B %Y}")
    office.page.locator("#results tbody a").first.click()
    for words, amount in (("Handling of an error in XCEDR", "250.00"), ("AIM C010.3", "20,000.00")):
        assert amount in office.page.locator("tr", has_text=words).inner_text()
    assert demo.command("verify").returncode == 0
