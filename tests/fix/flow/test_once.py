"""Each message acts once, and each report is made once, whatever fails."""

import pytest

from portal.web.errors import ServiceUnavailable
from tests.fix.flow.line import seen
from tests.membership import desk
from tests.support import eventually
from trading.fix import connection
from trading.fix.flow import desk as flow_desk
from trading.fix.flow import tail
from trading.fix.flow.live import LiveVenue
from trading.models import Order

BUY, SELL = 1, 2


def a_little_of_everything(line):
    return [
        line.new("refused", BUY, 100),
        line.new("a", BUY, 500, "9.50"),
        line.message("G", {11: "b", 41: "a", 38: 600, 44: "9.60"}),
        line.message("F", {11: "c", 41: "b"}),
        line.new("d", BUY, 100, "9.50"),
        line.message("S", {117: "q", 132: "9.40", 134: 1000}),
        line.message("q", {11: "e", 530: 7}),
        line.new("f", BUY, 100, "9.70"),
    ]


EVERYTHING = [
    ("8", "refused", "8", None),
    *(("8", "a", "0", None), ("8", "b", "5", None), ("8", "c", "4", None), ("8", "d", "0", None)),
    *(("AI", None, None, None), ("r", "e", None, "2"), ("8", "d", "4", None), ("8", "q", "4", None)),
    ("8", "f", "0", None),
]


@pytest.fixture
def floor(open_floor):
    return open_floor()


@pytest.fixture
def ada(floor, connect):
    return connect(floor.ada, access_code=floor.ada.liquidity_code)


def test_messages_that_come_again_after_a_crash_neither_act_twice_nor_are_refused(floor, ada):
    messages = a_little_of_everything(ada)
    lost = ada.application.receive(messages)
    assert seen(lost, 11, 150, 533) == EVERYTHING
    # The market order that was refused would now trade.
    floor.bea.order("s", "sell", 100, "10")
    reports = ada.log_on()
    assert ada.log_on() == []
    answers = ada.give_again(*messages)
    assert reports == [each for each in lost if each.type == "8" and each.get(150) != "8"]
    assert seen(answers, 11, 150, 533) == [EVERYTHING[0], *EVERYTHING[5:7]]
    assert ada.session.progress[str(ada.session.pk)]["outcomes"] == {}

    # Once more, as a client's own resend of what was answered.
    assert [each.get(150) for each in ada.give_again(*messages)] == ["I"] * 6
    standing = Order.objects.filter(firm=floor.ada.firm).order_by("pk").values_list("client_id", "open_qty")
    assert list(standing) == [("a", 0), ("d", 0), ("q", 0), ("f", 100)]


def test_a_command_with_no_answer_is_sent_until_the_journal_shows_it(ada, monkeypatch):
    send, attempts = LiveVenue.post, []

    def fail_in_turn(venue, commands):
        """All is lost; then only the last gets through; then it is all done, twice, and the answer is lost."""
        attempts.append(commands)
        for part in ([], [commands[-1:]], [commands, commands])[(len(attempts) - 1) % 3]:
            send(venue, part)()
        raise ServiceUnavailable("No answer.")

    monkeypatch.setattr(LiveVenue, "post", fail_in_turn)
    monkeypatch.setattr(flow_desk, "RETRY_SECONDS", 0)
    assert sorted(seen(ada.give(*a_little_of_everything(ada)), 11, 150, 533), key=str) == sorted(EVERYTHING, key=str)
    assert Order.objects.count() == 4


def test_the_next_messages_are_sent_early_as_far_as_they_bear_on_nothing_before_them(ada):
    first, *coming = a_little_of_everything(ada)
    ada.application.expect(coming)
    said = ada.give(first)
    eventually(Order.objects.exists)
    said += ada.news()
    assert seen(said, 11, 150, 533) == EVERYTHING[:2]
    assert seen(ada.give(*coming), 11, 150, 533) == EVERYTHING[2:]

    coming = [ada.new("a", BUY, 100, "9.50"), ada.new("odd lot", BUY, 1, "9.50"), ada.new("h", BUY, 100, "9.50")]
    ada.application.expect(coming)
    said = ada.order("g", BUY, 100, "9.50")
    eventually(Order.objects.filter(client_id="h").exists)
    said += ada.news() + ada.give(*coming)
    assert seen(said, 11, 103) == [("8", "g", None), ("8", "h", None), ("8", "a", "6"), ("8", "odd lot", "13")]


