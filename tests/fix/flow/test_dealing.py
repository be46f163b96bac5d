"""Quotes, requests and negotiated trades."""

import pytest

from portal.notifications.models import Notification
from tests.factories import make_instrument, register_code
from tests.fix.flow.line import NOW, parties, seen
from trading.models import Order

BUY, SELL = 1, 2
QTY = 200_000


def quote(id, bid, ask, qty=1000):
    return {117: id, 132: bid, 133: ask, 134: bid and qty, 135: ask and qty}


def entry(id, isin, bid, ask):
    return [(299, id), (48, isin), (22, 4), (132, bid), (133, ask), (134, 1000), (135, 1000)]


@pytest.mark.rule("AIM 4001")
def test_quotes_mass_quotes_and_their_cancels(open_floor, connect, version):
    floor = open_floor()
    second, third = make_instrument(), make_instrument()
    floor.appoint(floor.bea, "specialist")
    register_code(floor.bea.firm, 7, "client")
    bea = connect(floor.bea, version, access_code=floor.bea.liquidity_code, capacity="client", client_code=7)
    copy = connect(floor.bea, version, kind="drop_copy")
    both = bea.give(bea.message("S", quote("q1", "9.80", "10.20")), bea.message("S", quote("q2", "9.90", "10.10")))
    assert seen(both, 117, 297) == [("AI", "q1", "0"), ("AI", "q2", "0")]
    assert [each.get(150) for each in copy.news()] == list("000044")
    assert "(AIM 4001)" in bea.send("S", quote("q3", "9.90", "10.10") | {528: "A"})[0].get(58)
    assert seen(bea.send("S", quote("q4", "10.10", "9.90") | {301: 1}), 297) == [("AI", "5")]
    floor.ada.order("b", "buy", 100)
    assert seen(bea.news(), 11, 150, 54, 31, 151, 528) == [("8", "q2", "F", "2", "10.10", "900", "P")]

    entries = [*entry("a", second.isin, "9.90", "10.10"), *entry("b", third.isin, "9.901", "10.10")]
    sets = [(296, 2), (302, "s"), (295, 2), *entries, (302, "t"), (295, 1), *entry("c", "IT0000000000", "1", "2")]
    (ack,) = bea.send("i", {117: "m", 48: None, 22: None}, sets)
    assert [field for field in ack.fields if field[0] in (297, 302, 299, 368)] == [
        *((297, "0"), (302, "s"), (299, "b"), (368, "8"), (302, "t"), (299, "c"), (368, "1"))
    ]
    assert "(AIM " in ack.get(58)
    cancelled = bea.send("Z", {117: "m", 298: 1, 48: None, 22: None}, [(295, 1), (55, second.symbol)])
    assert seen(cancelled, 297, 11, 150) == [("b", "1", None, None), *[("8", None, "m/a", "4")] * 2]
    assert seen(bea.send("Z", {117: "all", 298: 4}), 297, 11) == [("b", "4", None), *[("8", None, "q2")] * 2]
    assert not Order.objects.filter(open_qty__gt=0).exists()
    assert bea.send("S", quote("q5", "9.90", None) | {301: 0}) == []
    floor.bea.quote("by rest", "9.80")
    assert seen(bea.news(), 11, 58) == [("8", "q5", "A new quote replaced it")]


@pytest.mark.rule("SeDeX 2040")
def test_only_the_provider_is_asked_to_execute_and_it_learns_nothing_of_the_order(open_floor, connect, version):
    floor = open_floor("SEDEX")
    ada, bea = connect(floor.ada, version), connect(floor.bea, version, access_code=floor.bea.liquidity_code)
    assert seen(bea.send("S", quote("q1", "1.000", "1.020")), 297, 58) == [("AI", "0", None)]
    assert seen(ada.order("a", BUY, 100, "1.030"), 150) == [("8", "0")]
    (asked,) = bea.news()
    assert [tag for tag, _ in asked.fields] == [131, 146, 55, 48, 22, 303, 126]
    assert seen([asked], 126) == [("R", "20260302-09:00:00.600")]
    answered = bea.send("S", quote("q2", "1.005", "1.025") | {131: asked.get(131)})
    assert seen(answered, 297, 11, 31) == [("AI", "0", None, None), ("8", None, "q2", "1.025")]
    assert seen(ada.news(), 150, 31) == [("8", "F", "1.025")]
    assert seen(ada.order("stop", BUY, 100, None, {40: 3, 99: "1.050"}), 58) == [("8", None)]
    assert seen(ada.order("stop limit", BUY, 100, "1.050", {40: 4, 99: "1.050"}), 58) == [("8", None)]
    assert "(SeDeX 2000" in ada.order("late", BUY, 100, "1.000", {20002: "09:00"})[0].get(58)
    assert [floor.ada.find(id)["type"] for id in ("stop", "stop limit")] == ["stop_on_quote", "stop_on_quote_limit"]


