from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from membership.discipline.models import Seat
from portal.accounts.roles import Role
from tests.access import admitted_of, visitors_of
from tests.discipline.docket import FINED, Docket, done, seat_board
from tests.discipline.routes import FORMS, ROUTES
from tests.factories import make_user, signed_in


def test_each_route_admits_exactly_its_roles(venue, venue_time, monkeypatch):
    it, chair = Docket(venue_time), seat_board()[0]
    done(it.answered().decide(FINED).appeal().rule(chair, "stands"))
    arbitration = done(it.on_appeal(it.party, "arbitrate", subject="The fine.", arbitrator="A"))["case"]
    done(it.staff.post(f"/arbitrations/{arbitration}/second/", name="B"))
    breach = done(it.staff.post("/breaches/new/", firm=it.firm.pk, market="AIM", description="No agreement."))["case"]
    found = {"proceeding": it.case, "appeal": it.appeal_case, "arbitration": arbitration, "breach": breach}
    arguments = {name: [key] for name, key in (found | {"seat": Seat.objects.first().pk}).items()}
    clients = visitors_of(it.firm, appeals_board=chair.user)
    # Roles only add to what a person may do, so those that get in nowhere are tried together.
    for name in ("trader", "specialist", "back_office", "listing_staff"):
        del clients[name]
    clients["trader"] = signed_in(make_user(Role.TRADER, Role.SPECIALIST, Role.BACK_OFFICE, firm=it.firm))
    clients["membership_staff"] = signed_in(make_user(Role.MEMBERSHIP_STAFF, Role.LISTING_STAFF))
    monkeypatch.setattr("portal.web.navigation.menu_for", lambda request: [])
    wrong = {}
    for name, (key, allowed) in ROUTES.items():
        # A form's route answers whoever it admits with the form's problems.
        method = "post" if name.startswith("api_") and name.removeprefix("api_") in FORMS else "get"
        wrong[name] = admitted_of(clients, method, reverse(name, args=arguments[key] if key else [])) ^ allowed
    assert {name: who for name, who in wrong.items() if who} == {}


def test_the_lists_make_as_many_queries_for_two_cases_as_for_one(venue, venue_time):
    it, chair = Docket(venue_time), seat_board()[0]
    browser, counts = signed_in(it.staff.user), []
    urls = [f"{root}/{name}/" for root in ("", "/api/v1") for name in ("proceedings", "appeals", "breaches")]
    for _ in range(2):
        done(it.answered().decide(FINED).appeal().rule(chair, "stands"))
        done(it.on_appeal(it.party, "arbitrate", subject="The fine.", arbitrator="A"))
        case = done(it.staff.post("/breaches/new/", firm=it.firm.pk, market="AIM", description="None."))["case"]
        done(it.staff.post(f"/breaches/{case}/propose/", reason="So."))
        with CaptureQueriesContext(connection) as queries:
            assert {browser.get(url).status_code for url in [*urls, "/api/v1/arbitrations/"]} == {200}
        # The rulebook is read again every few seconds, whatever the page.
        counts.append(sum("parameterchange" not in each["sql"] for each in queries))
    assert counts[0] == counts[1]
    assert "Fine of 20,000.00 euro" in browser.get("/proceedings/?export=csv&sort=party").getvalue().decode()
    assert {browser.get(f"{url}?export=xlsx").status_code for url in [*urls[:3], "/appeals-board/"]} == {200}
