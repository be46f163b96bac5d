from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction

from portal.outbox.events import publish
from tests.factories import register_code
from tests.fix.flow.line import FIX44, FIXT, parties, seen
from tests.fix.flow.standard import validate
from tests.trading.test_contracts import amend
from tests.trading.test_offers import admit_with_offer
from trading.contracts.events import RemedyOrdered
from trading.fix.message import Message
from trading.models import Order

BUY, SELL = 1, 2
STATE = (11, 150, 39, 38, 14, 151)


def test_the_dictionaries_refuse_what_a_version_lacks():
    fields = [(37, "1"), (17, "1"), (150, "L"), (39, "0"), (55, "X"), (54, "1"), (151, "1"), (14, "0"), (6, "0")]
    validate(Message("8", fields), FIXT)
    for faulty, version, problem in [
        (fields, FIX44, "Out of range"),
        (fields[1:], FIXT, "Missing"),
        ([*fields, (300, "1")], FIXT, "Out of place"),
        ([*fields, (453, "1"), (448, "A"), (452, "1"), (447, "D")], FIXT, "Out of order"),
    ]:
        with pytest.raises(AssertionError, match=problem):
            validate(Message("8", faulty), version)


@pytest.mark.rule("AIM 2025")
def test_an_orders_life(open_floor, connect, version):
    floor = open_floor()
    ada = connect(floor.ada, version)
    (new,) = ada.order("a", BUY, 500, "10", fields={48: None, 22: None, 55: floor.instrument.symbol})
    assert seen([new], *STATE, 48, 1, 528) == [("8", "a", "0", "0", "500", "0", "500", ada.isin, floor.ada.code, "P")]
    assert str(floor.ada.find("a")["id"]) == new.get(37)

    floor.bea.order("s", "sell", 200, "10")
    (fill,) = ada.news()
    assert seen([fill], *STATE, 32, 31, 6, 851) == [
        ("8", "a", "F", "1", "500", "200", "300", "200", "10.00", "10.00", "1")
    ]
    assert seen([fill], 381, 75, 64, 60, 453) == [
        ("8", "2000.00", "20260302", "20260305", "20260302-09:00:00.000", None)
    ]

    replaced = ada.send("G", {11: "b", 41: "a", 54: BUY, 40: 2, 38: 600, 44: "9.90"})
    assert seen(replaced, *STATE, 41, 44) == [("8", "b", "5", "1", "600", "200", "400", "a", "9.90")]
    assert ada.log_on() == []
    for fields, reason, text in [
        ({38: 200}, "0", "already traded"),
        ({38: 600, 44: "9.901"}, "99", "tick"),
        ({38: 600, 54: SELL}, "99", "only the quantity"),
        ({38: 600, 11: "a"}, "6", "has been used"),
        ({38: 600, 41: "nobody's"}, "1", "Order nobody's is not on the book"),
    ]:
        (refused,) = ada.send("G", {11: f"c{ada.seq}", 41: "b", 54: BUY, 40: 2} | fields)
        assert (seen([refused], 434, 102), text in refused.get(58)) == ([("9", "2", reason)], True)

    floor.ada.send("patch", f"orders/{new.get(37)}/", {"qty": 300})
    assert seen(ada.news(), *STATE, 378) == [("8", "b", "D", "1", "500", "200", "300", "2")]
    assert seen(ada.send("F", {11: "d", 41: "b", 54: BUY}), *STATE, 41) == [
        ("8", "d", "4", "4", "500", "200", "0", "b")
    ]
    assert seen(ada.send("F", {11: "e", 41: "d", 54: BUY}), 37, 39, 434, 102) == [("9", new.get(37), "4", "1", "0")]
    for name in ({11: "a"}, {11: "d"}, {37: new.get(37)}):
        assert seen(ada.send("H", name | {790: "q"}), *STATE, 790) == [("8", "d", "I", "4", "500", "200", "0", "q")]
    assert seen(ada.send("H", {11: "z", 54: BUY}), 150, 39, 103) == [("8", "I", "8", "5")]

    assert len({each.get(17) for each in (new, fill, *replaced)}) == 3


