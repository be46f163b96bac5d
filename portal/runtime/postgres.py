"""The PostgreSQL server in a data directory: on a private socket, with no TCP port."""

import os
import pwd
import shutil
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import psutil
import psycopg
from psycopg.conninfo import make_conninfo

from portal.runtime.data_dir import DataDir, StartupError
from portal.runtime.environment import database_conninfo
from portal.runtime.programs import POSTGRES_VERSION, postgres_folder
from portal.runtime.supervisor import Service, Supervisor, kill_and_wait

NAME = "mezzanotte"
UNPRIVILEGED_USER = "nobody"
# The server's one table of locks has this many for each connection. A dump locks each day's table of the journal,
# and a restore its indexes too.
LOCKS_PER_TRANSACTION = 512


def venue_conninfo(data: DataDir) -> str:
    """The venue's database, whether embedded or outside."""
    if url := os.environ.get("DATABASE_URL"):
        return database_conninfo(url)
    return make_conninfo(host=str(data.postgres_sockets), port=5432, user=NAME, dbname=NAME)


def start_postgres(supervisor: Supervisor) -> None:
    data = supervisor.data
    cluster = data.path / "database" / str(POSTGRES_VERSION)
    if not cluster.exists():
        _create_cluster(cluster)
    command = [
        *_program("postgres"),
        *("-D", str(cluster), "-k", str(data.postgres_sockets)),
        *("-c", "listen_addresses=", "-c", "max_connections=200", "-c", "jit=off"),
        *("-c", f"max_locks_per_transaction={LOCKS_PER_TRANSACTION}"),
    ]
    supervisor.start(
        Service(
            "postgres",
            command,
            environment=_environment(),
            before_start=lambda: _clear_leftovers(data, cluster),
            stop_signal=signal.SIGINT,
            orphan_signal=signal.SIGQUIT,
            own_group=True,
        )
    )
    supervisor.wait_until(lambda: _ensure_database(data), "postgres", seconds=600)


def _environment() -> dict[str, str]:
    """The user's own PGPORT or PGDATA must not steer this server."""
    return {name: value for name, value in os.environ.items() if not name.startswith("PG")} | {"LC_ALL": "C"}


def _program(name: str) -> list[str]:
    """PostgreSQL refuses to run as root, so under root it runs as an unprivileged user.

    That user keeps the one capability that takes it through root's private folders to its programs and its
    cluster. So no account is created, and no folder is opened to other users.
    """
    path = str(postgres_folder() / name)
    if os.geteuid() != 0:
        return [path]
    setpriv = shutil.which("setpriv")
    if setpriv is None:
        raise StartupError("As root, PostgreSQL needs `setpriv` (util-linux). Install it, or run as an ordinary user.")
    user = pwd.getpwnam(UNPRIVILEGED_USER)
    # Containers usually grant only the second, wider one.
    for capability in ("dac_read_search", "dac_override"):
        wrapper = [
            *(setpriv, f"--reuid={user.pw_uid}", f"--regid={user.pw_gid}", "--clear-groups", "--pdeathsig=QUIT"),
            *(f"--inh-caps=+{capability}", f"--ambient-caps=+{capability}", "--securebits=+no_setuid_fixup"),
        ]
        if subprocess.run([*wrapper, path, "--version"], capture_output=True).returncode == 0:
            return [*wrapper, path]
    raise StartupError("This system does not let root hand PostgreSQL to another user. Run as an ordinary user.")


def _make_folder(folder: Path) -> None:
    folder.mkdir(mode=0o700, exist_ok=True)
    if os.geteuid() == 0:
        user = pwd.getpwnam(UNPRIVILEGED_USER)
        os.chown(folder, user.pw_uid, user.pw_gid)


def _create_cluster(cluster: Path) -> None:
    # Made under another name, so that a start killed half way leaves nothing that passes for a cluster.
    draft = cluster.with_name("new")
    kill_and_wait(_servers_in(draft))
    shutil.rmtree(draft, ignore_errors=True)
    _make_folder(draft)
    options = ["-D", str(draft), "-U", NAME, "-A", "trust", "-E", "UTF8", "--locale=C"]
    options += ["--locale-provider=builtin", "--builtin-locale=C.UTF-8"]
    done = subprocess.run([*_program("initdb"), *options], capture_output=True, text=True, env=_environment(), cwd="/")
    if done.returncode:
        raise StartupError(f"PostgreSQL could not create its files:\n{done.stderr.strip()}")
    draft.rename(cluster)


def _servers_in(cluster: Path) -> list[psutil.Process]:
    """Each PostgreSQL backend leads its own process group, so it can outlive a killed server."""
    found = []
    for process in psutil.process_iter(["name"]):
        with suppress(psutil.Error):
            if process.info["name"] == "postgres" and process.cwd() == str(cluster):
                found.append(process)
    return found


def _clear_leftovers(data: DataDir, cluster: Path) -> None:
    kill_and_wait(_servers_in(cluster))
    # These name a process id that is dead, though it may linger as a zombie or belong to another program by now.
    (cluster / "postmaster.pid").unlink(missing_ok=True)
    shutil.rmtree(data.postgres_sockets, ignore_errors=True)
    _make_folder(data.postgres_sockets)


def _ensure_database(data: DataDir) -> bool:
    try:
        with psycopg.connect(
            host=str(data.postgres_sockets), port=5432, user=NAME, dbname="postgres", autocommit=True
        ) as connection:
            if not connection.execute("SELECT 1 FROM pg_database WHERE datname = %s", [NAME]).fetchone():
                connection.execute(f"CREATE DATABASE {NAME}")
    except psycopg.OperationalError:
        return False
    return True
