"""SeDeX and ExtraMOT have AIM's rules for members, some under other numbers. Each is met here on its own market."""

from datetime import date

import pytest

from membership.admission import deciding, documenting
from membership.demo.applying import answer, sign
from membership.models import Application, ConsobMessage
from portal.accounts.roles import Role
from portal.notices.models import Notice
from portal.rulebook.refusal import RuleViolation
from tests.coverage.marks import CITED_AS, on_markets
from tests.factories import advance, api_client, make_member, make_user, new_lei, register_code
from tests.membership.desk import Desk, connect, listed, name_agent, person, staff_desk
from tests.membership.test_at_the_order import TESTED
from tests.membership.test_documentation import save
from tests.membership.test_measures import exclude, measure
from tests.membership.test_records import FISCAL
from tests.membership.test_request import BANK, OWN, apply_in_browser
from tests.trading.floor import refusal

PRICES = {"SEDEX": "1.00", "EXTRAMOT": "99"}


def cited(market, sedex, extramot=""):
    return f"{CITED_AS[market]} {extramot if market == 'EXTRAMOT' and extramot else sedex}"


def buy(trader, client_id, qty=1000, **more):
    return trader.order(client_id, "buy", qty, PRICES[trader.market], **more)


@on_markets(
    SEDEX="1010 Sec.100 1011 Sec.110 1020 Sec.120.1 Sec.130",
    EXTRAMOT="1010 Sec.100 1011 1012 1013 Sec.110 1020 Sec.120.1 Sec.130",
)
def test_an_application_from_eligibility_to_its_decision(staff, market):
    user, on_it = make_user(), {"markets": [market]}
    assert f"({cited(market, 'Sec.100.1')})" in apply_in_browser(user, OWN | on_it | {"has_resources": "no"}).text
    abroad = OWN | on_it | {"seat": "outside", "has_agreement": "no"}
    assert f"({cited(market, 'Sec.100.2')})" in apply_in_browser(user, abroad).text
    assert apply_in_browser(user, BANK | on_it).status_code == 302
    user.refresh_from_db(), user.forget_roles()
    application = sign(Application.objects.get(category="a"), user)
    assert application.case.state == {"SEDEX": "documentation", "EXTRAMOT": "submitted"}[market]
    advance(application, "documentation")
    errors = save(application, "outsourcing", connection="venue", outsources="yes").context["form"].errors
    assert {"suppliers", "may_be_inspected", "controls_orders"} <= set(errors)
    answer(application, user, leaving_out=["people"])
    with pytest.raises(RuleViolation, match=cited(market, "Sec.120.1")):
        documenting.send_documentation(application, actor=user)
    advance(application, "review")
    if market == "EXTRAMOT":
        assert (application.case.deadline, application.case.deadline_rule) == (date(2026, 4, 2), "ExtraMOT 1013")
        deciding.extend_review(application, until=date(2026, 5, 2), reason="Accounts", actor=staff)
        with pytest.raises(RuleViolation, match="already been extended"):
            deciding.extend_review(application, until=date(2026, 5, 2), reason="More", actor=staff)
    assert advance(application, "admitted").firm.memberships.get().market == market


@on_markets(
    SEDEX="1000 1452 1453 1454 Sec.155.2 Sec.155.6 Sec.155.7",
    EXTRAMOT="1000 100.1 1453 1454 1455 Sec.145.2 Sec.145.6 Sec.145.7",
)
def test_codes_algorithms_and_customers_at_the_order(open_floor, market):
    floor = open_floor(market)
    ada, bea, desk = floor.ada, floor.bea, Desk(floor.ada.firm)
    filed = desk.add("access-codes/", market=market, purpose="general")
    assert refusal(buy(ada, "a", access_code=filed["code"])) == cited(market, "1452", "1453")
    staff_desk(ada.firm).step(filed, "approve")
    retail = {"capacity": "client", "client_code": 7, "investor": "retail", "access_code": filed["code"]}
    assert refusal(buy(ada, "b", **retail)) == cited(market, "Sec.155.7", "Sec.145.7")
    register_code(ada.firm, 7, "client")
    assert buy(ada, "c", **retail).status_code == 201
    algorithm, by_it = desk.add("algorithms/", short_code=9, name="vwap"), {"execution_code": 9, "algorithmic": True}
    assert refusal(buy(ada, "d", **by_it)) == cited(market, "1453", "1454")
    desk.send("patch", f"algorithms/{algorithm['id']}/", **TESTED)
    assert buy(ada, "e", **by_it).status_code == 201
    quote = bea.enter("quotes/", "q", bid=PRICES[market], bid_qty=1000, access_code=bea.code)
    assert refusal(quote) == cited(market, "1454", "1455")
    fund = connect(ada, "dma")
    assert refusal(buy(fund, "f", 2000)) == cited(market, "Sec.155.2", "Sec.145.2")
    assert buy(fund, "g").status_code == 201
    desk.add("customer-suspensions/", customer=fund.customer.pk, reason="A runaway.")
    assert (refusal(buy(fund, "h")), fund.find("g")["status"]) == (cited(market, "Sec.155.6", "Sec.145.6"), "cancelled")
    ada.client = api_client(make_user(Role.TRADER, firm=make_member("AIM")))
    assert refusal(buy(ada, "i")) == cited(market, "1000")