@pytest.mark.rule("AIM 6021")
def test_the_venues_measures_on_a_trade(open_floor, connect, version):
    floor = open_floor()
    ada, bystander = connect(floor.ada, version), connect(floor.ada, version)
    for at in range(3):
        floor.bea.order(f"s{at}", "sell", 100, "10")
    new, *fills = ada.order("a", BUY, 300, "10")
    copy = connect(floor.ada, version, kind="drop_copy")
    with transaction.atomic():
        offset = RemedyOrdered(int(fills[2].get(527)), "offset", 100, Decimal("9.90"), "AIM 6021", "Bea erred.")
        publish([offset], actor=floor.control.user)
    amend(floor, fills[0].get(527), "correct", price="10.10")
    amend(floor, fills[1].get(527), "cancel")
    reports = ada.log_on()
    assert seen(reports, 150, 19, 198, 54, 32, 31) == [
        ("8", "F", None, new.get(37), "2", "100", "9.90"),
        ("8", "G", fills[0].get(17), None, "1", "100", "10.10"),
        ("8", "H", fills[1].get(17), None, "1", "100", "10.00"),
    ]
    assert reports[0].get(58) == "By decision of the venue (AIM 6021)"
    assert Order.objects.get(pk=reports[0].get(37)).firm == floor.ada.firm
    assert (copy.news(), bystander.news()) == (reports, [])


def test_every_type_and_validity(open_floor, connect, version):
    floor = open_floor()
    ada = connect(floor.ada, version)
    floor.bea.order("s", "sell", 200, "10")
    random_peak = {111: 1000, 20003: "Y"} if version == FIX44 else {1138: 1000, 1084: 3}
    reports = ada.give(
        ada.new("gtd", BUY, 100, "9.50", {59: 6, 432: "20260304"}),
        ada.new("unpriced", BUY, 100, None, {40: "P", 18: "R"}),
        ada.new("iceberg", BUY, 5000, "9.40", random_peak),
        ada.new("stop", BUY, 100, None, {40: 3, 99: "10.50"}),
        ada.new("stop limit", BUY, 100, "9.80", {40: 4, 99: "10"}),
        ada.new("fok", BUY, 300, "10", {59: 4}),
        ada.new("ioc", BUY, 100, "9.90", {59: 3}),
        ada.new("market", BUY, 100),
    )
    assert [(each.get(11), each.get(150)) for each in reports] == [
        *(("gtd", "0"), ("unpriced", "0"), ("unpriced", "D"), ("iceberg", "0"), ("stop", "0"), ("stop limit", "0")),
        *(("fok", "0"), ("fok", "4"), ("ioc", "0"), ("ioc", "4"), ("market", "0"), ("market", "F")),
        ("stop limit", "D" if version == FIX44 else "L"),
    ]
    entered = Order.objects.filter(firm=floor.ada.firm).order_by("pk")
    assert [each.type for each in entered] == [
        "limit",
        "unpriced",
        "iceberg",
        "stop",
        "stop_limit",
        "limit",
        "limit",
        "market",
    ]
    assert (entered[2].peak, entered[2].random_peak) == (1000, True)
    assert Decimal(reports[2].get(44)) == entered[1].price > Decimal("9.50")

    listed = ada.send("AF", {584: "m", 585: 7})
    assert seen(listed, 11, 911, 912)[::4] == [("8", "gtd", "5", "N"), ("8", "stop limit", "5", "Y")]
    assert seen(ada.send("AF", {584: "m", 585: 1, 54: SELL}), 911, 912) == [("8", "0", "Y")]
    floor.clock("17:31:00")
    assert seen(ada.order("mtl", SELL, 100, fields={40: "K"}), 150, 40) == [("8", "0", "K")]
    floor.clock("2026-03-03T10:00:00")
    assert {"iceberg", "stop"} <= {each.get(11) for each in ada.log_on() if each.get(150) == "C"}
    changed = ada.send("G", {11: "next day", 41: "gtd", 38: 200, 44: "9.50", 59: 6, 432: "20260304"})
    assert seen(changed, 150, 151, 432) == [("8", "5", "200", "20260304")]


@pytest.mark.rule("ExtraMOT 224.7")
def test_an_order_in_a_distribution_takes_its_price(open_floor, connect):
    floor = open_floor("EXTRAMOT")
    offer = {"qty": 5000, "price": "99.5", "decision_day": "2026-03-04", "settlement_date": "2026-03-09"}
    admit_with_offer(floor, {}, date(2026, 3, 9), **offer)
    floor.bea.order("all", "sell", 5000, type="offer")
    reports = connect(floor.ada).order("a", BUY, 2000, None, {40: "E"})
    assert seen(reports, 150, 44, 64) == [
        ("8", "0", None, None),
        ("8", "D", "99.50", None),
        ("8", "F", "99.50", "20260309"),
    ]


