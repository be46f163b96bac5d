import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import problems_in_both_looks

pytestmark = pytest.mark.long

# Other projects draw these two.
BORROWED = ("/admin/", "/api/docs/")


@pytest.fixture(scope="module")
def demo(new_demo):
    with new_demo("--still") as venue:
        yield venue


def test_each_page_of_the_menus_is_accessible_and_fits(visit, demo):
    seen, problems = set(BORROWED), {}
    for role in ("specialist", "applicant", "supervision_staff", "listing_staff", None):
        page = visit(demo, role).page
        urls = page.locator("#menu a, .tasks a, .masthead a").evaluate_all("links => links.map(link => link.pathname)")
        for url in [url for url in dict.fromkeys(urls) if url not in seen]:
            seen.add(url)
            assert page.goto(url).status == 200, url
            if url == "/trading/":
                page.wait_for_selector("#bids button")
            if found := problems_in_both_looks(page):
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
    orders = demo.api("specialist").get("/orders/?type=limit").json()["results"]
    assert [each["client_id"].startswith("web-") for each in orders].count(True) == 1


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
