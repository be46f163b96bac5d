"""The command line, where it needs no running venue."""

import socket
import subprocess
import tomllib

import pytest
from django.db import connection

from tests.support import MEZZANOTTE, PASSWORD, ROOT, free_port, user_environment


@pytest.fixture
def run(tmp_path):
    def run_command(*arguments, input="", **environment):
        command = [MEZZANOTTE, *map(str, arguments), "--data-dir", tmp_path / "venue"]
        environment = user_environment(**environment)
        return subprocess.run(command, env=environment, input=input, capture_output=True, text=True, timeout=180)

    return run_command


@pytest.fixture
def outside(committed_venue, settings):
    """An empty database on the test run's own servers, which to another venue are outside ones."""
    with connection.cursor() as cursor:
        cursor.execute("CREATE DATABASE outside")
    yield {
        "DATABASE_URL": f"postgres://mezzanotte@/{settings.DATA_DIR.postgres_sockets}/outside",
        "REDIS_URL": f"{settings.REDIS_URL}?db=1",
    }
    with connection.cursor() as cursor:
        cursor.execute("DROP DATABASE outside WITH (FORCE)")


def test_the_version_is_the_products(run):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert run("--version").stdout == f"mezzanotte {version}\n"


def test_a_wrong_setting_stops_the_start_in_one_line(run, tmp_path):
    done = run("up", EMAIL_URL="smpt://mail.test.example")
    assert (done.returncode, done.stderr.count("\n"), done.stderr.split()[0]) == (1, 1, "EMAIL_URL")
    assert list(tmp_path.iterdir()) == []


def test_a_venue_on_outside_servers_begins_with_its_administrator_and_remembers_them(run, outside, tmp_path):
    assert run("verify", **outside).stderr.startswith("There is no venue in")
    done = run("create-admin", "root@test.example", input=f"{PASSWORD}\n", **outside)
    assert (done.returncode, done.stderr) == (0, "")
    assert run("verify", **outside).stdout.endswith("No differences.\n")
    another = outside | {"DATABASE_URL": outside["DATABASE_URL"].removesuffix("outside") + "postgres"}
    assert run("verify", **another).stderr.startswith("The database lacks this venue's tables.")
    assert run("up").stderr.endswith("uses outside servers. Set DATABASE_URL and REDIS_URL as when it last ran.\n")
    assert "Set DATABASE_URL as" in run("verify", REDIS_URL=outside["REDIS_URL"]).stderr
    assert list((tmp_path / "venue/database").iterdir()) == []


@pytest.mark.parametrize(("name", "url"), [("REDIS_URL", "redis://{}/0"), ("DATABASE_URL", "postgres://{}/venue")])
def test_an_outside_server_that_does_not_answer_stops_the_start(run, tmp_path, name, url):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"user:s3cret@127.0.0.1:{closed.getsockname()[1]}"
        done = run("up", "--port", free_port(), **{name: url.format(address)})
    assert (done.returncode, done.stderr.partition(":")[0]) == (1, f"The server in {name} cannot be used")
    assert "s3cret" not in done.stderr
    assert not (tmp_path / "venue/venue.json").exists()
