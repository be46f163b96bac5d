"""Several gateways, their faults, and what follows from the end of a connection."""

import ssl
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import clear_url_caches, get_resolver

from membership.models import AccessCode
from membership.records.actions import end_record
from portal import clock, registry
from portal.web.errors import ServiceUnavailable
from tests.factories import add_liquidity_code, make_member, manager_of
from tests.fix.client import Disconnected, timestamp
from tests.fix.gateways import GatewayThread
from tests.support import eventually
from trading.fix import actions
from trading.fix.management.commands.gateway import tls_context
from trading.fix.models import FixSession
from trading.models import JournalEntry, Order


@pytest.fixture
def firm(echoes, gateway):
    return make_member()


@pytest.fixture
def other(gateway):
    thread = GatewayThread()
    yield thread
    thread.stop()


def let_leases_lapse():
    FixSession.objects.update(lease_until=datetime.now(UTC) - timedelta(seconds=1))


@contextmanager
def frozen(gateway):
    is_frozen, thawed = threading.Event(), threading.Event()
    gateway.loop.call_soon_threadsafe(lambda: (is_frozen.set(), thawed.wait()))
    is_frozen.wait()
    gateway.gateway.keeper.pool.submit(int).result()
    try:
        yield
    finally:
        thawed.set()


def fail_with(error):
    def fail():
        raise error

    return fail


@pytest.mark.rule("AIM Sec.145.6")
def test_a_gateway_loads_the_routes_before_a_suspension_needs_one(committed_venue):
    clear_url_caches()
    GatewayThread().stop()
    assert "url_patterns" in vars(get_resolver())


def test_a_session_has_one_connection_among_all_gateways(gateway, other, firm):
    first = gateway.log_on(firm)
    second = other.client_for(first.session, first.password)
    second.connect().send("A", second.logon_fields(reset=True))
    assert second.until_closed() == []
    assert first.ask("D", {11: "a"})[34] == "2"
    first.logout()
    assert first.logon(other.port)[34] == "4"
    first.drop()


def test_a_gateway_that_wakes_in_mid_turn_writes_nothing(gateway, other, echoes, firm):
    client, is_inside, may_go_on = (
        gateway.log_on(firm, cancels_on_disconnect=True),
        threading.Event(),
        threading.Event(),
    )
    echoes.on_receive = lambda: (is_inside.set(), may_go_on.wait(20))
    client.send("D", {11: "a"})
    is_inside.wait(20)
    echoes.on_receive, old_socket, client.socket = lambda: None, client.socket, None
    with frozen(gateway):
        let_leases_lapse()
        client.logon(other.port)
        assert echoes.cancelled == [client.sender]
        assert [reply[11] for reply in client.sync()] == ["a"]
        may_go_on.set()
    with old_socket:
        assert old_socket.recv(100) == b""
    assert client.ask("D", {11: "b"})[11] == "b"
    sent = client.session.messages.filter(is_sent=True).order_by("pk")
    assert list(sent.values_list("seq", flat=True)) == list(range(1, client.next_in))
    assert echoes.cancelled == [client.sender]
    client.drop()


def test_a_gateway_that_wakes_sends_the_engine_nothing_of_a_session_that_has_left(gateway, other, echoes, firm):
    client = gateway.log_on(firm)
    (stale,) = gateway.gateway.connections
    with frozen(gateway), client.socket as old_socket:
        old_socket.sendall(client.encode("D", {11: "stale"}, seq=2))
        client.socket = None
        let_leases_lapse()
        stale.link.renewed_at -= 4
        client.logon(other.port)
    eventually(lambda: not gateway.gateway.connections, "the old connection's end")
    assert client.sync() == echoes.messages == []
    client.drop()


def test_orders_are_cancelled_on_disconnect_only_where_that_was_chosen(gateway, echoes, firm):
    keeps, cancels = gateway.log_on(firm), gateway.log_on(firm, cancels_on_disconnect=True)
    keeps.logout()
    cancels.logout()
    assert echoes.cancelled == [cancels.sender]
    cancels.logon()
    cancels.drop()
    eventually(lambda: echoes.cancelled == [cancels.sender] * 2, "the second cancel")


def test_a_dead_gateways_orders_are_cancelled_by_the_job_or_by_another_gateway(gateway, echoes, firm):
    client = gateway.log_on(firm, cancels_on_disconnect=True)
    with frozen(gateway):
        registry.jobs["finish_fix_sessions"]()
        assert FixSession.objects.get().is_connected
        let_leases_lapse()
        echoes.on_cancel = fail_with(ServiceUnavailable("No engine."))
        registry.jobs["finish_fix_sessions"]()
        assert FixSession.objects.filter(is_logged_on=False, owes_cancel=True).exists()

        echoes.on_cancel = lambda: None
        let_leases_lapse()
        other = GatewayThread()
        try:
            eventually(FixSession.objects.filter(owes_cancel=False).exists, "the cancel")
        finally:
            other.stop()
    assert client.until_closed() == []
    assert echoes.cancelled == [client.sender]


