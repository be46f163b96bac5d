from django.db import migrations

from portal.database import SHAPES_A_TABLE, append_only

# A table is made apart and then attached, because that waits for no reader, such as a backup.
OPEN_DAY = """
CREATE FUNCTION open_journal_day(day date, starts timestamptz, ends timestamptz) RETURNS void LANGUAGE plpgsql AS $$
DECLARE name text := 'trading_journal_' || to_char(day, 'YYYYMMDD');
BEGIN
    PERFORM pg_advisory_xact_lock(hashtext(name));
    IF EXISTS (SELECT FROM pg_class WHERE relname = name AND relnamespace = current_schema()::regnamespace) THEN
        RETURN;
    END IF;
    EXECUTE format('CREATE TABLE %I (LIKE trading_journalentry INCLUDING CONSTRAINTS INCLUDING DEFAULTS)', name);
    EXECUTE format('CREATE UNIQUE INDEX ON %I (partition, seq)', name);
    EXECUTE format('CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON %I
        FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()', name);
    EXECUTE format('ALTER TABLE trading_journalentry ATTACH PARTITION %I FOR VALUES FROM (%L) TO (%L)',
        name, starts, ends);
END $$
"""
DIVIDE = [
    "ALTER TABLE trading_journalentry RENAME TO undivided",
    """CREATE TABLE trading_journalentry (LIKE undivided INCLUDING CONSTRAINTS INCLUDING DEFAULTS INCLUDING IDENTITY)
    PARTITION BY RANGE (at)""",
    "ALTER TABLE trading_journalentry ADD CONSTRAINT journal_entry_key PRIMARY KEY (id, at)",
    """INSERT INTO trading_journalday (partition, day, first_seq)
    SELECT partition, (at AT TIME ZONE 'Europe/Rome')::date, min(seq) FROM undivided GROUP BY 1, 2""",
    """SELECT open_journal_day(
        day, day::timestamp AT TIME ZONE 'Europe/Rome', (day + 1)::timestamp AT TIME ZONE 'Europe/Rome'
    ) FROM trading_journalday""",
    "INSERT INTO trading_journalentry SELECT * FROM undivided",
    "SELECT setval(pg_get_serial_sequence('trading_journalentry', 'id'), max(id)) FROM undivided",
    "DROP TABLE undivided",
]


class Migration(migrations.Migration):
    dependencies = [("trading", "0005_partitions")]

    operations = [
        migrations.RunSQL([OPEN_DAY, *DIVIDE], hints=SHAPES_A_TABLE),
        append_only("trading_journalentry"),
        append_only("trading_journalday"),
    ]
