import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

# msgspec builds these modules' classes in C already, and mypyc cannot compile its class options.
MESSAGES = {"__init__.py", "commands.py", "events.py", "measures.py", "rules.py", "state.py"}


@pytest.mark.skipif(not shutil.which("cc"), reason="mypyc needs a C compiler")
def test_the_engine_compiles_with_mypyc_and_passes_its_cases(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    for name in ("portal", "trading", "tests"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=ignore)
    modules = [
        f"trading/engine/{path.name}" for path in (ROOT / "trading/engine").glob("*.py") if path.name not in MESSAGES
    ]
    script = f"""
from mypyc.build import mypycify
from setuptools import setup
setup(packages=[], ext_modules=mypycify({modules!r}, opt_level="0", debug_level="0"), script_args=["build_ext", "-i"])
"""
    built = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert built.returncode == 0, built.stdout[-3000:] + built.stderr[-3000:]
    script = """
from django.conf import settings
settings.configure(USE_I18N=False)
from tests.trading.engine import test_cases, test_properties
from trading.engine import matching
assert not matching.__file__.endswith(".py")
for case in test_cases.CASES:
    test_cases.check(case)
test_properties.test_a_snapshot_at_any_point_continues_as_the_engine_does("AIM")
"""
    ran = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr[-3000:]