@on_markets(SEDEX="1015 1017 1021 6001.7", EXTRAMOT="1016 1018 1021 6001.6")
def test_measures_from_a_limit_to_an_exclusion(open_floor, sequencer, market):
    floor = open_floor(market)
    ada, bea = floor.ada, floor.bea
    measure(ada, "limit", most_qty=1000)
    assert refusal(buy(ada, "a", 2000)) == cited(market, "1021.4")
    measure(ada, "restriction", access_code=ada.liquidity_code)
    assert refusal(buy(ada, "b", access_code=ada.liquidity_code)) == cited(market, "1021.3")
    staff, _taken = measure(ada, "suspension", ground="market_integrity")
    assert refusal(buy(ada, "c")) == cited(market, "1021.1")
    staff.add("close-outs/", market=market, isin=ada.isin, side="buy", qty=1000, reason="A client's position.")
    assert (buy(ada, "d").status_code, refusal(buy(ada, "e"))) == (201, cited(market, "1021.5"))
    measure(bea, "suspension", ground="authorisation")
    assert refusal(buy(bea, "f")) == cited(market, "1015", "1016")
    # Six months of its timers would be most of the test's time.
    sequencer.stop()
    floor.time.set("2026-09-02T10:00:00")
    assert refusal(exclude(ada.firm, "lasting_suspension")) == cited(market, "1017", "1018")
    floor.time.set("2026-09-03T10:00:00")
    assert exclude(ada.firm, "lasting_suspension").json()["ends_on"] == "2026-09-03"
    assert (Notice.objects.first().rule, "is excluded" in Notice.objects.first().body) == (
        cited(market, "6001.7", "6001.6"),
        True,
    )


@on_markets(
    SEDEX="1020.6 1100 Sec.150 6001.8 1050 1500 1501 Sec.160",
    EXTRAMOT="Sec.135 1100 Sec.150 6001.7 1050 1500 1501 Sec.160",
)
def test_a_breakdown_a_deletion_and_an_agents_suspension(open_floor, market):
    floor = open_floor(market)
    ada, desk, trader = floor.ada, Desk(floor.ada.firm), Desk(floor.ada.firm, floor.ada.user)
    assert trader.add("breakdowns/", details="Our line is down.")["rule"] == cited(market, "1500")
    numbers = [buy(ada, str(at)).json()["id"] for at in range(6)]
    named = {"scope": "named", "access_code": ada.code, "reason": "Our line is down."}
    assert refusal(trader.post("/deletions/", **named, orders=numbers[:5])) == cited(market, "Sec.160.5", "Sec.160.4")
    desk.add("cancel-list/", **listed(ada.user, ada.code))
    assert refusal(trader.post("/deletions/", **named, orders=numbers)) == cited(market, "Sec.160.7", "Sec.160.6")
    trader.add("/deletions/", **named, orders=numbers[:5])
    floor.catch_up()
    assert [ada.find(str(at))["status"] for at in (4, 5)] == ["cancelled", "open"]
    for (id,) in desk.rows("settlement/", "id"):
        desk.send("delete", f"settlement/{id}/")
    scope = {"market": market, "segment": "icsd"} if market == "SEDEX" else {}
    agent, filed = name_agent(ada.firm, **scope)
    assert refusal(buy(ada, "a")) == cited(market, "Sec.135.2", "1020.6")
    agent.step(filed, "countersign")
    agent.add(f"/agent/clients/{filed['id']}/suspend/", reason="Margin is overdue.")
    # On SeDeX the agent settles only the other segment.
    assert refusal(buy(ada, "b")) == cited(market, "1100.2")
    assert ConsobMessage.objects.get().rule == cited(market, "6001.8", "6001.7")


@on_markets(SEDEX="1014 1022 Sec.140 Sec.120.3", EXTRAMOT="1015 1022 Sec.140 Sec.120 1030")
def test_a_members_notices_and_its_traders(venue, market):
    desk, other = Desk(make_member(market)), Desk(make_member(market, group_lei=new_lei()))
    staff = staff_desk(desk.firm)
    filed = desk.add("notices/", kind="corporate_action", details="A merger.", effective_on="2026-05-04")
    staff.step(filed, "announce", "The firm merges on 4 May.")
    assert Notice.objects.values_list("rule", "body").get() == (cited(market, "Sec.140.1"), "The firm merges on 4 May.")
    asked = staff.add("update-requests/", details="Your IT unit.", due_on="2026-04-01")
    assert (asked["rule"], desk.step(asked, "answer", "As before.").status_code) == (cited(market, "Sec.140.3"), 200)
    desk.add("people/", **person("trader", national_id=FISCAL))
    second = other.post("people/", **person("trader", national_id=FISCAL))
    assert refusal(second) == cited(market, "Sec.120.3", "Sec.120.2")
    desk.add("resignations/", markets=[market], effective_on="2026-03-12", details="We leave.")
    assert desk.firm.memberships.get().ends_on == date(2026, 3, 12)
