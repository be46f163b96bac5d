"""Order records under Regulation 2017/580. The expected rows are model-labelled, from the orders and the rulebook."""

from datetime import date
from decimal import Decimal

import pytest
from asgiref.sync import async_to_sync
from django.core.management import CommandError, call_command
from django.test import AsyncClient

from membership.models import ShortCode
from membership.short_codes.actions import retire_short_code
from portal.audit.models import AuditEntry
from tests.factories import manager_of, new_lei, signed_in
from tests.membership.desk import problems
from tests.regulatory.office import FRENCH, ITALIAN, TRADER, home_of, identify, register, reporter, texts
from tests.support import reference_file
from trading.contracts.actions import amend_contract
from trading.models import Trade
from trading.regulatory.models import OrderExport
from trading.regulatory.orders.gaps import find_gaps

FIGURES = ("event", "limit_price", "remaining_quantity", "displayed_quantity", "traded_quantity")


def life_of(rows, name, columns=FIGURES):
    return [" ".join(row[column] or "-" for column in columns) for row in rows if row["member_order_id"] == name]


@pytest.mark.rule("AIM Sec.145.7", "AIM 6001.5", "AIM 1454")
def test_each_event_in_an_orders_life_is_a_row_with_the_long_codes_of_its_day(open_floor, staff, tmp_path):
    floor = open_floor()
    ada, bea, client = floor.ada, floor.bea, new_lei()
    identify(ada, bea)
    code = register(ada.firm, 500, client, "client")
    ada.order("iceberg", "sell", 2500, "10.00", type="iceberg", peak=1000, capacity="client", client_code=500)
    lasting = {"validity": "gtd", "expires": "2026-03-05", "capacity": "client", "client_code": 500}
    number = ada.order("lasting", "sell", 300, "10.20", **lasting).json()["id"]
    bea.order("stop", "buy", 100, "9.90", type="stop_limit", stop_price="10.00")
    floor.clock("10:01:00")
    bea.order("=1+1", "buy", 1200, "10.00")
    bea.order("immediate", "buy", 100, "9.00", validity="ioc")
    bea.order("refused", "buy", 100, "9.905", client_code=999, capacity="client")
    ada.send("patch", f"orders/{number}/", {"price": "10.10", "qty": 400})
    bea.send("delete", f"orders/{bea.find('stop')['id']}/")
    bea.quote("first", "9.80", "10.30")
    floor.clock("10:02:00")
    bea.quote("second", "9.80", "10.40", 500)
    amend_contract(Trade.objects.get(pk=2), price=Decimal("9.98"), reason="An error.", actor=staff.user)
    floor.catch_up()
    retire_short_code(code, actor=manager_of(ada.firm))
    floor.clock("2026-03-03T10:00:00")
    bea.order("next day", "buy", 100, "10.10")

    rows = staff.records()
    assert life_of(rows, "iceberg") == [
        *("NEWO 10.00 2500 1000 -", "PARF 10.00 1500 0 1000", "PARF 10.00 1300 0 200", "REMA 10.00 1300 1000 -"),
        *("TCOR 10.00 1300 1000 200", "EXPI 10.00 0 0 -"),
    ]
    assert life_of(rows, "'=1+1", ("event", "transaction_price", "transaction_id", "passive_or_aggressive")) == [
        *("NEWO - - -", "PARF 10.00 1 AGRE", "FILL 10.00 2 AGRE", "TCOR 9.98 2 -")
    ]
    assert life_of(rows, "stop", ("event", "order_status", "displayed_quantity", "order_type_classification")) == [
        *("NEWO INAC 0 STOP", "TRIG ACTI 100 STOP", "CAME - 0 STOP")
    ]
    assert life_of(rows, "immediate", ("event", "validity_period")) == ["NEWO IOCV", "EXPI IOCV"]
    assert life_of(rows, "refused", ("event", "event_reason", "client")) == ["REMO AIM Sec.145.7 -"]
    # A side at the same price and no larger keeps its place. Milan is an hour ahead of UTC.
    assert life_of(rows, "second", ("event", "side", "priority_timestamp", "liquidity_provision"))[:2] == [
        *("NEWO BUYI 2026-03-02T09:01:00.000000Z true", "NEWO SELL 2026-03-02T09:02:00.000000Z true")
    ]
    who = ("member_lei", "client", "execution_decision", "trading_capacity", "segment_mic", "trading_phase")
    assert life_of(rows, "iceberg", who)[0] == f"{ada.firm.lei} {client} {ITALIAN} AOTC EXGM continuous"
    numbers = [int(row["sequence_number"]) for row in rows]
    assert numbers == sorted(set(numbers))

    # The order was changed the day before, and its client's code retired.
    (row,) = staff.records("2026-03-03", firm=ada.firm.pk, instrument=floor.instrument.symbol)
    assert life_of([row], "lasting", (*FIGURES, "date_of_receipt", "client", "priority_timestamp")) == [
        f"PARF 10.10 300 300 100 2026-03-02 {client} 2026-03-02T09:01:00.000000Z"
    ]
    orders = staff.records(format="xml", market="AIM").findall("OrdrBookRpt/OrdrRpt/New/Ordr")
    assert [int(each.findtext("OrdrIdData/SeqNb")) for each in orders] == numbers
    assert texts(
        orders[0], "OrdrData/ClntId/LEI", "OrdrData/ExctgPrsn/Prsn/Id", "OrdrData/InstrData/DispdQty/Unit"
    ) == (*(client, ITALIAN, "1000"),)
    readings = AuditEntry.objects.filter(action="long_code.read", actor=staff.user)
    assert (readings.count(), AuditEntry.objects.filter(action="regulatory_file.downloaded").count()) == (5, 3)

    ask = ["order_records", tmp_path / "day.csv", "--from=2026-03-03", "--reason=A test.", f"--firm={ada.firm.lei}"]
    with pytest.raises(CommandError, match="not a member of supervision staff"):
        call_command(*ask, f"--as={ada.user.email}")
    call_command(*ask, f"--as={staff.user.email}")
    written = (tmp_path / "day.csv").read_bytes()
    assert written.decode().splitlines()[1].split(",") == list(row.values())

    @async_to_sync
    async def download_under_asgi(path):
        response = await AsyncClient().get(path, headers={"Authorization": staff.client.defaults["HTTP_AUTHORIZATION"]})
        return response.is_async, b"".join([piece async for piece in response.streaming_content])

    assert download_under_asgi(f"/api/v1/order-records/{OrderExport.objects.first().pk}/file/") == (True, written)
    assert "No order has an event" in staff.export(market="SEDEX")["refusal"]
    for field, scope in (("market", {"format": "xml"}), ("last_day", {"last_day": "2026-03-04"})):
        assert list(problems(staff.post("/order-records/new/", reason="A test.", **scope))) == [field]


