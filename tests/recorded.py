"""Admitting a member takes half a second. So its rows are kept, and a later test that starts alike gets a copy.

No id is ever drawn twice in a run, which is why the rows of an earlier test fit beside those of this one.
"""

from django.apps import apps
from django.db import connection, transaction

from portal import clock
from portal.models import Counter
from portal.outbox.models import OutboxEvent

APPS = ("accounts", "account", "mfa", "audit", "casework", "notices", "outbox", "membership")
_recordings = {}


def _tables():
    models = [model for model in apps.get_models(include_auto_created=True) if model._meta.app_label in APPS]
    keys = {model._meta.db_table: model._meta.pk for model in models}
    return {table: key.column for table, key in keys.items() if key.db_type(connection) in ("bigint", "integer")}


def _select(parts):
    with connection.cursor() as cursor:
        cursor.execute("SELECT " + ", ".join(f"({part})" for part in parts))
        return dict(zip(_tables(), cursor.fetchone(), strict=True))


def _record(make):
    highest = _select(f"SELECT coalesce(max({key}), 0) FROM {table}" for table, key in _tables().items())
    made = make()
    rows = _select(
        f"SELECT json_agg(t)::text FROM {table} t WHERE {key} > {highest[table]}" for table, key in _tables().items()
    )
    first_event = OutboxEvent.objects.filter(pk__gt=highest[OutboxEvent._meta.db_table]).earliest("pk").pk
    return made, {table: text for table, text in rows.items() if text}, list(Counter.objects.all()), first_event


@transaction.atomic
def _replay(rows, counters):
    with connection.cursor() as cursor:
        for table, text in rows.items():
            cursor.execute(f"INSERT INTO {table} SELECT * FROM json_populate_recordset(NULL::{table}, %s)", [text])
    for counter in counters:
        counter.save()


def recorded(name, make):
    """`make` must add rows that refer to no earlier one, publish an event, and give a record."""
    key = (name, clock.now(), frozenset(Counter.objects.values_list()))
    # The sequencer reads events in the order of their ids.
    if key not in _recordings or OutboxEvent.objects.filter(pk__gte=_recordings[key][3]).exists():
        _recordings[key] = _record(make)
    else:
        _replay(*_recordings[key][1:3])
    made = _recordings[key][0]
    return type(made).objects.get(pk=made.pk)
