import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.person import WCAG

# Other projects draw these two.
BORROWED = ("/admin/", "/api/docs/")


@pytest.fixture(scope="module")
def demo(new_demo):
    with new_demo("--still") as venue:
        yield venue


@pytest.mark.parametrize(("scheme", "width"), [("light", 1360), ("dark", 390)])
def test_each_page_of_the_menus_is_accessible_and_fits(visit, demo, scheme, width):
    seen, problems = set(BORROWED), {}
    for role in ("specialist", "applicant", "supervision_staff", "listing_staff", None):
        page = visit(demo, role, color_scheme=scheme, viewport={"width": width, "height": 800}).page
        urls = page.locator("#menu a, .tasks a, .masthead a").evaluate_all("links => links.map(link => link.pathname)")
        for url in [url for url in dict.fromkeys(urls) if url not in seen]:
            seen.add(url)
            assert page.goto(url).status == 200, url
            if url == "/trading/":
                page.wait_for_selector("#bids button")
            found = [
                (each["id"], each["nodes"][0]["target"])
                for each in Axe().run(page, options=WCAG).response["violations"]
            ]
            if page.evaluate("document.documentElement.scrollWidth") > width:
                found.append("too wide")
            if found:
                problems[url] = found
    assert len(seen) > 20
    assert problems == {}


def test_a_click_on_the_book_fills_the_ticket_and_a_double_click_sends_one_order(visit, demo):
    trader = visit(demo, "specialist")
    trader.menu("Trading screen")
    best_bid = trader.page.locator("#bids button").first
    best_bid.click()
    expect(trader.page.get_by_label("Price", exact=True)).to_have_value(best_bid.inner_text())
    expect(trader.page.get_by_label("Sell")).to_be_checked()
    trader.page.dblclick("#send-order", delay=100)
    trader.sees("is filled", "#ticket")
    trader.sees("Sell", "#own-trades")
    assert len(demo.api("specialist").get("/orders/?type=limit").json()["results"]) == 1


def test_the_api_page_lists_the_routes(visit, demo):
    visitor = visit(demo)
    visitor.menu("API")
    visitor.sees("List the firms that you settle for", "body")


def test_the_admin_marks_a_wrong_answer_before_an_action(visit, demo):
    page = visit(demo, "supervision_staff").page
    page.goto("/admin/instruments/instrument/")
    page.locator(".action-select").first.check()
    page.select_option("[name=action]", "suspend")
    page.click("[name=index]")
    page.get_by_role("button", name="Suspend").click()
    expect(page.locator(".summary")).to_have_css("border-top-width", "2px")
    expect(page.locator(".problem")).to_have_css("color", "rgb(186, 33, 33)")
