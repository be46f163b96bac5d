"""What members and the public are shown, and when."""

from datetime import date

import pytest
from django.test import Client

from portal.accounts.roles import Role
from portal.notices.models import Notice
from portal.rulebook.markets import get_market
from tests.factories import make_user, signed_in
from tests.instruments.office import done, said
from tests.membership.desk import Desk


def public(floor, what):
    return Client().get(f"/api/v1/instruments/{floor.instrument.isin}/{what}/").json()


@pytest.mark.rule("AIM 3011", "AIM 3021", "AIM 3031")
def test_members_see_each_order_and_the_specialists_name_and_the_public_five_levels(open_floor):
    floor = open_floor()
    floor.appoint(floor.bea, "specialist")
    floor.appoint(floor.ada, "market_maker")
    floor.bea.quote("q", "9.90", "10.10")
    floor.ada.quote("q", "9.90", "10.20", 300)
    floor.ada.order("iceberg", "buy", 5000, "9.80", type="iceberg", peak=1100)
    floor.ada.order("stop", "buy", 700, type="stop_limit", stop_price="10.50", price="9.85")
    for cents in range(60, 65):
        floor.ada.order(f"b{cents}", "buy", 100, f"9.{cents}")
    orders, levels = floor.book("bid_orders", "bids")
    assert orders[:3] == [["9.90", 1000, floor.bea.firm.name], ["9.90", 300, None], ["9.80", 1100, None]]
    assert (len(orders), levels[0]) == (8, ["9.90", 1300, 2])
    assert floor.ada.get(f"instruments/{floor.instrument.isin}/orders/")["bid_orders"] == orders
    assert floor.bea.firm.name in signed_in(floor.ada.user).get(f"/trading/{floor.instrument.isin}/book/").text
    seen = public(floor, "book")
    assert (seen["bids"], [name for *_, name in seen["bid_orders"]]) == (levels[:5], [None] * 5)
    assert signed_in(make_user()).get(f"/trading/{floor.instrument.isin}/book/").status_code == 403


@pytest.mark.rule("SeDeX 3030")
def test_the_public_sees_only_the_best_of_a_sedex_book(open_floor):
    floor = open_floor("SEDEX")
    floor.bea.quote("q", "1.000", "1.020")
    floor.ada.order("b", "buy", 10, "0.990")
    assert (len(floor.book("bids")[0]), public(floor, "book")["bids"]) == (2, [["1.00", 1000, 1]])


@pytest.mark.rule("AIM 3033")
def test_a_parameter_that_a_second_person_approves_defers_a_large_negotiated_trade_from_its_day(open_floor):
    floor, key = open_floor(), "/rulebook/AIM/deferred_publication/"
    approver = Desk(None, make_user(Role.APPROVER, Role.SUPERVISION_STAFF))
    change = {"value_minutes": 60, "day": "2026-03-03", "reason": "Blocks need time."}
    assert "day" in said(approver.post(key, **change | {"day": "2026-03-02"}))
    assert "could not run" in said(approver.post(key, **change | {"value_minutes": 3 * 24 * 60}))
    assert "second person" in said(approver.step(done(approver.post(key, **change)), "approve"))
    done(approver.step(done(floor.control.post(key, **change)), "approve"))
    assert Notice.objects.get(rule="AIM 3033").annex[1][1:] == ["0", "60"]
    assert get_market("AIM").parameter("deferred_publication", on=date(2026, 3, 2)).value["minutes"] == 0
    assert "3 Mar 2026" in Client().get("/rulebook/?market=AIM").text
    floor.clock("2026-03-03T10:00:00")
    floor.bea.quote("q", "9.90", "10.10", 5000)
    for qty in (1500, 1400):
        terms = {
            "side": "buy",
            "counterparty": floor.ada.firm.lei,
            "qty": qty,
            "price": "10",
            "capacity": "own_account",
        }
        assert floor.ada.enter("negotiated-trades/", f"x{qty}", **terms).status_code == 201

    def published():
        tapes = (public(floor, "book")["trades"], public(floor, "trades")["results"])
        (seen,) = {frozenset((each["qty"], each["kind"]) for each in tape) for tape in tapes}
        assert ("1,500" in Client().get(f"/trading/{floor.instrument.isin}/trades/").text) == (len(seen) == 2)
        return seen

    floor.clock("2026-03-03T10:59:59")
    assert (published(), len(floor.ada.trades("qty"))) == ({(1400, "negotiated")}, 4)
    (before,) = floor.book("seq")
    floor.clock("2026-03-03T11:00:00")
    assert published() == {(1400, "negotiated"), (1500, "negotiated")}
    assert floor.book("seq")[0] > before


def test_the_chart_the_market_page_and_the_ticket_that_asks_again(open_floor):
    floor = open_floor()
    floor.ada.order("s", "sell", 100, "10.00"), floor.ada.order("s2", "sell", 500, "10.10")
    floor.bea.order("b", "buy", 300, "10.10")
    assert public(floor, "chart")["today"] == [["2026-03-02T10:00:00+01:00", "10.10", 300]]
    assert "3,020.00" in Client().get("/markets/", {"sort": "-turnover"}).text
    browser, url = signed_in(floor.bea.user), f"/trading/{floor.instrument.isin}/ticket/"
    order = {"client_id": "t", "side": "buy", "type": "limit", "validity": "day", "qty": 100, "price": "10.70"}
    asked = browser.post(url, order).context
    assert asked["doubts"] == ["You would pay up to 5.9% above 10.10."]
    assert browser.post(url, order | {"qty": 200, "confirmed": asked["terms"]}).context["doubts"]
    assert len(floor.bea.get("orders/")["results"]) == 1
    assert "is filled: 100 at 10.10" in browser.post(url, order | {"confirmed": asked["terms"]}).text