def test_refusals_and_bad_input(open_floor, connect, version):
    floor = open_floor()
    ada = connect(floor.ada, version)
    over_rest = floor.ada.order("x", "buy", 100, "10.001").json()
    (refused,) = ada.order("a", BUY, 100, "10.001")
    assert seen([refused], 11, 150, 39) == [("8", "a", "8", "8")]
    assert refused.get(58) == f"{over_rest['reason'].rstrip('.')} ({over_rest['rule']})"
    cases = [
        ({48: "IT0000000000"}, ("8", "1", None, None)),
        ({38: 150}, ("8", "13", None, None)),
        ({59: 1}, ("8", "11", None, None)),
        ({40: "K", 44: None}, ("8", "11", None, None)),
        ({11: "a"}, ("8", "6", None, None)),
        ({40: "I"}, ("8", "11", None, None)),
        ({110: 100}, ("8", "11", None, None)),
        ({38: None}, ("3", None, "38", "1")),
        ({38: "1e3"}, ("3", None, "38", "6")),
        ({38: "100.5"}, ("3", None, "38", "5")),
        ({38: "9" * 25}, ("3", None, "38", "5")),
        ({44: "10.0000001"}, ("3", None, "44", "5")),
        ({54: 9}, ("3", None, "54", "5")),
        ({11: "a\0"}, ("3", None, "11", "5")),
        ({11: "a" * 65}, ("3", None, "11", "5")),
        ({48: "IT\0"}, ("3", None, "48", "5")),
        ({22: 1}, ("3", None, "22", "5")),
        ({59: 6, 432: "20260231"}, ("3", None, "432", "6")),
        ({453: 2, 448: 1, 452: 3}, ("3", None, "453", "16")),
    ]
    answers = ada.give(*(ada.new(f"b{at}", BUY, 100, "10", fields) for at, (fields, _) in enumerate(cases)))
    assert seen(answers, 103, 371, 373) == [expected for _, expected in cases]
    assert all("(AIM " in each.get(58) for each in answers[:5])
    assert seen(ada.send("E", {}) + ada.send("j", {}), 372, 380) == [("j", "E", "3")]
    assert seen(ada.send("q", {11: "q1", 530: 3}), 531, 532) == [("r", "0", "0")]
    assert seen(ada.send("q", {11: "q1", 530: 7}) + ada.send("q", {11: "q1", 530: 7}), 531) == [("r", "7"), ("r", "0")]
    assert not Order.objects.exists()


def test_parties_mass_cancel_and_whose_orders_a_session_has(open_floor, connect, version):
    floor = open_floor()
    for code, kind in [(7, "client"), (8, "person")]:
        register_code(floor.ada.firm, code, kind)
    floor.ada.order("early", "buy", 300, "9.90")
    floor.bea.order("s1", "sell", 100, "9.90")
    ada, other = connect(floor.ada, version, execution_code=8), connect(floor.ada, version)
    copy = connect(floor.ada, version, kind="drop_copy")
    (new,) = ada.order("a", BUY, 100, "9.50", {528: "A"}, parties((3, 7), (11, 8)))
    behind = Order.objects.values_list("capacity", "client_code", "investment_code", "execution_code")
    assert behind.get(pk=new.get(37)) == ("client", 7, 8, 8)
    assert "short code 9" in ada.order("b", BUY, 100, "9.50", more=parties((3, 9)))[0].get(58)
    assert seen(other.order("a", SELL, 100, "10.50"), 150) == [("8", "0")]
    assert seen(other.send("F", {11: "c", 37: new.get(37)}), 102) == [("9", "1")]
    floor.bea.order("s2", "sell", 100, "9.90")
    assert seen(copy.news(), *STATE, 54) == [
        ("8", "a", "0", "0", "100", "0", "100", "1"),
        ("8", "a", "0", "0", "100", "0", "100", "2"),
        ("8", "early", "F", "1", "300", "200", "100", "1"),
    ]
    assert ada.news() == []
    assert seen(copy.order("d", BUY, 100, "9.50"), 380) == [("j", "6")]

    replaced = other.send("G", {11: "b", 41: "a", 38: 200})
    assert copy.news() == replaced
    other.application.cancel_orders()
    assert seen(copy.news(), 11, 150, 54) == [("8", "b", "4", "2")]
    assert seen(ada.send("q", {11: "e", 530: 1, 54: SELL}), 531, 533) == [("r", "1", "0")]
    assert seen(ada.send("q", {11: "f", 530: 7}), 11, 533, 150) == [("r", "f", "2", None), ("8", "a", None, "4")]
    assert seen(copy.news(), 11, 150) == [("8", "early", "4"), ("8", "a", "4")]