@pytest.mark.rule("ExtraMOT 2060.1", "ExtraMOT 2060.3", "ExtraMOT 2060.6")
def test_requests_for_quote(open_floor, connect, version):
    floor = open_floor("EXTRAMOT")
    traders = (floor.ada, floor.bea.become_responder(), floor.join().become_responder(), floor.join())
    ada, bea, cleo, outsider = (connect(each, version) for each in traders)
    (opened,) = ada.send("R", {131: "r", 146: 1, 38: QTY, 20004: "Y"})
    assert seen([opened], 11, 150, 54) == [("8", "r", "0", "7")]
    request = opened.get(37)
    shown = [("R", request, str(QTY), None, None, "20260302-09:03:00.000")]
    assert [seen(each.news(), 131, 38, 54, 448, 126) for each in (bea, cleo, outsider)] == [shown, shown, []]
    assert "(ExtraMOT 2060" in outsider.send("S", quote("o", None, "100", QTY) | {131: request})[0].get(58)

    bea.send("S", quote("b", "99.80", "100.31", QTY) | {131: request})
    answered = cleo.send("S", quote("c", None, "100.255", QTY) | {131: request})
    assert seen(answered, 297, 150) == [("AI", "0", None), ("8", None, "0")]
    responses = ada.news()
    assert seen(responses, 131, 132, 133, 448) == [
        ("S", "r", *prices, None) for prices in (("99.80", None), (None, "100.31"), (None, "100.255"))
    ]
    done = ada.send("AJ", {693: "x", 694: 1, 117: responses[2].get(117)})
    assert seen(done, 297, 54, 31) == [
        ("AI", "0", None, None),
        ("8", None, "1", "100.255"),
        *[("AI", "6", None, None)] * 2,
    ]
    assert seen(cleo.news(), 150, 448) == [("AG", None, None), ("8", "F", None)]
    assert seen(bea.news(), 150, 31) == [("AG", None, None), *[("8", "4", None)] * 2]
    assert seen(ada.send("AJ", {693: "y", 694: 1, 11: "r", 54: BUY}), 297) == [("AI", "5")]

    ada.send("R", {131: "named", 146: 1, 38: QTY, 54: SELL}, parties((17, floor.bea.firm.lei)))
    (named,) = bea.news()
    assert (seen([named], 54, 448), cleo.news()) == ([("R", "2", floor.ada.firm.lei)], [])
    bea.send("S", quote("b2", "99.90", None, QTY) | {131: named.get(131)})
    assert seen(ada.news(), 132, 448) == [("S", "99.90", floor.bea.firm.lei)]
    assert seen(ada.send("AJ", {693: "z", 694: 6, 11: "named"}), 297, 150)[:2] == [("AI", "11", None), ("8", None, "4")]
    (refused,) = ada.send("R", {131: "long", 146: 1, 38: QTY, 60: NOW, 126: "20260302-19:00:00"})
    assert (refused.type, "180 seconds" in refused.get(58)) == ("AG", True)


@pytest.mark.rule("AIM 2050", "AIM 2051")
def test_negotiated_trades(open_floor, connect, version):
    floor = open_floor()
    register_code(floor.ada.firm, 77, "client")
    floor.bea.quote("q", "9.90", "10.10")
    ada, bea, third = (connect(each, version) for each in (floor.ada, floor.bea, floor.join()))
    own_side = [(552, 1), (54, BUY), *parties((17, floor.bea.firm.lei), (3, 77)), (528, "A")]

    def propose(id, price="10.02", sides=own_side):
        return ada.send("AE", {571: id, 856: 0, 32: 500, 31: price}, sides)

    assert seen(propose("x"), 939, 150) == [("AR", "0", "0"), ("8", None, "0")]
    assert Notification.objects.filter(text__contains="to confirm").get().user == floor.bea.user
    (alleged,) = bea.news()
    assert seen([alleged], 856, 54, 32, 31, 453, 448) == [("AE", "1", "2", "500", "10.02", "1", floor.ada.firm.lei)]
    assert third.news() == []
    accept = {571: "yes", 856: 2, 572: alleged.get(571)}
    assert seen(third.send("AE", accept), 939) == [("AR", "1")]
    assert seen(bea.send("AE", accept), 150, 54, 31) == [
        ("AR", "F", None, None),
        ("8", "0", "2", None),
        ("8", "F", "2", "10.02"),
    ]
    assert seen(ada.news(), 11, 39) == [("8", "x", "2")]

    propose("y")
    assert seen(bea.send("AE", {571: "no", 856: 3, 572: bea.news()[0].get(571)}), 856) == [("AR", "3"), ("AE", "6")]
    assert seen(ada.news(), 11, 150, 58) == [("8", "y", "4", "The counterparty declined")]
    propose("z")
    assert seen(ada.send("AE", {571: "off", 856: 6, 572: "z"}), 150) == [("AR", "4"), ("8", "4")]
    assert seen(bea.news(), 856) == [("AE", "1"), ("AE", "6")]
    assert "(AIM 2050" in propose("far", "10.50")[0].get(58)
    within = propose("own", sides=[(552, 2), (54, BUY), (54, SELL), *parties((3, 77))])
    assert seen(within, 150, 54, 528)[-2:] == [("8", "F", "1", "P"), ("8", "F", "2", "A")]
