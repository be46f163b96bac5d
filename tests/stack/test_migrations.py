import subprocess

import psycopg
from django.conf import settings
from django.db import connection

from tests.faults.cluster import database_url
from tests.real_venue import database_of
from tests.support import MEZZANOTTE, user_environment

# By what each is and not by its name, since a renamed column or table keeps the names that were made from it.
SHAPE = r"""
SELECT table_name::text, concat_ws(' ', column_name, udt_name, is_nullable, column_default, is_identity,
    character_maximum_length, numeric_precision, numeric_scale)
FROM information_schema.columns WHERE table_schema = 'public'
UNION ALL SELECT tablename, regexp_replace(indexdef, 'INDEX \S+', 'INDEX') FROM pg_indexes WHERE schemaname = 'public'
UNION ALL SELECT conrelid::regclass::text, pg_get_constraintdef(oid) FROM pg_constraint
    WHERE connamespace = 'public'::regnamespace
UNION ALL SELECT tgrelid::regclass::text, pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
UNION ALL SELECT relname, relkind::text FROM pg_class
    WHERE relkind IN ('r', 'p') AND relnamespace = 'public'::regnamespace
UNION ALL SELECT proname, prosrc FROM pg_proc WHERE pronamespace = 'public'::regnamespace
UNION ALL SELECT app, name FROM django_migrations
"""


def shape_of(name):
    with psycopg.connect(database_url(name)) as database:
        return {row for row in database.execute(SHAPE) if "trading_journal_2" not in row[0]}


def test_a_new_database_is_the_one_that_every_migration_in_turn_gives(db, tmp_path):
    with database_of(settings.DATA_DIR) as server:
        server.execute("CREATE DATABASE step_by_step")
    environment = user_environment(DATABASE_URL=database_url("step_by_step"), REDIS_URL=settings.REDIS_URL)
    command = [MEZZANOTTE, "migrate", "--step-by-step", "--data-dir", str(tmp_path / "venue")]
    assert "Applying trading.0001_initial" in subprocess.check_output(command, env=environment, text=True)
    assert shape_of("step_by_step") ^ shape_of(connection.settings_dict["NAME"]) == set()
