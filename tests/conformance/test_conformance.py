"""The conformance test, from its start in the portal to the admission."""

import re
from contextlib import closing

import pytest
from django.apps import apps
from django.test import Client

from membership.admission import deciding, documenting
from membership.admission.queries import REQUEST
from membership.admission.sections import sections_of
from portal.accounts.roles import Role
from portal.rulebook.markets import all_markets
from portal.rulebook.refusal import RuleViolation
from tests.access import visitors_of, wrongly_admitted
from tests.conformance.routes import ROUTES
from tests.factories import (
    advance,
    api_client,
    applicant_of,
    make_application,
    make_member,
    make_user,
    manager_of,
    signed_in,
)
from tests.fix.client import FIXT, timestamp
from tests.fix.gateways import GatewayThread
from tests.support import eventually
from trading.conformance import application as rehearsals
from trading.conformance.actions import mark_open_tests, start_test
from trading.conformance.checklist import checklist_of
from trading.conformance.demo import Rehearser
from trading.conformance.models import ConformanceTest
from trading.conformance.steps import STEPS, value_in
from trading.fix.models import FixMessage

OWN_SYSTEM = {"access": "fix", "description": "A router", "will_test_again": "on", "is_tested": "on"}
ORDER_STEPS = [name for name in STEPS if name not in ("logon", "logout")]


def begin(firm, market="AIM", will_quote=False):
    return start_test(firm, market=market, system="Router 1", will_quote=will_quote, actor=manager_of(firm))[0]


def pass_test(test):
    away = Rehearser(test)
    away.perform(*(name for name in ORDER_STEPS if name in away.examples))
    expected = away.link.session.next_out
    away.leave()
    back = Rehearser(test)
    back.send(f"35=2|7={expected}|16=0")
    back.perform("logout")
    back.leave()
    return test


def sent(test, type, *tags):
    found = FixMessage.objects.filter(session=test.session, is_sent=True, type=type).order_by("pk")
    return [tuple(value_in(each, tag) for tag in tags) for each in found]


def row_counts():
    return {model._meta.label: model.objects.count() for model in apps.get_models() if hasattr(model, "objects")}


@pytest.mark.rule("AIM Sec.120.3", "SeDeX Sec.120.2", "ExtraMOT Sec.120.2")
def test_the_checklists_examples_pass_on_every_market_on_a_sunday_night(venue, venue_time):
    firm = make_member(*all_markets())
    venue_time.set("2026-03-08T23:00")
    refusals = {}
    for market in all_markets():
        test = pass_test(begin(firm, market, will_quote=True))
        assert (market, test.state, set(STEPS) - set(test.ticks)) == (market, "passed", set())
        (refusals[market],) = [text for kind, text in sent(test, "8", 150, 58) if kind == "8"]
    assert ["AIM Sec.203" in refusals["AIM"], "SeDeX Sec.220.1" in refusals["SEDEX"]] == [True, True]
    assert "ExtraMOT Sec.202.1" in refusals["EXTRAMOT"]


def test_each_step_is_ticked_by_itself_and_not_by_what_only_resembles_it(venue, venue_time, monkeypatch):
    test = begin(make_member(), will_quote=True)
    before, system = row_counts(), Rehearser(test)

    def done(*steps, text=""):
        ticked = set(test.ticks)
        system.send(text) if text else system.perform(*steps)
        mark_open_tests()
        test.refresh_from_db()
        return set(test.ticks) - ticked

    assert done(text="35=0|112=OTHER") == {"logon"}
    assert done(text="35=D|11=X|55=ALFA|54=1|38=100|40=2|44=10|60=…") == set()
    assert done(text="35=F|11=Y|41=X|55=TESTREST|54=1|60=…") == done(text="35=q|11=Z|530=7|60=…") == set()
    assert done(text="35=S|117=W|55=TESTREST|132=10.05|133=9.95|134=100|135=100") == done(text="35=2|7=1|16=0") == set()
    assert done("market_data") == set()
    assert done("new_order") == {"new_order", "market_data"}
    for name in ORDER_STEPS:
        if name not in ("market_data", "new_order", "recovery"):
            assert done(name) == {name}
    # A party needs no registered short code here.
    parties = "453=2|448=7|447=D|452=3|448=8|447=D|452=12|528=A|529=1"
    system.send(f"35=D|11=P|{parties}|55=TESTREST|54=2|38=10|40=2|44=10.05|60=…")
    assert sent(test, "8", 11, 150)[-1] == ("P", "0")
    venue_time.set("2026-03-03T00:01")
    assert done("recovery") == set()
    assert sent(test, "8", 11, 150)[-2:] == [("P", "C"), ("F1", "0")]
    missed = system.link.session.next_out
    system.leave()
    system = Rehearser(test)
    assert done(text=f"35=2|7={missed + 1}|16=0") == set()
    assert done(text=f"35=2|7={missed}|16={missed}") == {"recovery"}
    monkeypatch.setattr(rehearsals, "MOST_COMMANDS", 10)
    system.perform("full_fill")
    assert "Start another" in sent(test, "j", 58)[-1][0]
    grown = {name for name, count in row_counts().items() if count != before[name]}
    assert {name.partition(".")[2] for name in grown} == {"FixMessage", "ReportedOrder"}
    assert (test.state, done("logout"), test.state) == ("open", {"logout"}, "passed")


