"""A trader, a specialist, supervision and a visitor, with their pages open at once on one demo."""

import os
import signal
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.browser.trading import open_screen, order
from tests.real_venue import every_row
from tests.support import eventually

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def demo(new_demo):
    with new_demo("--still") as venue:
        yield venue


@pytest.fixture
def floor(visit, demo):
    wide = {"viewport": {"width": 1440, "height": 900}}
    people = [visit(demo, role, **wide) for role in ("trader", "specialist", "supervision_staff", None)]
    floor = SimpleNamespace(**dict(zip(("trader", "specialist", "staff", "visitor"), people, strict=True)))
    floor.specialist.menu("Quoting monitor")
    floor.staff.menu("Market control")

    def watch(symbol):
        for person in (floor.trader, floor.visitor):
            open_screen(person, symbol)
        return floor.specialist.page.locator("#obligations tr", has_text=symbol)

    floor.watch = watch
    return floor


def both_see(floor, text, within="h1"):
    for person in (floor.trader, floor.visitor):
        person.sees(text, within)


def take(staff, measure, answers):
    staff.click(measure)
    staff.page.wait_for_load_state()
    staff.fill(answers)
    staff.sees("Books: 1", "#effect")
    staff.click(measure)
    staff.sees("Latest measures")


def test_a_lapse_is_warned_of_and_put_right_from_the_monitor(floor, demo):
    row, specialist = floor.watch("XALBA"), floor.specialist
    row.get_by_role("button", name="Pull").click()
    expect(row).to_contain_text("No quote")
    specialist.sees("XALBA", "#lapse")
    floor.staff.sees("XALBA", "#absent")
    floor.staff.sees("Cometa", "#connected")
    demo.command("move-clock", "10:30").check_returncode()
    mail = demo.data.path / "outbox"
    eventually(
        lambda: any("XALBA" in (text := path.read_text()) and "has lapsed" in text for path in mail.glob("*.eml")),
        "the warning",
    )
    specialist.open_form(row.get_by_role("link", name="Quote"))
    specialist.send(
        {"Bid": "12.00", "Quantity bid": "100", "Ask": "12.90", "Quantity offered": "100"}, "Send the quote"
    )
    expect(row).to_contain_text("Spread too wide")
    specialist.click("Quote all")
    specialist.click("Send the quotes")
    expect(row).to_contain_text("Compliant")
    expect(specialist.page.locator("#lapse")).to_be_hidden()
    row.get_by_role("button", name="up a tick").click()
    expect(row).to_contain_text("12.19")
    for person in (floor.trader, floor.visitor):
        person.click("By order")
    floor.trader.sees("Cometa", "#bids")
    expect(floor.visitor.page.locator("main")).not_to_contain_text("Cometa")


@pytest.mark.rule("SeDeX 2040", "SeDeX 4003")
def test_the_provider_answers_a_request_for_execution_and_goes_bid_only(floor):
    row = floor.watch("XPINO")
    floor.specialist.fill({"While this page is open": True})
    order(floor.trader, "Buy", "10", "97.33")
    floor.specialist.sees("Quotes entered: 1", "#outcome")
    floor.trader.sees("97.33", "#own-trades")
    floor.specialist.open_form(row.get_by_role("link", name="Status"))
    floor.specialist.send({"Status": "Bid only"}, "Save")
    both_see(floor, "No offers", "#asks")
    expect(row).to_contain_text("Compliant")


