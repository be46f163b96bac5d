"""The servers that a venue stands on, and the processes that run it."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import redis

from portal.runtime.data_dir import ENVIRONMENT_VARIABLE, DataDir
from portal.runtime.postgres import start_postgres
from portal.runtime.programs import valkey_server
from portal.runtime.supervisor import Service, Supervisor

SUPERVISED = "MEZZANOTTE_SUPERVISED"


@contextmanager
def running_servers(data: DataDir, say: Callable[[str], None] = lambda text: None) -> Iterator[Supervisor]:
    """PostgreSQL and Valkey, except where the environment names an outside one. Hold the lock first."""
    with data.socket_folder(), Supervisor(data, say) as supervisor:
        if not os.environ.get("DATABASE_URL"):
            say("Starting PostgreSQL")
            start_postgres(supervisor)
        if not os.environ.get("REDIS_URL"):
            say("Starting Valkey")
            _start_valkey(supervisor)
        yield supervisor


def _start_valkey(supervisor: Supervisor) -> None:
    socket = str(supervisor.data.valkey_socket)
    # It holds nothing that may not be lost, so it writes nothing to disk.
    options = ["--port", "0", "--unixsocket", socket, "--unixsocketperm", "600", "--save", "", "--appendonly", "no"]
    supervisor.start(Service("valkey", [str(valkey_server()), *options], own_group=True))

    def answers() -> bool:
        try:
            with redis.Redis.from_url(f"unix://{socket}") as client:
                return bool(client.ping())
        except redis.RedisError:
            return False

    supervisor.wait_until(answers, "valkey")


def command_service(data: DataDir, name: str, *arguments: str) -> Service:
    """One of the `mezzanotte` commands, as a supervised process."""
    environment = os.environ | {ENVIRONMENT_VARIABLE: str(data.path), SUPERVISED: "1", "PYTHONUNBUFFERED": "1"}
    return Service(name, [sys.executable, "-m", "portal", name, *arguments], environment=environment)
