"""A sponsored customer's orders and access, through the real engine."""

from types import SimpleNamespace

import pytest

from membership.models import CustomerSuspension
from membership.records.actions import end_record
from portal import clock
from tests.fix.client import Disconnected
from tests.membership.desk import Desk, connect
from tests.trading.floor import refusal

pytestmark = pytest.mark.rule("AIM Sec.145.6")


@pytest.fixture
def links(open_floor, echoes, gateway):
    floor = open_floor()
    fund, firm = connect(floor.ada), floor.ada.firm
    return SimpleNamespace(
        floor=floor,
        fund=fund,
        copy=gateway.new_client(firm, kind="drop_copy"),
        own=gateway.new_client(firm),
        customer=gateway.new_client(firm, access_code=fund.access["access_code"]),
    )


def test_each_case_cancels_the_customers_orders_and_stops_it_until_its_sponsor_ends_that(links):
    floor, fund, desk = links.floor, links.fund, Desk(links.fund.firm)
    floor.ada.order("own", "buy", 100, "9.90")
    for name, happen in {
        "Too fast": lambda: desk.add("customer-suspensions/", customer=fund.customer.pk, reason="Too fast"),
        "customer's FIX session": links.customer.drop,
        "drop copy": links.copy.drop,
        "last trading session": links.own.logout,
    }.items():
        for client in (links.copy, links.own, links.customer):
            if client.socket is None:
                client.logon()
        assert fund.order(name[:3], "buy", 100, "10.00").status_code == 201
        happen()
        if links.customer.socket:
            assert "AIM Sec.145.6" in links.customer.until_closed()[-1][58]
        with pytest.raises(Disconnected, match="suspended"):
            links.customer.logon()
        links.customer.until_closed()
        assert refusal(fund.order("refused", "buy", 100, "10.00")) == "AIM Sec.145.6"
        assert fund.find(name[:3])["status"] == "cancelled"
        suspension = CustomerSuspension.objects.on(clock.today()).get()
        assert name in suspension.reason
        end_record(suspension, until=clock.today(), reason="Back.", actor=desk.user)
    assert floor.ada.find("own")["open_qty"] == 100


def test_a_customer_logs_on_only_under_cover_and_a_spare_connection_keeps_it(links, gateway):
    for client, text in ((links.copy, "drop copy must be connected"), (links.own, "trading sessions must be")):
        with pytest.raises(Disconnected, match=text):
            links.customer.logon()
        client.logon()
    links.customer.logon()
    firm = links.fund.firm
    direct = connect(links.floor.ada, "dma")
    for terms in ({}, {"kind": "drop_copy"}, {"customer": direct.customer}):
        gateway.log_on(firm, **terms).logout()
    assert not CustomerSuspension.objects.exists()

    gateway.log_on(firm, kind="drop_copy", customer=direct.customer)
    links.copy.logout()
    assert [each.customer for each in CustomerSuspension.objects.all()] == [links.fund.customer]
