"""One FIX session through the demo's gateway, against the same orders put straight into the sequencer's mailbox."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.demo import running_demo
from portal.runtime.data_dir import ENVIRONMENT_VARIABLE
from portal.runtime.environment import VARIABLES

# Django reads its settings once, so the part that shares the demo's has a process of its own.
LOAD = "import django; django.setup(); from benchmarks.fix_load import main; main()"


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory(prefix="mezzanotte-bench-") as folder, running_demo(data := Path(folder, "venue")):
        environment = {name: value for name, value in os.environ.items() if name not in VARIABLES}
        environment |= {ENVIRONMENT_VARIABLE: str(data), "DJANGO_SETTINGS_MODULE": "portal.settings"}
        printed = subprocess.check_output([sys.executable, "-c", LOAD], env=environment, text=True)
    durable, by_fix = map(float, printed.split()[-2:])
    print(f"fix: {by_fix:,.0f} orders a second through one session, and {durable:,.0f} straight into the mailbox")
    return {"fix_vs_durable": by_fix / durable}
