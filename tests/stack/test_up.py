import os
import signal
import socket
import stat
import subprocess
import sys
from decimal import Decimal

import httpx
import psutil
import pytest

from portal.runtime.up import usual_fix_port
from tests.fix.client import FixClient
from tests.real_venue import RealVenue, every_row, is_alive
from tests.support import MEZZANOTTE, ROOT, eventually, free_port, user_environment

ACCOUNTS = {
    *("applicant", "compliance_officer", "trader", "back_office", "other_trader", "specialist", "issuer"),
    *("membership_staff", "listing_staff", "supervision_staff", "approver"),
}


@pytest.fixture(scope="module")
def demo(new_demo):
    # Too long and too odd for a socket's path.
    with new_demo("--still", "--partitions", "2", name="a demo, in a folder " + "x" * 9) as venue:
        yield venue


def up(*arguments):
    return subprocess.run(
        [MEZZANOTTE, "up", *map(str, arguments)], env=user_environment(), capture_output=True, text=True, timeout=120
    )


def buy_one_lot(demo, instrument, client_id):
    order = {"client_id": client_id, "isin": instrument["isin"], "side": "buy", "type": "limit"}
    return demo.api("trader").post("/orders/", json=order | {"qty": instrument["lot"], "price": instrument["best_ask"]})


def test_a_still_demo_has_its_accounts_and_books_that_can_be_traded(demo):
    assert set(demo.accounts()) >= ACCOUNTS
    assert demo.pid_of("sequencer") != demo.pid_of("sequencer-1")
    assert stat.S_IMODE(demo.data.demo_file.stat().st_mode) == 0o600
    instruments = [each for each in every_row(demo.api(), "/instruments/?market=AIM") if not each["segment"]]
    assert instruments
    for instrument in instruments:
        assert (instrument["phase"], bool(instrument["best_bid"])) == ("continuous", True)
        assert buy_one_lot(demo, instrument, instrument["isin"]).json()["status"] == "filled"


def test_only_the_web_server_and_the_gateway_listen_and_only_on_loopback(demo):
    listening = [
        c.laddr for process in demo.processes() for c in process.net_connections() if c.status == psutil.CONN_LISTEN
    ]
    assert sorted(map(tuple, listening)) == [("127.0.0.1", demo.port), ("127.0.0.1", demo.port + 1878)]
    assert stat.S_IMODE(demo.data.sockets.stat().st_mode) == 0o700


def test_the_example_client_trades_over_the_session_that_the_demo_names(demo):
    fix = demo.fix()
    assert (set(fix), fix["port"]) == ({"port", "sender", "target", "username", "password"}, demo.port + 1878)
    assert fix["password"] in demo.output()
    (share,) = every_row(demo.api(), "/instruments/?symbol=XCEDR")
    order = [share["symbol"], str(share["lot"]), share["best_ask"]]
    command = [sys.executable, ROOT / "docs/examples/fix_order.py", demo.data.demo_file, *order]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")
    *words, price = done.stdout.splitlines()[-1].split()
    assert (words, Decimal(price)) == (["filled", str(share["lot"]), "at"], Decimal(share["best_ask"]))


def test_a_second_up_on_the_same_data_is_told_plainly(demo):
    done = up("--data-dir", demo.data.path, "--port", demo.port)
    assert done.returncode == 1
    assert (
        done.stderr == f"The venue in {demo.data.path} is already running. Stop it first, or give another --data-dir.\n"
    )
    assert demo.is_healthy()


def test_a_busy_port_is_told_plainly(demo, tmp_path):
    done = up("--data-dir", tmp_path / "other", "--port", demo.port)
    assert (done.returncode, done.stderr) == (1, f"Port {demo.port} is already in use. Choose another with --port.\n")
    done = up("--data-dir", tmp_path / "other", "--port", free_port(), "--fix-port", demo.port)
    assert done.stderr == f"Port {demo.port} is already in use. Choose another with --fix-port.\n"
    assert [usual_fix_port(port) for port in (8000, 63657, 63658)] == [9878, 65535, 61780]
    assert not (tmp_path / "other/venue.json").exists()


def test_an_oversized_request_is_refused_before_it_is_read(demo):
    with socket.create_connection(("127.0.0.1", demo.port)) as connection:
        connection.sendall(b"POST /apply/ HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: 999999999\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


@pytest.mark.parametrize("name", ["sequencer", "web", "gateway", "worker", "beat", "demo", "valkey", "postgres"])
def test_a_process_that_dies_is_started_again(demo, name):
    instrument, pid = every_row(demo.api(), "/instruments/")[1], demo.pid_of(name)
    os.kill(pid, signal.SIGKILL)
    eventually(lambda: demo.pid_of(name) != pid, f"a new {name}")

    def trades_again():
        try:
            status = buy_one_lot(demo, instrument, f"after-{name}").status_code
        except httpx.TransportError:
            return False
        assert status in (200, 201, 503)
        return status != 503

    def logs_on_again():
        client = FixClient(**demo.fix())
        try:
            client.logon(reset=True)
            client.logout()
        except ConnectionError:
            return False
        finally:
            client.drop()
        return True

    eventually(trades_again, "trading")
    eventually(logs_on_again, "a FIX logon")
    eventually(demo.is_healthy, "health")


def test_ctrl_c_leaves_no_process_and_commands_still_find_the_venue(demo):
    processes = demo.processes()
    assert demo.kill_group(signal.SIGINT) == 0
    assert [process for process in processes if is_alive(process)] == []
    assert not demo.data.sockets.exists()
    done = demo.command("verify")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "No differences.")
    assert not (demo.data.path / "database/18/postmaster.pid").exists()
    assert not demo.data.sockets.exists()


@pytest.mark.long
def test_simulated_traders_keep_the_books_moving(new_demo):
    with new_demo() as venue, venue.api() as api:
        start = every_row(api, "/instruments/")
        eventually(lambda: every_row(api, "/instruments/") != start, "a move")
        processes = venue.processes()
    assert venue.process.returncode == 0
    assert [process for process in processes if is_alive(process)] == []


def test_a_command_with_no_venue_says_so(tmp_path):
    done = RealVenue(tmp_path).command("verify")
    assert (done.returncode, done.stderr[:20]) == (1, "There is no venue in")
    assert list(tmp_path.iterdir()) == []