def test_a_turn_that_fails_counts_for_nothing_and_is_asked_for_again(gateway, echoes, firm):
    client = gateway.log_on(firm)
    for error in (ServiceUnavailable("No engine."), ZeroDivisionError()):
        echoes.on_receive = fail_with(error)
        client.send("D", {11: "a"})
        assert "Log on again" in client.until_closed()[-1][58]
        echoes.on_receive = lambda: None
        client.logon()
        assert [reply[11] for reply in client.sync()] == ["a"]


def test_many_sessions_share_a_few_connections_and_outlive_their_loss(gateway, firm):
    clients = [gateway.log_on(firm) for _ in range(16)]
    for client in clients:
        client.send("D", {11: "before"})
    assert {client.receive()[11] for client in clients} == {"before"}
    with connection.cursor() as cursor:
        cursor.execute(
            """SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
            WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()"""
        )
        assert cursor.rowcount <= 13
    lease = FixSession.objects.get(pk=clients[0].session.pk).lease_until + timedelta(seconds=0.5)
    eventually(lambda: FixSession.objects.filter(lease_until__gt=lease).count() == len(clients), "new leases")
    assert {client.ask("D", {11: "after"})[11] for client in clients} == {"after"}


def test_a_disabled_session_a_changed_password_and_a_withdrawn_code_end_a_live_connection(gateway, firm):
    manager, code = manager_of(firm), add_liquidity_code(firm)
    disabled, changed, withdrawn = gateway.log_on(firm), gateway.log_on(firm), gateway.log_on(firm, access_code=code)
    actions.set_enabled(disabled.session, False, actor=manager)
    password = actions.change_password(changed.session, actor=manager)
    end_record(AccessCode.objects.get(code=code), until=clock.today(), reason="Not needed.", actor=manager)
    for client, text in ((disabled, "disabled"), (changed, "password was changed"), (withdrawn, "not in force")):
        assert text in client.until_closed()[-1][58]
    for client, text in ((disabled, "disabled"), (changed, "closed the connection"), (withdrawn, "not in force")):
        with pytest.raises(Disconnected, match=text):
            client.logon()
    actions.set_enabled(disabled.session, True, actor=manager)
    changed.password = password
    for client in (disabled, changed):
        client.logon()
        assert client.sync() == []


def test_a_gateway_that_stops_logs_its_sessions_out(gateway, echoes, firm):
    client = gateway.log_on(firm, cancels_on_disconnect=True)
    gateway.loop.call_soon_threadsafe(gateway.gateway.stopping.set)
    assert "stopping" in client.until_closed()[-1][58]
    assert echoes.cancelled == [client.sender]


def write_certificate(path):
    key, name, now = (
        ec.generate_private_key(ec.SECP256R1()),
        x509.Name.from_rfc4514_string("CN=localhost"),
        datetime.now(UTC),
    )
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(days=1), now + timedelta(days=1))
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), critical=False)
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem) + secret)
    return str(path)


def test_with_a_certificate_the_gateway_takes_only_tls(committed_venue, echoes, tmp_path):
    certificate = write_certificate(tmp_path / "fix.pem")
    gateway = GatewayThread(tls=tls_context(certificate, ""))
    try:
        client = gateway.new_client(make_member())
        with pytest.raises(Disconnected):
            client.logon()
        client.tls = ssl.create_default_context(cafile=certificate)
        client.logon(reset=True)
        assert client.ask("D", {11: "a"})[11] == "a"
        assert client.logout() == []
        with pytest.raises(CommandError, match="cannot be used"):
            call_command("gateway", port=gateway.port, certificate=__file__)
    finally:
        gateway.stop()


def test_cancel_on_disconnect_takes_only_the_sessions_own_orders_off_the_book(open_floor, gateway):
    floor = open_floor()
    floor.ada.order("rest", "buy", 100, "9.90")
    client = gateway.log_on(floor.ada.firm, cancels_on_disconnect=True)
    order = {11: "a", 55: floor.instrument.symbol, 54: 1, 38: 100, 40: 2, 44: "10.00", 60: timestamp()}
    assert client.ask("D", order)[39] == "0"
    client.drop()
    eventually(lambda: Order.objects.filter(open_qty__gt=0).count() == 1, "the cancel")
    assert Order.objects.get(open_qty__gt=0).price == Decimal("9.90")
    client.logon()
    assert client.receive()[11, 39] == ("a", "4")
    assert JournalEntry.objects.filter(actor=client.session.actor).count() == 2
