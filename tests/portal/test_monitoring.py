import json
import logging
import sys
import threading

import pytest
from asgiref.sync import async_to_sync
from asgiref.testing import ApplicationCommunicator
from django.core.handlers.asgi import ASGIHandler
from prometheus_client import REGISTRY

from portal import jobs, registry, valkey
from portal.monitoring import finishes, logs
from portal.monitoring.metrics import venue_figures
from portal.monitoring.requests import Observed
from portal.runtime.data_dir import StartupError
from portal.runtime.process import METRICS_OF_UP, metrics_address
from tests.concurrency import at_once


@pytest.fixture
def lines():
    """Each record as a process would write it, at the moment that it is logged."""
    written = []
    handler = logging.Handler()
    handler.emit = lambda record: written.append(json.loads(logs.JsonFormatter().format(record)))
    logging.getLogger().addHandler(handler)
    yield written
    logging.getLogger().removeHandler(handler)


@async_to_sync
async def get(path, request_id=b""):
    headers = [(b"host", b"127.0.0.1"), (b"x-request-id", request_id)]
    scope = {"type": "http", "method": "GET", "path": path, "query_string": b"q=Rossi", "headers": headers}
    exchange = ApplicationCommunicator(Observed(ASGIHandler()), scope | {"client": ("127.0.0.1", 1)})
    await exchange.send_input({"type": "http.request"})
    start = await exchange.receive_output(60)
    await exchange.wait(60)
    return start["status"], dict(start["headers"])[b"x-request-id"].decode()


def figures():
    return {
        (sample.name.removeprefix("mezzanotte_"), *sample.labels.values()): sample.value
        for family in venue_figures()
        for sample in family.samples
    }


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("postgres://venue:S3CRET@db.test.example/venue", "db.test.example/venue"),
        ("redis://:S3@CRET@cache.test.example/0", "cache.test.example/0"),
        ("host=db password='S3 CRET' dbname=venue", "dbname=venue"),
        ("Authorization: Bearer abcdS3CRET and", " and"),
        ("no token mzn_S3-CRET_x is known", "is known"),
        ("GET /accounts/password/reset/key/1-S3CRET/ failed", "failed"),
        ("https://venue.test.example/accounts/confirm-email/MQ:1S3:CRET/", "venue.test.example"),
        ("/accounts/login/?next=%2Faccounts%2Fconfirm-email%2FS3CRET", "/accounts/login/"),
        ("/ws/v1/feed/?token=S3CRET&isin=IT1", "isin=IT1"),
        ("Cookie: sessionid=S3CRET; theme=dark", "theme=dark"),
        (str({"password": "S3'CRET", "email": "a"}), "'email': 'a'"),
        ("35=A\x01553=user\x01554=S3| CRET\x01925=S3CRET\x0110=001\x01", "10=001"),
        (repr(b"35=A\x01554=S3CRET\x0110=001\x01"), "10=001"),
        ("35=A|554=S3CRET|925=S3 CRET|1554=kept|", "1554=kept"),
        (repr([(553, "user"), (554, "S3CRET"), (10, "001")]), "(10, '001')"),
        (repr({925: b"S3CRET", 10: "001"}), "10: '001'"),
    ],
)
def test_no_secret_reaches_a_line_by_its_message_its_fields_or_its_exception(lines, text, kept):
    try:
        raise ValueError(text)
    except ValueError:
        logging.getLogger("any").exception("Met %s", text, extra={"fields": {"detail": text}})
    (line,) = lines
    for said in (line["message"], line["detail"], line["exception"].rpartition("ValueError: ")[2]):
        assert ("S3" in said, "CRET" in said, kept in said) == (False, False, True), said


