from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from portal import clock
from portal.demo.clock import keep_running, move_to
from portal.models import DemoClock
from tests.support import rome


@pytest.fixture
def real_time(db, settings, monkeypatch):
    settings.DEMO = True
    times = [rome("2030-01-01T03:00:00")]
    monkeypatch.setattr(timezone, "now", lambda: times[-1])
    monkeypatch.setattr(clock, "_cached", None)
    return lambda **step: times.append(times[-1] + timedelta(**step))


def test_it_runs_and_resumes_where_it_stopped(real_time):
    move_to(rome("2026-03-02T09:30:00"))
    real_time(seconds=2)
    keep_running()
    assert clock.now() == rome("2026-03-02T09:30:02")
    real_time(days=3)
    keep_running()
    assert clock.now() == DemoClock.objects.get().venue_time == rome("2026-03-02T09:30:02") + clock.DEMO_RUN_ON


def test_it_never_moves_back(real_time):
    move_to(rome("2026-03-02T12:00:00"))
    move_to(rome("2026-03-02T10:00:00"))
    assert clock.now() == rome("2026-03-02T12:00:00")


def test_it_skips_nights_and_holidays(real_time):
    move_to(rome("2026-04-02T23:00:00"))
    keep_running()
    assert str(clock.today()) == "2026-04-07"


@pytest.mark.parametrize("text", ["25:00", "noon", "10:00+05:00"])
def test_move_clock_says_what_a_time_looks_like(text):
    with pytest.raises(CommandError, match="Give one from 00:00 to 23:59"):
        call_command("move_clock", text)
