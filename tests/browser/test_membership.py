"""An own-account firm and a sponsored customer, from sign-up to a first trade. A bank's way is the whole path's."""

import pytest

from tests.browser import joining
from tests.browser.accessibility import problems_in_both_looks
from tests.browser.trading import open_screen, order
from tests.factories import new_lei
from tests.support import FIXTURES

pytestmark = pytest.mark.long

FIRM, FUND = "Quarzo Prova Trading", "Tiglio Prova Fund"


@pytest.fixture(scope="module")
def demo(new_demo):
    with new_demo("--still") as venue:
        yield venue


def records(person, title):
    person.menu("Our firm")
    person.click(title)


def buy_at_the_best_offer(trader, qty):
    trader.page.locator("#asks button").first.click()
    with trader.page.expect_response("**/ticket/"):
        trader.send({"Quantity": qty}, "Send the order")


def test_an_own_account_firm_joins_sedex_through_an_agent_and_trades(visit, demo):
    firm = joining.request_services(visit, demo, FIRM, "quarzo@test.example", joining.OWN_ACCOUNT)
    firm.click("Participation requirements")
    firm.send({"Number of trading staff": "3"}, "Keep for later")
    firm.sees("In progress", "#sections")
    joining.answer_sections(firm)
    joining.name_people(firm)
    through = {
        "Through a settlement agent": True,
        "Legal name of": "Agente Prova",
        "Email address of": "agent@test.example",
    }
    joining.say_how_it_settles(
        firm, through | {"BIC": "TESTITM0", "Securities account": "1", "That participant": True, "The venue may": True}
    )
    firm.sees("has yet to countersign")
    agent = joining.accept(visit, demo, "Aldo Prova", "agent@test.example")
    agent.click(FIRM)
    agent.click("Countersign the declaration")
    agent.click("Countersign the declaration")
    agent.sees("Countersigned")
    joining.send_documentation(firm)

    staff = visit(demo, "membership_staff")
    staff.click(FIRM)
    staff.click("Request information")
    staff.send({"Financial resources": True, "What the firm should": "Is the amount current?"}, "Send the request")
    firm.page.reload()
    assert firm.page.locator("#sections a").all_inner_texts() == ["Financial resources"]
    firm.click("Financial resources")
    firm.send({"Financial resources, in euro": "80000"}, "Save")
    joining.send_documentation(firm)
    staff.page.reload()
    staff.sees("50,00080,000", "#changes")
    proposal = {"Admit it with conditions": True, "Conditions or": "Own account only.", "Exempt the firm": True}
    joining.decide(visit, demo, staff, FIRM, proposal)

    firm.page.reload()
    joining.answer_sections(firm)
    joining.send_documentation(firm)
    trader = joining.invite(visit, demo, firm, "quarzo.trader@test.example")
    open_screen(trader, "XONDA")
    buy_at_the_best_offer(trader, "100")
    trader.sees("its start date has not come (SeDeX 1013)", "#ticket")
    staff.page.reload()
    staff.click("Confirm the start date")
    staff.send({"Its systems meet": True, "Its settlement is": True, "What was checked": "All of it."}, "Confirm")
    buy_at_the_best_offer(trader, "100")
    trader.sees("XONDA", "#own-trades")


