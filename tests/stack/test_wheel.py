import os
import re
import subprocess
import sys
import sysconfig
import venv

import httpx
import pytest

from tests.real_venue import RealVenue
from tests.support import ROOT

pytestmark = pytest.mark.long


def test_the_installed_wheel_runs_the_demo_from_any_folder(tmp_path):
    """The new environment borrows this one's libraries, but has the project only from its wheel."""
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, ROOT], check=True)
    venv.create(tmp_path / "env", symlinks=True)
    python = tmp_path / "env/bin/python"
    subprocess.run([*pip, "--python", python, "install", "--no-deps", *tmp_path.glob("*.whl")], check=True)
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    where = subprocess.run(
        [python, "-c", "import portal; print(portal.__file__)"], cwd="/", capture_output=True, text=True
    )
    assert where.stdout.startswith(str(packages))
    # As on a machine with no servers of its own.
    bare = {"PATH": os.defpath}
    with RealVenue(
        tmp_path, "--demo", "--still", program=str(tmp_path / "env/bin/mezzanotte"), environment=bare
    ) as venue:
        browser = httpx.Client(base_url=venue.url, trust_env=False, follow_redirects=True)
        for page in ("/trading/", "/api/docs/", "/coverage/"):
            assets = re.findall(r'"(/static/[^"]+)"', browser.get(page).raise_for_status().text)
            assert assets
            assert {browser.get(asset).status_code for asset in assets} == {200}
