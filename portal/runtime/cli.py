"""The `mezzanotte` command: `up`, and every Django command with its venue's services at hand."""

import argparse
import gc
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import version

import django
from django.core.management import execute_from_command_line, get_commands
from django.db import OperationalError, ProgrammingError, connections
from psycopg.errors import UndefinedTable

from portal.runtime.data_dir import ENVIRONMENT_VARIABLE, AlreadyRunning, DataDir, StartupError
from portal.runtime.environment import check_environment
from portal.runtime.outside import (
    has_outside_servers,
    named_servers,
    require_answers,
    require_same_servers,
    require_shared_settings,
    stands_alone,
)
from portal.runtime.process import PROCESSES, begin_process, metrics_address
from portal.runtime.schema import NO_TABLES, require_current
from portal.runtime.services import SUPERVISED, command_service, running_servers
from portal.runtime.up import up
from portal.web.errors import ServiceUnavailable

USAGE = """\
usage: mezzanotte COMMAND [--data-dir DIR] [--help]

  up [--demo] [--still] [--port N]     run the venue, with its FIX gateway on port N + 1878
  create-admin EMAIL                   create a venue's first administrator
  verify                               check the audit chain, the journal and the tables
  backup FILE                          write the database and the documents to one file, while the venue runs
  restore FILE                         fill an empty data directory from a backup, and verify it
  prepare                              back up and migrate the database, as `up` does at each start
  web|gateway|sequencer|worker|beat    run one process of a venue on outside servers
  simulate FILE                        run a scenario through the engine
  check-file KIND FILE [--market M]    read a file as an upload would, and store nothing
  order-records FILE --from DAY ...    export the records of orders, as CSV or XML

`up` and each process take --metrics [HOST:]PORT, to serve Prometheus there.
Every Django command works too: `mezzanotte help` lists them."""
NEEDS_NO_SERVICE = {
    *("simulate", "check_file", "help", "check", "diffsettings", "findstatic"),
    *("makemigrations", "makemessages", "compilemessages", "spectacular"),
    # It starts its own.
    "restore",
}
MAY_CREATE_VENUE = {"create_admin", "migrate", "prepare"}
TAKES_ANY_SCHEMA = {"prepare", "backup", "migrate", "showmigrations", "sqlmigrate", "dbshell", "shell"}
# When stopped, these remove what they have half made.
TIDIES_UP = {"backup", "restore", "prepare"}
GARBAGE_THRESHOLD = 50_000


def main() -> None:
    # Django loads many objects that last, and at the usual pace the collector spends a fifth of each start on them.
    gc.set_threshold(GARBAGE_THRESHOLD)
    parser = argparse.ArgumentParser("mezzanotte", add_help=False, allow_abbrev=False)
    parser.add_argument("--data-dir")
    parser.add_argument("--metrics")
    options, arguments = parser.parse_known_args()
    if not arguments or arguments[0] in ("-h", "--help"):
        print(USAGE)
        return
    if arguments[0] == "version" or "--version" in arguments:
        print(f"mezzanotte {version('mezzanotte')}")
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        # JSON Lines are UTF-8, whatever the terminal's locale.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    data = DataDir(options.data_dir)
    os.environ[ENVIRONMENT_VARIABLE] = str(data.path)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    name = arguments[0] if arguments[0].startswith("-") else arguments[0].replace("-", "_")
    try:
        check_environment()
        if data.restoring_file.exists() and name != "restore":
            raise StartupError(f"A restore into {data.path} has not finished. If it was cut short, run it again.")
        metrics = metrics_address(name, options.metrics)
        if name == "up":
            up(data, arguments[1:])
        else:
            _run(data, name, arguments[1:], metrics)
    except (StartupError, ServiceUnavailable) as error:
        sys.exit(str(error))
    except OperationalError as error:
        sys.exit(f"The database does not answer: {error}")
    except ProgrammingError as error:
        if not isinstance(error.__cause__, UndefinedTable):
            raise
        sys.exit(NO_TABLES)
    except PermissionError as error:
        sys.exit(f"No permission to use {error.filename}. Run this as the user who owns it.")
    except (FileExistsError, NotADirectoryError):
        sys.exit(f"{data.path} is not a folder. Give another --data-dir.")
    except KeyboardInterrupt:
        sys.exit(130)


@contextmanager
def _services_for(data: DataDir, name: str) -> Iterator[None]:
    """Use the running venue's servers, or start them for as long as the command takes."""
    if os.environ.get(SUPERVISED):
        yield
        return
    if stands_alone(data) or (has_outside_servers() and name not in MAY_CREATE_VENUE and not data.is_established()):
        require_shared_settings(data, name)
        yield
        return
    if not data.is_established() and name not in MAY_CREATE_VENUE:
        raise StartupError(f"There is no venue in {data.path}. Start one with `mezzanotte up`, or give --data-dir.")
    data.refuse_newer()
    require_same_servers(data)
    with ExitStack() as stack:
        if name in MAY_CREATE_VENUE or not has_outside_servers():
            with suppress(AlreadyRunning):
                stack.enter_context(_stopped_venue(data, name))
        yield


def _run(data: DataDir, name: str, arguments: list[str], metrics: tuple[str, int] | None) -> None:
    command = ["mezzanotte", name, *arguments]
    if name in TIDIES_UP:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    if name in NEEDS_NO_SERVICE or "--help" in arguments or "-h" in arguments:
        execute_from_command_line(command)
        return
    with _services_for(data, name):
        if name in PROCESSES:
            begin_process(name, metrics)
        elif name not in TAKES_ANY_SCHEMA:
            django.setup()
            if name in get_commands():
                require_current()
        execute_from_command_line(command)


@contextmanager
def _stopped_venue(data: DataDir, name: str) -> Iterator[None]:
    with data.lock():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        require_answers()
        data.prepare(demo=False)
        with running_servers(data) as supervisor:
            if name == "create_admin":
                supervisor.say = print
                supervisor.run_to_end(command_service(data, "prepare"))
            try:
                yield
            finally:
                connections.close_all()
            if name in MAY_CREATE_VENUE:
                data.establish(outside_servers=named_servers())