def test_a_sponsored_customer_trades_within_its_limits_and_is_stopped(visit, demo):
    sponsor = visit(demo, "compliance_officer")
    records(sponsor, "Direct-access customers")
    sponsor.click("Give a customer access")
    sponsor.fill(
        {"Market": "AIM Italia", "Sponsored access": True, "Customer's legal name": FUND, "Customer's LEI": new_lei()}
    )
    joining.tick_every_box(sponsor)
    contact = {
        "Customer's contact": "Tina Prova",
        "Contact's email": "tina@test.example",
        "Contact's phone": "02 0000 0000",
    }
    limits = {"Largest quantity": "200", "Largest value": "10000", "Furthest price": "5", "Most orders": "5"}
    sponsor.send(contact | limits | {"Day on which its connection": "2026-01-05"}, "Save")
    code = sponsor.page.locator("#current tr", has_text=FUND).locator("td").nth(3).inner_text()
    records(sponsor, "Cancel lists")
    sponsor.click("Put a person on a list")
    person = {"Full name": "Tina Prova", "Email": "tina@test.example", "Phone": "02 0000 0000"}
    sponsor.send({"Access code": f"{code} · AIM Italia"} | person, "Save")
    staff = visit(demo, "membership_staff")
    staff.click(FUND)
    staff.click("Approve it")
    staff.click("Approve it")
    records(sponsor, "Direct-access customers")
    sponsor.click(FUND)
    sponsor.click("Invite one")
    sponsor.send({"Email address": "tina@test.example"}, "Send the invitation")

    customer = joining.accept(visit, demo, "Tina Prova", "tina@test.example")
    open_screen(customer, "XALBA")
    buy_at_the_best_offer(customer, "300")
    customer.sees("above the limit of 200 that is set for these orders (AIM Sec.145.2)", "#ticket")
    buy_at_the_best_offer(customer, "200")
    customer.sees("XALBA", "#own-trades")
    order(customer, "Buy", "100", "12.00")
    sponsor.sees("12.00", "#own-orders")
    sponsor.click("Suspend it and cancel its orders")
    sponsor.send({"Reason": "A rehearsal."}, "Suspend it and cancel its orders")
    customer.sees("Cancelled", "#own-orders")
    order(customer, "Buy", "100", "12.00")
    customer.sees("suspended (AIM Sec.145.6)", "#ticket")


def test_a_listed_trader_has_orders_deleted_and_an_unlisted_caller_is_refused(visit, demo):
    trader = visit(demo, "trader")
    open_screen(trader, "XCEDR")
    order(trader, "Buy", "50", "26.00")
    trader.sees("XCEDR", "#own-orders")
    staff = visit(demo, "supervision_staff")
    staff.menu("Deletion requests")
    staff.click("Record a phone call")
    staff.send({"Firm that is calling": "Aurora Mercati SIM (fictional)"}, "Continue")
    request = {"All of the firm's orders": True, "Why the firm cannot": "Our line is down."}
    staff.send({"Caller's full name": "A Stranger", "Caller's phone": "02 0000 0000"} | request, "Delete the orders")
    staff.sees("so nothing was deleted (AIM Sec.160.4)")
    trader.menu("Deletion requests")
    trader.click("Ask for orders to be deleted")
    trader.send(request, "Delete the orders")
    trader.sees("Orders deleted: 1.")
    trader.sees("XCEDR", "#affected")


def test_the_worker_stores_an_uploaded_file_and_the_officer_reads_a_long_code(visit, demo):
    officer = visit(demo, "compliance_officer")
    records(officer, "Short codes")
    officer.click("Upload a file")
    officer.send({"File": FIXTURES / "short_codes.csv"}, "Upload")
    officer.sees("Short codes added: 3.")
    officer.click("Short codes")
    officer.click("Long code of 1002")
    officer.send({"Why you need it": "A rehearsal."}, "Show it")
    officer.sees("ITTSTTST80A01X999I")


def test_the_pages_behind_a_firm_and_an_application_are_accessible_and_fit(visit, demo):
    problems, count = {}, 0
    for role, start in (("compliance_officer", "/firm/"), ("new_applicant", "/")):
        page = visit(demo, role).page
        urls = [start]
        for url in urls:
            assert page.goto(url).status == 200, url
            found = problems_in_both_looks(page)
            problems |= {url: found} if found else {}
            links = page.locator("#records a, #sections a, main .tasks a, .page-head a.primary")
            urls += [
                each
                for each in dict.fromkeys(links.evaluate_all("all => all.map(a => a.pathname)"))
                if each not in urls
            ]
        count += len(urls)
    assert (count > 30, problems) == (True, {})