def test_a_request_has_one_id_in_its_answer_its_records_and_its_jobs(committed_venue, lines, monkeypatch):
    queued = []
    monkeypatch.setattr(jobs.run, "apply_async", lambda arguments, **options: queued.append(arguments))
    monkeypatch.setattr(registry, "jobs", {"failing": lambda: 1 / 0})
    monkeypatch.setattr(registry, "health_checks", {"asks for a job": lambda: bool(jobs.run_after_commit("failing"))})
    before = REGISTRY.get_sample_value("mezzanotte_request_seconds_count", {"route": "health"}) or 0
    assert get("/healthz", b"from-the-proxy") == (503, "from-the-proxy")
    jobs.run(*queued[0])
    assert {line["request_id"] for line in lines} == {"from-the-proxy"}
    request, job = (next(line for line in lines if key in line) for key in ("route", "job"))
    assert (request["message"], request["status"], request["route"]) == ("GET /healthz", 503, "health")
    assert (job["job"], "ZeroDivisionError" in job["exception"]) == ("failing", True)
    assert REGISTRY.get_sample_value("mezzanotte_request_seconds_count", {"route": "health"}) == before + 1
    made = {get("/healthz", offered)[1] for offered in (b"", b'with a "quote"', b"x" * 65)}
    assert [len(each) for each in made] == [32] * 3
    assert "Rossi" not in str(lines)


def test_what_python_would_print_is_a_record_too(lines, monkeypatch):
    for owner, name in ((sys, "excepthook"), (threading, "excepthook")):
        monkeypatch.setattr(owner, name, getattr(owner, name))
    monkeypatch.setattr(logs, "_process", {})
    monkeypatch.setattr(logging, "captureWarnings", lambda capture: None)
    logs.log_everything("gateway")
    thread = threading.Thread(target=lambda: 1 / 0)
    thread.start()
    thread.join()
    sys.excepthook(KeyError, KeyError("lost"), None)
    assert [(line["process"], line["exception"].splitlines()[-1]) for line in lines] == [
        ("gateway", "ZeroDivisionError: division by zero"),
        ("gateway", "KeyError: 'lost'"),
    ]


def test_a_job_runs_in_one_worker_at_a_time_and_a_second_call_is_not_lost(committed_venue, monkeypatch):
    runs, queued = [], []

    def meets_a_second_worker():
        runs.append(1)
        assert at_once(lambda: jobs.run("slow")) == [None]

    monkeypatch.setattr(jobs.run, "apply_async", lambda arguments, **options: queued.append(arguments[0]))
    monkeypatch.setattr(registry, "jobs", {"slow": meets_a_second_worker, "failing": lambda: 1 / 0})
    valkey.client().hset(finishes.KEY, mapping={"slow": 1, "failing": 1})
    jobs.run("slow")
    assert (runs, queued) == ([1], ["slow"])
    jobs.run("failing")
    lag = figures()
    assert lag["job_lag_seconds", "slow"] < 3600 < lag["job_lag_seconds", "failing"]
    # As two beats would.
    jobs.sweep()
    jobs.sweep()
    assert queued == ["slow", "failing"]


def test_figures_that_cannot_be_read_take_no_others_with_them(venue, monkeypatch):
    monkeypatch.setattr(registry, "metrics", [lambda: [1 / 0], *registry.metrics])
    found = figures()
    assert (found["metrics_unread",], found["healthy", "database"], found["healthy", "sequencer"]) == (1, 1, 0)


def test_metrics_stay_on_loopback_unless_a_host_is_given(monkeypatch):
    monkeypatch.setenv(METRICS_OF_UP, "")
    assert metrics_address("web", None) is None
    assert metrics_address("beat", "10.0.0.5:9400") == ("10.0.0.5", 9400)
    metrics_address("up", "9400")
    monkeypatch.setenv("MEZZANOTTE_SUPERVISED", "1")
    found = [metrics_address(name, None) for name in ("web", "gateway", "worker")]
    assert found == [("127.0.0.1", 9400), ("127.0.0.1", 9401), None]
    for command, given in (("web", "port"), ("web", "70000"), ("verify", "9400")):
        with pytest.raises(StartupError, match="--metrics"):
            metrics_address(command, given)
