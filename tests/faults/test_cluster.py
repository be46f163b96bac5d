"""`make faults` runs this with as many faults as asked. docs/faults.md gives the method."""

import logging
import os

import psycopg

from tests.faults.cluster import Cluster, database_url
from tests.faults.harness import Harness, schedule
from tests.real_venue import database_of

COUNT, SEED = int(os.environ.get("FAULTS") or 6), int(os.environ.get("SEED") or 1)


def test_two_of_each_process_lose_nothing_to_faults_and_a_backup_under_load_restores(
    committed_venue, django_db_modify_db_settings, tmp_path, settings, caplog
):
    caplog.set_level(logging.WARNING, "httpx")
    cluster = Cluster(tmp_path, django_db_modify_db_settings)
    harness, backup = Harness(cluster, SEED), tmp_path / "under-load.backup"
    with cluster:
        for number, fault in enumerate(schedule(COUNT, SEED), 1):
            print(f"Fault {number} of {COUNT}, seed {SEED}: {fault}", flush=True)
            harness.suffer(fault)
        print(harness.report())
        with harness.trading():
            before = {number for each in harness.traders for number in list(each.orders.values())}
            cluster.node("backup", "backup", str(backup)).run()
    assert all(each.fills and each.cancelled for each in harness.traders)

    with database_of(settings.DATA_DIR) as server:
        server.execute("CREATE DATABASE restored")
    restore = cluster.node(
        "restore", "restore", str(backup), DATABASE_URL=database_url("restored"), MEZZANOTTE_DOCUMENTS_DIR=""
    )
    (restore.folder / "venue.json").unlink()
    assert "No differences." in restore.run()
    with psycopg.connect(database_url("restored")) as restored:
        found = {number for (number,) in restored.execute("SELECT id FROM trading_order")}
    # Orders came both before its moment and while it was being written.
    assert before < found < {number for each in (*harness.traders, harness.probe) for number in each.orders.values()}