def test_without_an_engine_only_what_was_never_sent_is_refused(ada, monkeypatch):
    monkeypatch.setattr(flow_desk, "PATIENCE_SECONDS", 0)
    with monkeypatch.context() as patch:
        patch.setattr(LiveVenue, "is_answering", lambda venue, partition: False)
        assert seen(ada.order("a", BUY, 100, "10"), 380) == [("j", "4")]
        with pytest.raises(ServiceUnavailable):
            ada.give_again(ada.new("b", BUY, 100, "10"))
    ada.log_on()
    monkeypatch.setattr(LiveVenue, "post", lambda venue, commands: lambda: None)
    with pytest.raises(ServiceUnavailable):
        ada.order("c", BUY, 100, "10")


def test_a_fill_that_crosses_a_replace_does_not_overfill(floor, ada):
    ada.order("a", BUY, 500, "10")
    floor.bea.order("s1", "sell", 200, "10")
    crossed = ada.send("G", {11: "b", 41: "a", 38: 400, 44: "10"})
    assert seen(crossed, 150, 38, 14, 151) == [("8", "F", "500", "200", "300"), ("8", "5", "400", "200", "200")]
    floor.bea.order("s2", "sell", 100, "10")
    crossed = ada.send("G", {11: "c", 41: "b", 38: 300, 44: "10"})
    assert seen(crossed, 39, 151, 102) == [("8", "1", "100", None), ("9", "1", None, "0")]


def test_a_session_far_behind_reads_the_journal_itself_in_parts(floor, ada, monkeypatch):
    monkeypatch.setattr(tail, "RECORDS_AT_ONCE", 2)
    ada.order("a", BUY, 500, "10")
    ada.close()
    for at in range(3):
        floor.bea.order(f"s{at}", "sell", 100, "10")
    floor.ada.send("delete", f"orders/{floor.ada.find('a')['id']}/")
    assert [each[1:] for each in seen(ada.log_on(), 150, 151)] == [("F", "400"), ("F", "300"), ("F", "200"), ("4", "0")]


def test_a_run_of_orders_costs_no_query_for_each(ada, django_assert_max_num_queries):
    with django_assert_max_num_queries(15):
        assert len(ada.give(*(ada.new(f"a{at}", BUY, 100, "10") for at in range(100)))) == 100


@pytest.mark.rule("AIM Sec.145.2", "AIM Sec.145.6")
def test_a_customer_sees_its_own_orders_and_its_sponsor_sees_them_all(floor, ada, connect):
    customer = desk.connect(floor.ada)
    code = customer.access["access_code"]
    fund, funds_copy = (connect(floor.ada, access_code=code, kind=kind) for kind in ("trading", "drop_copy"))
    sponsors_copy = connect(floor.ada, kind="drop_copy")
    ada.order("own", BUY, 100, "9.90")
    customer.order("by rest", "buy", 100, "9.90")
    assert seen(fund.order("own", BUY, 100, "10"), 150, 1, 528) == [("8", "0", code, "A")]
    refused = fund.order("big", BUY, 2000, "10") + fund.order("x", BUY, 100, "10", {528: "P"}) + fund.send("S", {})
    assert [each.get(58)[-15:] for each in refused] == ["(AIM Sec.145.2)"] * 3
    assert seen(funds_copy.news(), 11) == [("8", "by rest"), ("8", "own")]
    assert seen(sponsors_copy.news(), 11, 1) == [
        ("8", "own", ada.session.access_code),
        ("8", "by rest", code),
        ("8", "own", code),
    ]
    fund.application.cancel_orders()
    assert list(Order.objects.filter(open_qty__gt=0).values_list("customer", flat=True)) == [None]


def test_a_flood_through_the_gateway_is_answered_once_and_in_order(floor, gateway, monkeypatch):
    monkeypatch.setattr(connection, "MOST_IN_TURN", 10)
    client, terms = gateway.log_on(floor.ada.firm), {48: floor.ada.isin, 22: 4, 54: BUY, 38: 100, 40: 2, 44: "10"}
    flood = [
        ("F", {11: str(at), 41: str(at - 13)}) if at % 17 == 16 else ("D", terms | {11: str(at)}) for at in range(95)
    ]
    client.write(b"".join(client.encode(*each) for each in flood))
    assert [reply[11, 150] for reply in client.sync()] == [
        (fields[11], "0" if type == "D" else "4") for type, fields in flood
    ]
    assert Order.objects.count() == 90
