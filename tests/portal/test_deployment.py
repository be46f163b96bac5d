"""The settings of a real venue, and the files in deploy/ as far as they can be held against the product."""

import re
import runpy
import shlex

import pytest
import yaml
from django.core import checks
from django.core.management import get_commands, load_command_class
from django.db import connection
from prometheus_client import REGISTRY

from portal.monitoring.metrics import venue_figures
from portal.runtime import cli
from portal.runtime.data_dir import DataDir, StartupError
from portal.runtime.environment import VARIABLES
from portal.runtime.outside import require_shared_settings
from portal.runtime.process import PROCESSES
from tests.support import ROOT

DEPLOY = ROOT / "deploy"
SERVICES = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
ALERTS = yaml.safe_load((DEPLOY / "prometheus/alerts.yml").read_text())["groups"][0]["rules"]


@pytest.fixture
def served_at(monkeypatch, settings):
    def take_settings(url):
        monkeypatch.setenv("MEZZANOTTE_URL", url)
        found = {"SILENCED_SYSTEM_CHECKS": []} | runpy.run_path(ROOT / "portal/settings.py")
        for name in found:
            if name.startswith(("SECURE_", "SESSION_", "CSRF_", "SILENCED_", "ALLOWED_")):
                setattr(settings, name, found[name])

    return take_settings


@pytest.mark.parametrize(
    ("url", "shown", "silenced"),
    [("https://venue.test.example", 0, 0), ("", 0, 4), ("http://venue.test.example", 4, 0)],
)
def test_the_deployment_checks_ask_for_tls_anywhere_but_on_loopback(served_at, url, shown, silenced):
    served_at(url)
    found = checks.run_checks(tags=[checks.Tags.security], include_deployment_checks=True)
    assert sorted(each.is_silenced() for each in found) == [False] * shown + [True] * silenced


def test_behind_tls_only_the_health_check_is_served_in_the_clear(served_at, venue, client):
    served_at("https://venue.test.example:8443")
    plain = client.get("/api/v1/notices/", headers={"Host": "127.0.0.1", "X-Forwarded-Proto": "https"})
    assert plain["Location"] == "https://venue.test.example:8443/api/v1/notices/"
    assert client.get("/healthz", headers={"Host": "127.0.0.1"}).json()["database"]


def test_both_ends_of_a_connection_are_set_to_notice_a_dead_peer(db):
    with connection.cursor() as cursor:
        # On this test's Unix socket, the values in force read as zero.
        cursor.execute("SELECT name FROM pg_settings WHERE source = 'client' AND name LIKE 'tcp%'")
        assert len(cursor.fetchall()) == 4
    assert connection.connection.info.get_parameters()["tcp_user_timeout"] == "30000"


def test_a_process_with_no_data_directory_keeps_nothing_to_itself(monkeypatch, tmp_path):
    def start(name):
        with cli._services_for(DataDir(tmp_path / "none"), name):
            return True

    monkeypatch.delenv("SECRET_KEY", raising=False)
    for name in ("DATABASE_URL", "REDIS_URL"):
        monkeypatch.setenv(name, VARIABLES[name][1])
    for name in PROCESSES:
        with pytest.raises(StartupError, match="other machines: SECRET_KEY"):
            start(name)
    monkeypatch.setenv("SECRET_KEY", "shared")
    assert all(map(start, ("sequencer", "gateway", "beat", "create_admin")))
    lacking = "MEZZANOTTE_DOCUMENTS_DIR or MEZZANOTTE_S3_URL; MEZZANOTTE_URL; EMAIL_URL; MEZZANOTTE_EXCHANGE_DIR"
    with pytest.raises(StartupError, match=lacking):
        start("worker")
    assert list(tmp_path.iterdir()) == []


def test_each_unit_and_container_runs_a_command_that_exists_with_the_settings_that_it_needs(monkeypatch, tmp_path):
    units = "".join(each.read_text() for each in (DEPLOY / "systemd").glob("*.service"))
    example = re.findall(r"^(\w+)=", (DEPLOY / "systemd/venue.env.example").read_text(), re.M)
    containers = [each for each in SERVICES.values() if each["image"] == "mezzanotte"]
    runs = [(line.replace("%i", "1"), example) for line in re.findall(r"bin/mezzanotte (.*)", units)]
    runs += [(each["command"], each["environment"]) for each in containers]
    assert {line.split()[0] for line, _names in runs} == {*PROCESSES, "prepare", "backup"}
    for line, names in runs:
        name, *arguments = shlex.split(re.sub(r"--metrics \S+", "", line))
        load_command_class(get_commands()[name], name).create_parser("mezzanotte", name).parse_args(arguments)
        with monkeypatch.context() as patch:
            for variable in names:
                patch.setenv(variable, "set")
            require_shared_settings(DataDir(tmp_path), name)


def test_each_alert_reads_a_metric_that_exists_and_has_its_place_in_the_runbook(venue):
    families = [*venue_figures(), *REGISTRY.collect()]
    endings = {"counter": "_total", "histogram": "_bucket"}
    served = {family.name + endings.get(family.type, "") for family in families}
    assert set(re.findall(r"mezzanotte_\w+", " ".join(each["expr"] for each in ALERTS))) - served == set()
    headings = re.findall(r"^### (.*)", (ROOT / "docs/runbook.md").read_text(), re.M)
    assert {each["alert"] for each in ALERTS} - set(re.findall(r"\w+", " ".join(headings))) == set()
