import json
import subprocess

import pytest

from tests.support import MEZZANOTTE, user_environment
from trading.scenarios.lines import MalformedLine
from trading.scenarios.runner import run_scenario

START = [
    '{"op": "clock", "at": "2026-03-02T10:00:00"}',
    '{"op": "instrument", "symbol": "X", "market": "AIM", "class": "share", "reference_price": "10", "lot": 1}',
]
ORDER = (
    '{"op": "order", "id": "%s", "member": "A", "symbol": "X", "side": "%s", "type": "limit", "qty": 5, "price": "10"}'
)


def simulate(tmp_path, lines):
    command = [MEZZANOTTE, "simulate", "-"]
    return subprocess.run(
        command, input="\n".join(lines), cwd=tmp_path, env=user_environment(), capture_output=True, text=True
    )


def test_a_scenario_runs_with_no_service_and_leaves_no_file(tmp_path):
    done = simulate(tmp_path, [*START, ORDER % ("b", "buy"), "", ORDER % ("s", "sell"), '{"op": "reset"}'])
    events = [json.loads(line) for line in done.stdout.splitlines()]
    assert (done.returncode, done.stderr) == (0, "")
    assert [(e["buy"], e["sell"], e["price"], e["qty"]) for e in events if e["event"] == "trade"] == [
        ("b", "s", "10.00", 5)
    ]
    assert events[-1] == {"event": "reset"}
    assert list(tmp_path.iterdir()) == []


def test_a_malformed_line_stops_the_run_with_status_2(tmp_path):
    done = simulate(tmp_path, [*START, "{oops", ORDER % ("b", "buy")])
    assert done.returncode == 2
    assert "line 3" in done.stderr
    assert "accepted" not in done.stdout


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"op": "dance"}', "dance"),
        ("[]", "object"),
        ('{"op": "cancel"}', "`id`"),
        ('{"op": "cancel", "id": "a", "colour": "red"}', "colour"),
        ('{"op": "modify", "id": "a"}', "`qty`, `price` or `stop_price`"),
        ('{"op": "modify", "id": "a", "qty": 1.5}', "qty"),
        ('{"op": "modify", "id": "a", "price": "NaN"}', "price"),
        ('{"op": "modify", "id": "a", "price": "1e999999999"}', "price"),
        ('{"op": "clock", "at": "2026-03-02T09:00:00"}', "only moves forward"),
        ('{"op": "clock", "at": "9999-01-01T09:00:00"}', "rulebooks apply"),
        ('{"op": "show", "symbol": "Y"}', "'Y'"),
        (START[1].replace("AIM", "NYSE"), "NYSE"),
        (START[1].replace("share", "horse"), "horse"),
        (START[1].replace('"10"', '"0"'), "reference_price"),
    ],
)
def test_a_malformed_line_is_named_with_its_cause(line, cause):
    with pytest.raises(MalformedLine, match=r"^line 3: ") as raised:
        list(run_scenario(text.encode() for text in [*START, line]))
    assert cause in str(raised.value)


def test_a_scenario_needs_a_time_first():
    with pytest.raises(MalformedLine, match="line 1: no time is set"):
        list(run_scenario([START[1].encode()]))
