"""The product's own settings, in a data directory that lasts for one test run."""

import atexit
import gc
import os
import shutil
import tempfile

from portal.runtime.cli import GARBAGE_THRESHOLD
from portal.runtime.environment import VARIABLES

gc.set_threshold(GARBAGE_THRESHOLD)
os.environ["MEZZANOTTE_DATA_DIR"] = tempfile.mkdtemp(prefix="mezzanotte-tests-")
atexit.register(shutil.rmtree, os.environ["MEZZANOTTE_DATA_DIR"], ignore_errors=True)
for name in VARIABLES:
    os.environ.pop(name, None)

from portal.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
