"""`mezzanotte up`: the whole venue on one machine."""

import argparse
import errno
import http.client
import json
import signal
import socket
import sys
import time
from contextlib import closing, suppress
from dataclasses import replace

from portal.runtime.data_dir import DataDir, StartupError
from portal.runtime.outside import named_servers, require_answers, require_same_servers
from portal.runtime.services import command_service, running_servers
from portal.runtime.supervisor import Supervisor

HOST = "127.0.0.1"
FIX_OFFSET = 1878


def say(text: str) -> None:
    # A closed terminal or pipe must not take the venue down.
    with suppress(OSError):
        print(text, flush=True)


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser("mezzanotte up", description="Run the venue until Ctrl-C or SIGTERM.")
    parser.add_argument("--demo", action="store_true", help="fill an empty data directory with a fictional venue")
    parser.add_argument("--still", action="store_true", help="leave out the demo's simulated traders")
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: 8000")
    parser.add_argument("--fix-port", type=int, metavar="N", help=f"default: the web port plus {FIX_OFFSET}")
    parser.add_argument("--partitions", type=int, metavar="N", help="add partitions until the venue has N")
    parser.add_argument("--metrics", metavar="[HOST:]PORT", help="serve Prometheus there, and on the next port")
    parser.add_argument("--data-dir", metavar="DIR", help="default: .mezzanotte in this folder")
    options = parser.parse_args(arguments)
    if not 0 < options.port < 65536:
        parser.error("--port must be from 1 to 65535")
    if options.fix_port is None:
        options.fix_port = usual_fix_port(options.port)
    if not 0 < options.fix_port < 65536 or options.fix_port == options.port:
        parser.error("--fix-port must be from 1 to 65535, and not the web port")
    return options


def usual_fix_port(web_port: int) -> int:
    """Below the web port, where there is no room above."""
    return web_port + FIX_OFFSET if web_port + FIX_OFFSET < 65536 else web_port - FIX_OFFSET


def up(data: DataDir, arguments: list[str]) -> None:
    options = _parse(arguments)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt), data.lock():
        if options.demo and data.is_established() and not data.read().get("demo"):
            raise StartupError(f"{data.path} holds a real venue. Give the demo a folder of its own with --data-dir.")
        require_same_servers(data)
        _check_port(options.port, "--port")
        _check_port(options.fix_port, "--fix-port")
        require_answers()
        data.prepare(demo=options.demo)
        say(f"Data directory: {data.path}")
        with running_servers(data, say) as supervisor:
            try:
                _start_venue(supervisor, options)
                while True:
                    supervisor.restart_dead()
                    time.sleep(0.1)
            except KeyboardInterrupt:
                say("Stopping")
    say("Stopped")


def _start_venue(supervisor: Supervisor, options: argparse.Namespace) -> None:
    data, port = supervisor.data, options.port
    url, is_demo = f"http://{HOST}:{port}", data.read().get("demo")
    if data.read().get("url") != url:
        data.demo_file.unlink(missing_ok=True)
        data.update(url=url)
    if data.read().get("fix_port") != options.fix_port:
        data.demo_file.unlink(missing_ok=True)
        data.update(fix_port=options.fix_port)
    data.demo_ready_file.unlink(missing_ok=True)
    say("Preparing the database and the demo" if is_demo else "Preparing the database")
    partitions = [] if options.partitions is None else ["--partitions", str(options.partitions)]
    supervisor.run_to_end(command_service(data, "prepare", *partitions))
    data.establish(outside_servers=named_servers())
    say("Starting the sequencer, the web server, the FIX gateway and the background jobs")
    for number in range(int(data.partitions_file.read_text())):
        service = command_service(data, "sequencer", "--partition", str(number))
        supervisor.start(replace(service, name=f"sequencer-{number}") if number else service)
    supervisor.start(command_service(data, "web", "--host", HOST, "--port", str(port)))
    supervisor.start(command_service(data, "gateway", "--host", HOST, "--port", str(options.fix_port)))
    if is_demo:
        still = options.still or not options.demo
        supervisor.start(command_service(data, "demo", *(["--still"] if still else [])))
    supervisor.start(command_service(data, "worker"))
    supervisor.start(command_service(data, "beat"))
    supervisor.wait_until(lambda: _is_healthy(port), "sequencer", seconds=600)
    supervisor.wait_until(lambda: _is_listening(options.fix_port), "gateway")
    if is_demo:
        supervisor.wait_until(data.demo_ready_file.exists, "demo")
        data.demo_ready_file.replace(data.demo_file)
        _show_accounts(data, asked_for_demo=options.demo)
    elif data.no_administrator_file.exists():
        say(f"\nA new venue needs an administrator: mezzanotte create-admin EMAIL --data-dir {data.path}")
    say(f"\nThe FIX gateway listens on {HOST}:{options.fix_port}")
    say(f"Mezzanotte is running at {url}  (Ctrl-C stops it)")


def _check_port(port: int, flag: str) -> None:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError as error:
            cause = "is already in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
            raise StartupError(f"Port {port} {cause}. Choose another with {flag}.") from None


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def _is_healthy(port: int) -> bool:
    try:
        with closing(http.client.HTTPConnection(HOST, port, timeout=5)) as connection:
            connection.request("GET", "/healthz")
            return connection.getresponse().status == http.HTTPStatus.OK
    except (OSError, http.client.HTTPException):
        return False


def _show_accounts(data: DataDir, *, asked_for_demo: bool) -> None:
    if not asked_for_demo:
        print("This data directory holds the demo. A real venue needs an empty one: use --data-dir.", file=sys.stderr)
    say("\nDemo accounts, all fictional. The sign-in page offers each with one click.")
    demo = json.loads(data.demo_file.read_text())
    for name, user in demo["users"].items():
        say(f"  {name:<20}{user['email']:<42}{user['password']}")
    say(f"Their API tokens are in {data.demo_file}")
    say("\nThe trader's firm has a FIX session on AIM.")
    for name, value in demo["fix"].items():
        say(f"  {name:<20}{value}")
