"""An empty venue on real PostgreSQL and Valkey, in a folder that is removed afterwards."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.conf import settings
from django.core.management import call_command
from django.db import connection

from portal.runtime.data_dir import ENVIRONMENT_VARIABLE
from portal.runtime.environment import VARIABLES
from portal.runtime.services import running_servers

# A copy of its database as it starts, for a benchmark that needs one to itself.
BLANK = "blank"


@contextmanager
def empty_venue() -> Iterator[None]:
    """Once for a process, since Django reads its settings once. Import the apps inside it."""
    with tempfile.TemporaryDirectory(prefix="mezzanotte-bench-") as folder:
        for name in VARIABLES:
            os.environ.pop(name, None)
        os.environ |= {ENVIRONMENT_VARIABLE: folder, "DJANGO_SETTINGS_MODULE": "portal.settings"}
        data = settings.DATA_DIR
        with data.lock():
            data.prepare(demo=False)
            with running_servers(data):
                django.setup()
                call_command("migrate", verbosity=0)
                with connection.cursor() as cursor:
                    cursor.execute(f"CREATE DATABASE {BLANK} TEMPLATE {connection.settings_dict['NAME']}")
                yield
                connection.close()
