"""Small things that tests of every kind use."""

import os
import socket
import sys
import time
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import pytest

from portal.rulebook.calendars import ROME
from portal.runtime.up import usual_fix_port

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"
MEZZANOTTE = str(Path(sys.executable).with_name("mezzanotte"))
PDF = b"%PDF-1.4\n% A fictional authorisation\n%%EOF\n"
PASSWORD = "correct horse battery"


def rome(text):
    return datetime.fromisoformat(text).replace(tzinfo=ROME)


def reference_folder():
    return Path(os.environ.get("MEZZANOTTE_REFERENCE_DATA", ROOT.parent / "shared" / "data"))


def reference_file(name):
    path = reference_folder() / name
    if not path.exists():
        pytest.skip(f"The reference file {name} is absent. Set MEZZANOTTE_REFERENCE_DATA to its folder.")
    return path


def eventually(check, what="the condition", seconds=60):
    """Wait for something that another process or thread does. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.05)
    return result


def user_environment(**extra):
    """The environment of a person at a terminal, with nothing of the test run's own venue."""
    # Without the last, each of a venue's processes compiles the project again.
    own = ("DJANGO_SETTINGS_MODULE", "MEZZANOTTE_DATA_DIR", "PYTHONDONTWRITEBYTECODE")
    return {name: value for name, value in os.environ.items() if name not in own} | extra


def free_port():
    """The port that `up` would take for FIX beside it is free too."""
    while True:
        with socket.socket() as probe, socket.socket() as beside, suppress(OSError):
            probe.bind(("127.0.0.1", 0))
            beside.bind(("127.0.0.1", usual_fix_port(probe.getsockname()[1])))
            return probe.getsockname()[1]
