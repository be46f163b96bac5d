"""Starts processes, starts them again when they die, and leaves none behind."""

import ctypes
import json
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import psutil

from portal.runtime.data_dir import DataDir, StartupError, write_private

PR_SET_PDEATHSIG = 1
STOP_SECONDS = 8
# A process that lived this long is restarted at once; one that keeps dying waits longer each time.
SETTLED_SECONDS = 10
LONGEST_PAUSE_SECONDS = 10


@dataclass
class Service:
    name: str
    command: list[str]
    environment: dict[str, str] | None = None
    before_start: Callable[[], None] = lambda: None
    stop_signal: signal.Signals = signal.SIGTERM
    # What it gets if the supervisor dies without stopping it.
    orphan_signal: signal.Signals = signal.SIGKILL
    # Keeps Ctrl-C from it, so that it outlasts the processes that need it.
    own_group: bool = False


@dataclass
class _Child:
    service: Service
    process: subprocess.Popen[bytes]
    started: float = field(default_factory=time.monotonic)
    failures: int = 0
    restart_at: float | None = None


def kill_and_wait(processes: Iterable[psutil.Process]) -> None:
    processes = list(processes)
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    deadline = time.monotonic() + STOP_SECONDS
    while any(map(_is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.02)


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.NoSuchProcess:
        return []


def _signal_when_orphaned(number: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, number)


class Supervisor:
    """Use it as a context manager, with the data directory's lock held."""

    def __init__(self, data: DataDir, say: Callable[[str], None]) -> None:
        self.data = data
        self.say = say
        self.record = data.run / "processes.json"
        self.children: dict[str, _Child] = {}

    def __enter__(self) -> "Supervisor":
        self._end_leftovers()
        return self

    def __exit__(self, *error: object) -> None:
        # A second Ctrl-C must not cut the stop short and leave processes running.
        handlers = {number: signal.signal(number, signal.SIG_IGN) for number in (signal.SIGINT, signal.SIGTERM)}
        for child in reversed(self.children.values()):
            self._stop(child)
        self.record.unlink(missing_ok=True)
        for number, handler in handlers.items():
            signal.signal(number, handler)

    def start(self, service: Service, *, failures: int = 0) -> None:
        service.before_start()
        with self.data.log(service.name).open("ab") as log:
            process = subprocess.Popen(
                service.command,
                env=service.environment,
                cwd=self.data.run,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                process_group=0 if service.own_group else None,
                preexec_fn=partial(_signal_when_orphaned, service.orphan_signal),
            )
        self.children[service.name] = _Child(service, process, failures=failures)
        self._write_record()

    def run_to_end(self, service: Service) -> None:
        """What it prints for the person at the terminal is passed on. Its log records, in JSON, are not."""
        log = self.data.log(service.name)
        start = log.stat().st_size if log.exists() else 0
        self.start(service)
        status = self.children[service.name].process.wait()
        del self.children[service.name]
        if status:
            raise self._failure(service.name, "failed")
        for line in log.read_bytes()[start:].decode(errors="replace").splitlines():
            if not line.startswith("{"):
                self.say(line)

    def wait_until(self, ready: Callable[[], bool], name: str, *, seconds: float = 120) -> None:
        """Wait through a start. A process that keeps dying meanwhile ends it, with its log."""
        deadline = time.monotonic() + seconds
        while not ready():
            self.restart_dead()
            for child in self.children.values():
                if child.failures >= 3:
                    raise self._failure(child.service.name, "keeps stopping")
            if time.monotonic() > deadline:
                raise self._failure(name, f"was not ready after {seconds:.0f} seconds")
            time.sleep(0.1)

    def restart_dead(self) -> None:
        now = time.monotonic()
        for name, child in list(self.children.items()):
            status = child.process.poll()
            if status is None:
                continue
            if child.restart_at is None:
                child.failures = 1 if now - child.started > SETTLED_SECONDS else child.failures + 1
                child.restart_at = now + min(0.25 * 2 ** min(child.failures - 1, 8), LONGEST_PAUSE_SECONDS)
                self.say(f"{name} stopped with status {status}; starting it again. See {self.data.log(name)}")
            elif now >= child.restart_at:
                self.start(child.service, failures=child.failures)

    def _failure(self, name: str, what: str) -> StartupError:
        log = self.data.log(name)
        tail = "\n".join(log.read_text(errors="replace").splitlines()[-12:])
        return StartupError(f"{name} {what}. The end of {log}:\n{tail}")

    def _stop(self, child: _Child) -> None:
        if child.process.poll() is not None:
            return
        descendants = _descendants(child.process.pid)
        child.process.send_signal(child.service.stop_signal)
        try:
            child.process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            child.process.kill()
            child.process.wait()
        kill_and_wait(descendants)

    def _write_record(self) -> None:
        started = {}
        for name, child in self.children.items():
            with suppress(psutil.NoSuchProcess):
                started[name] = {"pid": child.process.pid, "created": psutil.Process(child.process.pid).create_time()}
        write_private(self.record, json.dumps(started))

    def _end_leftovers(self) -> None:
        """End what an earlier, killed supervisor started. The start time tells a reused id from the real one."""
        if not self.record.exists():
            return
        for entry in json.loads(self.record.read_text()).values():
            with suppress(psutil.NoSuchProcess, psutil.AccessDenied):
                process = psutil.Process(entry["pid"])
                if process.create_time() == entry["created"]:
                    kill_and_wait([process, *_descendants(process.pid)])
