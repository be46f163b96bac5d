"""The command line, where it needs no running venue."""

import subprocess
import tomllib

import pytest

from tests.support import MEZZANOTTE, ROOT, user_environment


@pytest.fixture
def run(tmp_path):
    def run_command(*arguments, input="", **environment):
        command = [MEZZANOTTE, *map(str, arguments), "--data-dir", tmp_path / "venue"]
        environment = user_environment(**environment)
        return subprocess.run(command, env=environment, input=input, capture_output=True, text=True, timeout=180)

    return run_command


def test_the_version_is_the_products(run):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert run("--version").stdout == f"mezzanotte {version}\n"


def test_a_wrong_setting_stops_the_start_in_one_line(run, tmp_path):
    done = run("up", EMAIL_URL="smpt://mail.test.example")
    assert (done.returncode, done.stderr.count("\n"), done.stderr.split()[0]) == (1, 1, "EMAIL_URL")
    assert list(tmp_path.iterdir()) == []