@pytest.mark.rule("AIM 1454", "SeDeX 1454", "SeDeX Sec.155.7", "SeDeX 6001.4")
def test_records_that_lack_a_long_code_are_named_and_make_no_file_until_the_firm_supplies_it(open_floor, staff):
    floor = open_floor("SEDEX")
    ada, bea, desk = floor.ada, floor.bea, reporter(floor.ada.firm)
    identify(bea)
    register(ada.firm, TRADER, ITALIAN, "person")
    register(ada.firm, 8, FRENCH, "person")
    register(ada.firm, 500, new_lei(), "client")
    bea.quote("q", "1.000", "1.020")
    bare = ada.order("bare", "buy", 10, "0.990").json()["id"]
    late = ada.order("late", "buy", 10, "0.980", capacity="client", client_code=500, execution_code=TRADER).json()["id"]
    ShortCode.objects.filter(short_code=500).update(since=date(2026, 3, 3))
    find_gaps()
    assert "Orders that lack a short code: 1" in home_of(desk)

    export = staff.export()
    assert (export["state"], export["size"], export["refusal"][-17:]) == ("refused", 0, "(SeDeX Sec.155.7)")
    assert [(each["order"], each["codes"]) for each in export["problems"]] == [
        (bare, ["investment_code", "execution_code"]),
        (late, ["client_code"]),
    ]
    assert "Client: 500 had no long code that day" in signed_in(staff.user).get(f"/order-records/{export['id']}/").text
    assert staff.client.get(f"/api/v1/order-records/{export['id']}/file/").status_code == 404
    assert desk.user.notifications.filter(url="/incomplete-orders/").count() == 1
    assert len(staff.records(firm=bea.firm.pk)) == 2

    supply = "/incomplete-orders/supply/"
    assert list(problems(desk.post(supply, execution_code=500))) == ["execution_code"]
    assert list(problems(reporter(bea.firm).post(supply, execution_code=TRADER, orders=bare))) == ["orders"]
    assert desk.add(supply, execution_code=TRADER, client_code=500)["count"] == 2
    assert desk.rows("/incomplete-orders/?is_open=true", "order", "missing") == [(bare, ["investment_code"])]
    assert staff.export()["state"] == "refused"
    desk.add(supply, investment_code=TRADER)
    assert "Nothing was changed" in desk.post(supply, investment_code=8).json()["reason"]
    desk.add(supply, investment_code=8, orders=bare)
    assert life_of(staff.records(), "bare", ("investment_decision", "execution_decision")) == [f"{FRENCH} {ITALIAN}"]
    assert "lack a short code" not in home_of(desk)


@pytest.mark.rule("ExtraMOT Sec.145.7", "ExtraMOT 6001.4", "ExtraMOT 1455")
def test_bonds_requests_and_wild_refused_orders_fit_the_schema(open_floor, staff):
    reference_file("esma/auth.113.001.01.xsd")
    floor = open_floor("EXTRAMOT")
    ada, bea = floor.ada, floor.bea.become_responder()
    identify(ada, bea)
    register(ada.firm, 1, "AGGR", "client")
    register(ada.firm, 2, "NORE", "person")
    request = ada.enter("requests/", "r", qty=200_000, capacity="client", client_code=1, execution_code=2).json()["id"]
    bea.send("post", f"requests/{request}/responses/", {"client_id": "a", "qty": 200_000, "ask": "100.25"})
    assert ada.send("post", f"requests/{request}/execute/", {"side": "buy"}).status_code == 200
    for name, qty, price in (("long", 1000, "999999999.123456"), ("negative", -1000, "-1")):
        assert ada.order(name, "buy", qty, price).status_code == 422
    orders = staff.records(format="xml", market="EXTRAMOT").findall("OrdrBookRpt/OrdrRpt/New/Ordr")
    assert [each.findtext("OrdrIdData/EvtTp/Cd") for each in orders] == ["RFQS", "RFQR", "FILL", "FILL", "REMO", "REMO"]
    paths = (
        "ClntId/XcptnId",
        "ExctgPrsn/Clnt",
        "InstrData/BuySellInd",
        "TxData/TxPric/Pric/Pctg",
        "TxData/TraddQty/NmnlVal",
    )
    assert texts(orders[2].find("OrdrData"), *paths) == ("AGGR", "NORE", "BUYI", "100.25", "200000")
