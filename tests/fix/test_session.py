"""The session layer over a socket. What is expected comes from FIX's session protocol and its test cases."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.factories import make_member
from tests.fix.client import FIX44, FIXT, Disconnected, timestamp
from tests.support import eventually
from trading.fix import store
from trading.fix.models import FixMessage, FixSession


@pytest.fixture
def firm(echoes, gateway):
    return make_member()


def again():
    return {43: "Y", 122: timestamp(datetime.now(UTC) - timedelta(seconds=1))}


def kinds(replies, *tags):
    return [reply[(35, *tags)] for reply in replies]


@pytest.mark.parametrize("version", [FIX44, FIXT])
def test_each_side_recovers_what_a_lost_connection_kept_from_it(gateway, echoes, firm, version):
    client = gateway.new_client(firm, version)
    assert client.logon(heartbeat=17)[8, 34, 108, 1137] == (version, "1", "17", "9" if version == FIXT else None)
    client.send("D", {11: "answer lost"})
    first = client.read()
    client.drop()
    eventually(FixSession.objects.filter(is_logged_on=False).exists, "the end")
    client.encode("D", {11: "never arrived"})
    echoes.tell(client, "while away")
    client.logon()
    replies = client.sync()
    assert kinds(replies, 11, 43) == [("8", "answer lost", "Y"), ("B", None, None), ("8", "never arrived", None)]
    assert replies[0][34, 122] == first[34, 52]
    assert [(each.seq, each.may_be_duplicate) for each in echoes.messages] == [(2, False), (3, True)]
    assert client.logout() == []
    client.session.refresh_from_db()
    assert (client.session.next_in, client.session.next_out) == (client.next_out, client.next_in)
    assert (client.session.progress, client.session.end_reason) == ({"last": 3}, "The firm logged out.")


def test_a_resend_repeats_business_and_rejects_and_fills_the_gaps(gateway, firm, monkeypatch):
    monkeypatch.setattr(store, "MOST_RESENT_AT_ONCE", 2)
    client = gateway.log_on(firm)
    for type, fields in (("D", {11: "é"}), ("1", {112: "a"}), ("1", {112: "b"}), ("1", {}), ("D", {11: "z"})):
        client.ask(type, fields)
    client.sync()
    client.send("2", {7: 1, 16: 0})
    resent = [client.read() for _ in range(6)]
    assert kinds(resent, 34, 36, 11) == [
        ("4", "1", "2", None),
        ("8", "2", None, "é"),
        ("4", "3", "5", None),
        ("3", "5", None, None),
        ("8", "6", None, "z"),
        ("4", "7", "8", None),
    ]
    assert all(each[43] == "Y" and each[122] <= each[52] for each in resent)
    client.send("2", {7: 2, 16: 2})
    assert client.read()[34, 11] == ("2", "é")

    FixMessage.objects.filter(seq__lte=5).update(at=datetime.now(UTC) - timedelta(days=store.KEPT_DAYS, minutes=1))
    store.forget_old_messages()
    client.send("2", {7: 1, 16: 999999})
    assert kinds([client.read() for _ in range(3)], 34, 36) == [("4", "1", "6"), ("8", "6", None), ("4", "7", "8")]
    assert client.ask("D", {11: "next"})[34] == "8"


def test_what_comes_beyond_a_gap_waits_for_it_and_is_acted_on_once(gateway, echoes, firm):
    client = gateway.log_on(firm)
    client.encode("D", {11: "2"})
    client.write(client.encode("D", {11: "3"}) + client.encode("D", {11: "4"}))
    assert kinds(client.sync(), 11) == [("8", "2"), ("8", "3"), ("8", "4")]
    assert FixMessage.objects.filter(is_sent=True, type="2").count() == 1
    client.send("D", {11: "2"}, seq=2, header=again())
    assert client.ask("D", {11: "resent"}, header={97: "Y"})[11] == "resent"
    assert [(each.get(11), each.may_be_duplicate) for each in echoes.messages[-2:]] == [("4", False), ("resent", True)]

    client.encode("D", {11: "before leaving"})
    assert kinds(client.logout(), 11) == [("8", "before leaving")]


def test_a_resend_request_beyond_a_gap_is_answered_all_the_same(gateway, firm):
    client = gateway.log_on(firm)
    client.send("2", {7: 1, 16: 1}, seq=5)
    assert kinds([client.read(), client.read()], 7, 16, 36) == [("2", "2", "0", None), ("4", None, None, "2")]


def test_a_sequence_reset_moves_the_number_up_and_never_down(gateway, firm):
    client = gateway.log_on(firm)
    client.send("4", {123: "Y", 36: 10})
    client.send("4", {123: "Y", 36: 5}, seq=2, header=again())
    client.send("4", {36: 20}, seq=1)
    assert client.ask("4", {36: 19}, seq=99)[35, 373, 371] == ("3", "5", "36")
    client.next_out = 20
    assert client.ask("4", {123: "Y", 36: 20})[35, 45, 373] == ("3", "20", "5")
    assert client.ask("D", {11: "21"})[11] == "21"


def test_numbers_start_again_only_when_the_logon_asks(gateway, firm):
    client = gateway.log_on(firm)
    client.ask("D", {11: "old"})
    client.logout()
    client.next_out = 1
    with pytest.raises(Disconnected, match="MsgSeqNum too low, expecting 4 but received 1"):
        client.logon()
    assert client.logon(reset=True)[34, 141] == ("1", "Y")
    client.ask("D", {11: "new"})
    client.send("2", {7: 2, 16: 0})
    assert client.read()[34, 11] == ("2", "new")

    client.write(client.encode("D", {11: "last"}) + client.encode("A", {98: 0, 108: 30, 141: "Y"}, seq=1))
    assert kinds([client.read(), client.read()], 34, 141) == [("8", "3", None), ("A", "1", "Y")]
    client.next_in = client.next_out = 2
    assert client.ask("D", {11: "newer"})[34] == "2"


def test_next_expected_number_recovers_with_no_resend_request(gateway, firm):
    client = gateway.log_on(firm, FIXT)
    client.ask("D", {11: "a"})
    client.drop()
    client.encode("D", {11: "lost"})
    client.connect().send("A", client.logon_fields() | {789: 2})
    assert kinds([client.read() for _ in range(3)], 34, 789, 36) == [
        ("A", "3", "3", None),
        ("8", "2", None, None),
        ("4", "3", None, "4"),
    ]
    client.next_in = 4
    assert client.ask("D", {11: "lost"}, seq=3, header=again())[11] == "lost"
    assert client.ask("D", {11: "b"})[11] == "b"
    with pytest.raises(Disconnected, match="789"):
        client.logon(more={789: 50})


def test_a_faulty_message_is_rejected_and_counted(gateway, echoes, firm):
    client = gateway.log_on(firm, FIXT)
    for type, fields, header, expected in (
        ("D", [(11, "a"), (11, "b")], {}, ("13", "11")),
        ("D", {11: ""}, {}, ("4", "11")),
        ("D", {58: "two\nlines"}, {}, ("6", "58")),
        ("D", {}, {52: None}, ("1", "52")),
        ("D", {}, {49: None}, ("1", "49")),
        ("D", {}, {52: "noon"}, ("6", "52")),
        ("D", {}, {43: "Y"}, ("1", "122")),
        ("D", {}, {1128: "6"}, ("18", "1128")),
        ("*", {}, {}, ("11", "35")),
        ("0", {55: "X"}, {}, ("2", "55")),
        ("2", {7: 5, 16: 2}, {}, ("5", "16")),
        ("2", {7: "x", 16: 0}, {}, ("6", "7")),
        ("A", client.logon_fields(), {}, ("99", None)),
    ):
        seq = client.send(type, fields, header=header)
        assert client.receive()[35, 45, 372, 373, 371] == ("3", str(seq), type, *expected)
    assert client.sync() == echoes.messages == []
    assert not FixMessage.objects.filter(is_sent=True, type="2").exists()


def test_a_fault_that_the_session_cannot_outlive_ends_it(gateway, echoes, firm):
    client, now = gateway.new_client(firm), datetime.now(UTC)
    for header, version, expected in (
        ({49: "ANOTHER"}, FIX44, [("3", "9"), ("5", None)]),
        ({56: "ANOTHER"}, FIX44, [("3", "9"), ("5", None)]),
        ({52: timestamp(now - timedelta(minutes=3))}, FIX44, [("3", "10"), ("5", None)]),
        ({43: "Y", 122: timestamp(now + timedelta(minutes=1))}, FIX44, [("3", "10"), ("5", None)]),
        ({34: None}, FIX44, [("5", None)]),
        ({34: 1}, FIX44, [("5", None)]),
        ({}, FIXT, [("5", None)]),
    ):
        client.logon(reset=True)
        client.version = version
        client.send("D", {11: "a"}, header=header)
        client.version = FIX44
        assert kinds(client.until_closed(), 373) == expected, header
    assert echoes.messages == []


def test_a_logon_with_bad_terms_is_told_which(gateway, firm):
    client = gateway.new_client(firm, FIXT)
    for tag, value in ((108, 0), (108, None), (98, 1), (1137, None), (1137, 7), (141, "maybe")):
        with pytest.raises(Disconnected, match=str(tag)):
            client.logon(more={tag: value})
    client.logon()
    assert client.sync() == []


def test_silence_brings_a_heartbeat_then_a_test_request_then_a_logout(gateway, firm):
    silent, awake = gateway.new_client(firm), gateway.new_client(firm)
    silent.logon(heartbeat=1)
    awake.logon(heartbeat=1)
    while (request := awake.read()).type != "1":
        assert request.type == "0"
    awake.send("0", {112: request[112]})
    types = [reply.type for reply in silent.until_closed()]
    assert [each for each in types if each != "0"] == ["1", "5"]
    assert "0" in types
    assert awake.ask("D", {11: "a"})[11] == "a"


def test_all_that_has_arrived_is_acted_on_in_one_call(gateway, echoes, firm):
    client = gateway.log_on(firm)
    client.write(b"".join(client.encode("D", {11: number}) for number in range(50)))
    assert [reply[11] for reply in client.sync()] == [str(number) for number in range(50)]
    assert [len(batch) for batch in echoes.batches] == [50]
