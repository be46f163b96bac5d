"""The demo in its own processes, as a user runs it, with its accounts at their REST routes."""

import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import httpx
import psutil

from portal.runtime.environment import VARIABLES

LONGEST_WAIT = 600


class Demo:
    def __init__(self, folder: Path, process: psutil.Process) -> None:
        accounts = json.loads((folder / "demo.json").read_text())
        self.process = process
        self.clients = {
            name: httpx.Client(
                base_url=f"{accounts['url']}/api/v1",
                headers={"Authorization": f"Bearer {user['token']}"},
                trust_env=False,
                timeout=LONGEST_WAIT,
            )
            for name, user in accounts["users"].items()
        }

    def send(self, who: str, method: str, path: str, **options: Any) -> Any:
        response = self.clients[who].request(method, path, **options)
        if response.is_error:
            raise SystemExit(f"{method} {path} gave {response.status_code}: {response.text[:500]}")
        return response.json()

    def get(self, who: str, path: str) -> Any:
        return self.send(who, "GET", path)

    def post(self, who: str, path: str, **body: Any) -> Any:
        return self.send(who, "POST", path, json=body)

    def memory(self) -> int:
        """Of all its processes, servers included, with each shared page counted once."""
        total = 0
        for each in [self.process, *self.process.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                total += each.memory_full_info().pss
        return total


@contextmanager
def running_demo(folder: Path) -> Iterator[Demo]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [
        sys.executable,
        "-m",
        "portal",
        "up",
        "--demo",
        "--still",
        "--port",
        str(port),
        "--data-dir",
        str(folder),
    ]
    environment = {name: value for name, value in os.environ.items() if name not in VARIABLES}
    log = folder.with_suffix(".log")
    with log.open("w") as output, subprocess.Popen(command, env=environment, stdout=output, stderr=output) as process:
        try:
            while "is running at" not in log.read_text():
                if process.poll() is not None:
                    raise SystemExit(log.read_text())
                time.sleep(0.2)
            yield Demo(folder, psutil.Process(process.pid))
        finally:
            process.terminate()
