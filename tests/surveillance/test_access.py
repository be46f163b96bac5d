from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.access import admitted_of, visitors_of, wrongly_admitted
from tests.factories import signed_in
from tests.surveillance.routes import ACTIONS, POSTING, READING


def test_each_route_admits_only_its_roles(pit):
    alert = pit.wash()
    inquiry = pit.inquire(alert)
    pit.staff.add(f"/surveillance/inquiries/{inquiry}/report/", suspicion="both", reasons="A test.")
    arguments = {
        "alert": [alert.pk],
        "detector": ["AIM", "wash"],
        "inquiry": [inquiry],
        "report": [inquiry, 1],
        "request": [pit.ask(inquiry=inquiry).json()["case"]],
    }
    clients = visitors_of(pit.ada.organisation.firm)
    assert wrongly_admitted(ACTIONS | READING, arguments, clients) == {}
    for name, (key, allowed) in POSTING.items():
        assert admitted_of(clients, "post", reverse(name, args=arguments.get(key, []))) == allowed, name
    assert admitted_of(clients, "get", f"/cases/{inquiry}/") == {"supervision_staff"}


def test_lists_make_a_fixed_number_of_queries(pit):
    client = signed_in(pit.staff.user)
    lists = ("surveillance/alerts/", "surveillance/inquiries/", "verifications/", "order-ratios/")

    def queries_with_another_row(day):
        pit.at(f"2026-03-0{day}T10:00:00")
        pit.list()
        for _ in range(3):
            pit.trade(pit.ada, pit.ada, 1000, "10")
        pit.at("19:00:00")
        inquiry = pit.inquire(*pit.alerts("wash"))
        assert pit.ask(inquiry=inquiry).status_code == 200
        pit.staff.add(f"/surveillance/inquiries/{inquiry}/report/", suspicion="both", reasons="A test.")
        with CaptureQueriesContext(connection) as made:
            assert {client.get(f"{root}{each}").status_code for each in lists for root in ("/", "/api/v1/")} == {200}
        return len(made)

    assert queries_with_another_row(2) == queries_with_another_row(3)