@pytest.mark.rule("AIM 6010", "AIM Sec.660")
def test_a_suspension_and_a_restart_with_an_auction(floor):
    row = floor.watch("XCEDR")
    take(floor.staff, "Suspend trading", {"Instruments": "xcedr", "Reason": "A statement is awaited."})
    both_see(floor, "Suspended")
    both_see(floor, "A statement is awaited.", "#news")
    expect(row).to_contain_text("Not trading")
    order(floor.trader, "Buy", "50", "27.50")
    floor.trader.sees("(AIM 6010", "#ticket")
    take(floor.staff, "Resume trading", {"Instruments": "XCEDR", "How": "With an auction", "Reason": "It is out."})
    both_see(floor, "Volatility auction")
    expect(floor.trader.page.locator("#ticket option[value=ioc]")).to_be_disabled()
    order(floor.trader, "Buy", "100", "27.54")
    both_see(floor, "27.54 \N{MULTIPLICATION SIGN} 100", ".quote")
    expect(floor.visitor.page.locator("#curves path")).to_have_count(2)
    both_see(floor, "0:04:", "#countdown")
    for person in (floor.trader, floor.specialist, floor.staff):
        assert violations(person.page) == []
    floor.visitor.page.get_by_role("button", name="Skip to the next phase").click()
    both_see(floor, "Continuous trading")
    both_see(floor, "auction", "#tape tr:first-child")
    floor.trader.sees("27.54", "#own-trades")


@pytest.mark.rule("AIM Sec.204", "AIM Sec.600")
def test_an_unusual_order_from_the_keyboard_halts_the_book_and_stress_follows(floor, demo):
    row, keys = floor.watch("XBREZ"), floor.trader.page.keyboard
    share = every_row(demo.api(), "/instruments/?symbol=XBREZ")[0]
    far = {"client_id": "far", "isin": share["isin"], "side": "sell", "type": "limit", "qty": 500, "price": "3.90"}
    demo.api("other_trader").post("/orders/", json=far).raise_for_status()
    keys.press("Alt+b")
    keys.press("ArrowUp")
    keys.press("Tab")
    keys.press("ArrowDown")
    floor.trader.sees("3,585.00", "#value")
    floor.trader.fill({"Quantity": "200000", "Price": "3.90"})
    keys.press("Enter")
    floor.trader.sees("above 3.58", "#doubts")
    keys.press("Tab")
    keys.press("Enter")
    both_see(floor, "Volatility auction")
    floor.staff.sees("XBREZ", "#interrupted")
    floor.trader.open_form(floor.trader.page.locator("#own-orders").get_by_role("link", name="Change"))
    floor.trader.send({"Open quantity": "1500"}, "Change the order")
    floor.trader.sees("1,500", "#own-orders")
    keys.press("Alt+x")
    floor.trader.sees("Cancel many orders", "#dialog")
    floor.trader.click("Cancel many orders")
    floor.trader.sees("Orders cancelled: 1", "#outcome")
    floor.visitor.page.get_by_role("button", name="Skip to the next phase").click()
    both_see(floor, "Stressed conditions")
    expect(row).to_contain_text("Reduced obligations")


def test_a_dropped_socket_catches_up_with_no_gap_and_no_duplicate(floor, demo):
    floor.watch("XERIC")
    sockets, is_cut, page = [], False, floor.visitor.page

    def relay(route):
        if is_cut:
            route.close()
        else:
            route.connect_to_server()
        sockets.append(route)

    page.route_web_socket("**/ws/v1/feed/", relay)
    page.reload()
    expect(page.locator("#tape .number")).to_have_count(2)
    is_cut = True
    sockets[-1].close()
    expect(page.locator("#stale")).to_be_visible()
    for qty in ("1000", "2000"):
        order(floor.trader, "Buy", qty)
    floor.trader.sees("2,000", "#tape tr:first-child")
    expect(page.locator("#tape tr")).to_have_count(1)
    is_cut = False
    expect(page.locator("#stale")).to_be_hidden()
    expect(page.locator("#tape tr")).to_have_text(floor.trader.page.locator("#tape tr").all_text_contents())
    expect(page.locator("#tape tr")).to_have_count(3)
    os.kill(demo.pid_of("web"), signal.SIGKILL)
    for check in ("to_be_visible", "to_be_hidden"):
        getattr(expect(floor.specialist.page.locator("#stale")), check)()