def test_an_applicant_starts_in_the_portal_and_recovers_its_fill_on_another_gateway(committed_venue):
    application = make_application("documentation")
    portal = signed_in(applicant_of(application))
    form = {"market": "AIM", "system": "Router 1", "accepts_terms": "on"}
    assert set(
        portal.post("/conformance-tests/new/", form | {"market": "MOT", "accepts_terms": ""}).context["form"].errors
    ) == {
        "market",
        "accepts_terms",
    }
    password = re.search(r'id="secret">(\w+)<', portal.post("/conformance-tests/new/", form).text)[1]
    test = ConformanceTest.objects.get()
    order = {55: "TESTAWAY", 54: 2, 38: 30, 40: 2, 44: "10.02", 60: timestamp()}
    with closing(Gateways()) as (first, second):
        client = first.client_for(test.session, password, FIXT)
        client.logon()
        assert client.ask("D", {11: "away"} | order)[150] == "0"
        assert client.ask("D", {11: "stays"} | order | {55: "TESTREST"})[150] == "0"
        book = [(262, "m"), (263, 1), (264, 0), (267, 1), (269, 1), (146, 1), (55, "TESTREST")]
        assert client.ask("V", book).all(270) == ["10.02", "10.10"]
        client.drop()
        eventually(lambda: test.session.refresh_from_db() or test.session.lease_until is None)
        client.logon(second.port)
        assert client.expect("8")[11, 150, 32, 31, 43] == ("away", "F", "30", "10.02", "Y")
        assert client.ask("F", {11: "c", 41: "stays", 55: "TESTREST", 54: 2, 60: timestamp()})[150] == "4"
        client.send("2", {7: 1, 16: 0})
        again = [client.read()]
        while again[-1].get(150) != "4":
            again.append(client.read())
        assert {each.type for each in again} == {"4", "8"}
        client.logout()
    page = portal.get(test.get_absolute_url())
    test.refresh_from_db()
    assert set(test.ticks) == {"logon", "test_request", "new_order", "cancel", "full_fill", "recovery", "logout"}
    assert ("7 of 13 steps" in page.text, "554=***" in page.text, password in page.text) == (True, True, False)
    assert portal.get(test.get_absolute_url(), {"shown": test.progress_key}).status_code == 204
    assert portal.get(f"{test.get_absolute_url()}certificate/").status_code == 404
    assert Client().get("/api/v1/instruments/").json()["results"] == []


class Gateways(list):
    def __init__(self):
        super().__init__([GatewayThread(), GatewayThread()])

    def close(self):
        for each in self:
            each.stop()


@pytest.mark.rule("AIM Sec.120.3", "SeDeX Sec.120.2")
def test_a_firm_with_its_own_fix_system_is_let_in_only_where_that_has_passed(venue):
    application = make_application("documentation", "AIM", "MOT", "SEDEX")
    applicant, staff, firm = applicant_of(application), make_user(Role.MEMBERSHIP_STAFF), application.firm
    documenting.save_section(application, "systems", OWN_SYSTEM, actor=applicant)
    assert "Pass the conformance test for MOT" in signed_in(applicant).get("/").text
    assert "/conformance-tests/new/?market=MOT" in signed_in(applicant).get(application.case.get_absolute_url()).text
    advance(application, "review")
    everything = [REQUEST, *sections_of(application)]
    test = begin(firm)
    with pytest.raises(RuleViolation, match=r"AIM Sec\.120\.3"):
        deciding.tick_checklist(application, checked=everything, actor=staff)
    pass_test(test)
    # A test of an update leaves the pass standing.
    begin(firm)
    page = signed_in(staff).get(application.case.get_absolute_url()).text
    assert (test.get_absolute_url() in page, page.count("Not started")) == (True, 2)
    deciding.tick_checklist(application, checked=everything, actor=staff)
    with pytest.raises(RuleViolation, match="test for MOT"):
        deciding.propose(application, admitted=application.markets, reasons="Fit.", actor=staff)
    deciding.propose(application, admitted=["AIM", "SEDEX"], reasons="Fit.", actor=staff)
    advance(application, "technical_check")
    with pytest.raises(RuleViolation, match=r"SeDeX Sec\.120\.2"):
        advance(application, "admitted")
    pass_test(begin(firm, "SEDEX"))
    assert advance(application, "admitted").case.state == "admitted"
    assert applicant.notifications.filter(text__contains="has passed the conformance test").count() == 2


def test_each_route_admits_only_its_roles_and_a_new_test_ends_the_last(venue):
    firm = make_member()
    test, rest = pass_test(begin(firm)), api_client(manager_of(firm))
    clients = visitors_of(firm)
    assert wrongly_admitted(ROUTES, {"test": [test.pk]}, clients) == {}
    assert clients["trader"].get(f"{test.get_absolute_url()}certificate/").getvalue().startswith(b"%PDF")
    unfinished, body = begin(firm), {"market": "AIM", "system": "Router 2", "accepts_terms": True}
    made = rest.post("/api/v1/conformance-tests/new/", body, content_type="application/json").json()
    assert set(made["fix"]) == {"sender", "target", "username", "password"}
    steps = rest.get(f"/api/v1/conformance-tests/{made['id']}/").json()["steps"]
    assert [each["name"] for each in steps] == [each.name for each in checklist_of(unfinished)]
    states = ConformanceTest.objects.values_list("state", "session__is_enabled")
    assert list(states) == [("open", True), ("abandoned", False), ("passed", False)]
