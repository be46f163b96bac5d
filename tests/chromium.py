"""Finds Chromium for the browser tests. Run as a module, it installs one where it can."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

INSTALL_HINT = (
    "Chromium is missing. Install it: `sudo apt-get install chromium` or `.venv/bin/playwright install chromium`."
)
# Without these it keeps trying to reach its maker's servers.
ARGUMENTS = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]


def find(playwright):
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    paths = [*map(shutil.which, names), playwright.chromium.executable_path]
    return next((path for path in paths if path and Path(path).exists()), None)


def is_installed():
    with sync_playwright() as playwright:
        return find(playwright) is not None


def install():
    if shutil.which("apt-get") and os.geteuid() == 0:
        quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"], env=quiet)
        subprocess.run(["apt-get", "install", "-y", "-qq", "chromium"], env=quiet, stdout=subprocess.DEVNULL)
    if not is_installed():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"])


if __name__ == "__main__" and not is_installed():
    print("Installing Chromium for the browser tests", flush=True)
    install()
