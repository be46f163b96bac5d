from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from membership.discipline.models import Seat
from tests.access import admitted_of, visitors_of, wrongly_admitted
from tests.discipline.docket import FINED, Docket, done, seat_board
from tests.discipline.routes import FORMS, ROUTES
from tests.factories import signed_in


def test_each_route_admits_exactly_its_roles(venue, venue_time):
    it, chair = Docket(venue_time), seat_board()[0]
    done(it.answered().decide(FINED).appeal().rule(chair, "stands"))
    arbitration = done(it.on_appeal(it.party, "arbitrate", subject="The fine.", arbitrator="A"))["case"]
    done(it.staff.post(f"/arbitrations/{arbitration}/second/", name="B"))
    breach = done(it.staff.post("/breaches/new/", firm=it.firm.pk, market="AIM", description="No agreement."))["case"]
    found = {"proceeding": it.case, "appeal": it.appeal_case, "arbitration": arbitration, "breach": breach}
    arguments = {name: [key] for name, key in (found | {"seat": Seat.objects.first().pk}).items()}
    clients = visitors_of(it.firm, appeals_board=chair.user)
    pages = {name: entry for name, entry in ROUTES.items() if not (name.startswith("api_") and name[4:] in FORMS)}
    assert wrongly_admitted(pages, arguments, clients) == {}
    # A route that only takes a form answers whoever it admits with the form's problems.
    for name, (key, allowed) in FORMS.items():
        url = reverse(f"api_{name}", args=arguments[key] if key else [])
        assert admitted_of(clients, "post", url) == allowed, name


def test_the_lists_make_as_many_queries_for_three_cases_as_for_one(venue, venue_time):
    it, chair = Docket(venue_time), seat_board()[0]
    browser, counts = signed_in(it.staff.user), []
    urls = [f"{root}/{name}/" for root in ("", "/api/v1") for name in ("proceedings", "appeals", "breaches")]
    for more in (1, 2):
        for _ in range(more):
            done(it.answered().decide(FINED).appeal().rule(chair, "stands"))
            done(it.on_appeal(it.party, "arbitrate", subject="The fine.", arbitrator="A"))
            case = done(it.staff.post("/breaches/new/", firm=it.firm.pk, market="AIM", description="None."))["case"]
            done(it.staff.post(f"/breaches/{case}/propose/", reason="So."))
        with CaptureQueriesContext(connection) as queries:
            assert {browser.get(url).status_code for url in [*urls, "/api/v1/arbitrations/"]} == {200}
        counts.append(len(queries))
    assert counts[0] == counts[1]
