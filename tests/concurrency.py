"""Acting at once, and tampering: what tests do to the database from outside the product."""

import threading
from concurrent.futures import ThreadPoolExecutor

from django.db import connection, transaction


def at_once(*acts):
    """Run each act on its own connection, all starting together. Gives each one's result or exception."""
    barrier = threading.Barrier(len(acts))

    def run(act):
        barrier.wait()
        try:
            return act()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(acts)) as pool:
        return list(pool.map(run, acts))


def tamper(sql):
    """As the database's owner could: with the triggers that guard the tables switched off."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(sql)
        assert cursor.rowcount
        cursor.execute("SET LOCAL session_replication_role = origin")
