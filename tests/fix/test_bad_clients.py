"""Each gets what the specification says, and disturbs no other session."""

import logging
import socket
import time

import pytest

from portal.accounts.roles import Role
from tests.factories import make_member, make_user
from tests.fix.client import Disconnected
from tests.support import eventually
from trading.fix import entrance, throttle, wire
from trading.fix import gateway as gateway_module
from trading.fix.actions import set_rate_limit
from trading.fix.codec import decode
from trading.fix.logon import read_logon
from trading.fix.models import FixMessage, FixSession
from trading.fix.protocol import Protocol, Turn


@pytest.fixture
def client(echoes, gateway):
    """Another session is logged on throughout, and must still be answered afterwards."""
    firm = make_member()
    bystander = gateway.log_on(firm)
    yield gateway.new_client(firm)
    assert bystander.ask("D", {11: "undisturbed"})[34, 11] == ("2", "undisturbed")


def test_a_garbled_message_is_ignored_and_then_asked_for_again(client):
    client.logon()
    for name, damage in {
        "checksum": lambda good: good.replace(b"11=c", b"11=k"),
        "short": lambda good: good.replace(b"\x019=", b"\x019=1\x0158="),
        "long": lambda good: good.replace(b"\x019=", b"\x019=9"),
        "order": lambda good: good.replace(b"35=D\x0149=", b"49=D\x0135="),
        "noise": lambda good: b"\x00\xffGET / HTTP/1.1\r\n",
    }.items():
        client.write(damage(client.encode("D", {11: name})))
        assert [reply[11] for reply in client.sync()] == [name]
    assert FixMessage.objects.filter(is_sent=True, type="2").count() == 5

    for byte in client.encode("D", {11: "byte by byte"}):
        client.write(bytes([byte]))
    assert client.receive()[11] == "byte by byte"


def test_an_oversized_message_and_endless_noise_each_get_a_logout(client):
    for data, text in (
        (lambda: client.encode("D", {58: "x" * 70_000}), "the most is 65536"),
        (lambda: b"8=FIX?" * 200, "garbled"),
    ):
        client.logon(reset=True)
        client.write(data())
        (logout,) = client.until_closed()
        assert logout.type == "5"
        assert text in logout[58]


def test_a_connection_that_does_not_begin_with_a_logon_is_closed_in_silence(client, monkeypatch, caplog):
    caplog.set_level(logging.INFO)
    monkeypatch.setattr(entrance, "LOGON_SECONDS", 0.2)
    for data in (
        b"",
        b"8=FIX.4.4\x019=",
        b"GET / HTTP/1.1\r\n\r\n",
        client.encode("D", {11: "a"}, seq=1),
        client.encode("A", {58: "x" * 5000}, seq=1),
        client.encode("A", client.logon_fields(), seq=1, header={49: "A\nforged line"}),
    ):
        client.connect().write(data)
        assert client.until_closed() == []
    assert "forged" not in caplog.text
    assert caplog.text.count("turned away") == 6


def test_idle_connections_cannot_keep_a_logon_out(client, monkeypatch):
    monkeypatch.setattr(gateway_module, "MOST_STRANGERS", 3)
    idle = [socket.create_connection(("127.0.0.1", client.port), 5) for _ in range(5)]
    client.logon()
    assert idle[0].recv(1) == b""
    for each in idle:
        each.close()


def test_each_wrong_password_waits_twice_as_long_and_takes_no_number(client, monkeypatch):
    pauses, password = [], client.password

    async def pause(seconds):
        pauses.append(seconds)

    monkeypatch.setattr(throttle, "sleep", pause)
    client.password = "guess"
    for _ in range(7):
        with pytest.raises(Disconnected, match="password"):
            client.logon(reset=True)
    assert pauses == [0.25, 0.5, 1, 2, 4, 8, 8]
    client.password = password
    for fields, header in (({553: "another"}, {}), ({}, {56: "ELSEWHERE"}), ({}, {49: "NOBODY"})):
        client.connect().send("A", client.logon_fields() | fields, seq=7, header=header)
        assert client.until_closed() == []
    client.session.refresh_from_db()
    assert (client.session.next_in, client.session.next_out, client.session.messages.count()) == (1, 1, 0)
    assert "TargetCompID" in client.session.refusal
    assert client.logon(reset=True).type == "A"


def test_a_client_that_never_reads_is_dropped_and_can_recover(client, echoes, monkeypatch):
    monkeypatch.setattr(wire, "MOST_UNSENT_BYTES", 10_000)
    monkeypatch.setattr(wire, "STALL_SECONDS", 0.2)
    client.logon()
    client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    dropped = FixSession.objects.filter(pk=client.session.pk, end_reason__contains="does not read")

    def is_dropped():
        if not echoes.news[client.sender]:
            echoes.tell(client, *["x" * 50_000] * 20)
        return dropped.exists()

    eventually(is_dropped, "the drop")
    echoes.news[client.sender].clear()
    client.session.refresh_from_db()
    last = client.next_in = client.session.next_out - 1
    client.logon()
    assert client.receive()[35, 34, 43] == ("B", str(last), "Y")


def test_past_its_rate_limit_a_session_can_still_cancel(client):
    set_rate_limit(client.session, 2, actor=make_user(Role.SUPERVISION_STAFF))
    client.logon()
    client.write(b"".join(client.encode(type, {11: number}) for number, type in enumerate("DDDFqZD")))
    replies = client.sync()
    assert "".join(reply.type for reply in replies) == "88j888j"
    assert replies[2][45, 372, 379, 380] == ("4", "D", "2", "0")
    assert "2 messages a second" in replies[2][58]

    set_rate_limit(client.session, 500, actor=make_user(Role.SUPERVISION_STAFF))

    def ten_pass():
        client.write(b"".join(client.encode("D", {11: number}) for number in range(10)))
        return {reply.type for reply in client.sync()} == {"8"}

    eventually(ten_pass, "the new limit")


def test_what_the_limit_cannot_refuse_is_slowed_instead(client):
    def read(*message, **options):
        return decode(client.encode(*message, **options), time.time())

    protocol, turn = Protocol(read_logon(read("A", client.logon_fields())), 2, 10, now=0), Turn()
    for _ in range(30):
        protocol.take(read("D", header={97: "Y"}), turn)
    assert {step.type for step in turn.steps} == {"D"}
    assert protocol.limits.seconds_owed(0) == 2

    protocol.limits.refill(60, 0, is_behind=False)
    assert protocol.limits.seconds_owed(60) < 0
    for _ in range(1021):
        protocol.take(read("0"), turn)
    assert protocol.limits.seconds_owed(60) > 0
