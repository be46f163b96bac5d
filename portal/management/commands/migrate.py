from typing import Any

from django.core.management import CommandParser
from django.core.management.commands import migrate
from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations import RunSQL
from django.db.migrations.executor import MigrationExecutor

from portal.database import SHAPES_A_TABLE

ONLY_IN_PART = ("app_label", "fake", "plan", "check_unapplied", "prune", "step_by_step")


def create_tables(connection: BaseDatabaseWrapper) -> None:
    """As the last migrations leave them, in one transaction. Going through them all takes ten times as long."""
    executor = MigrationExecutor(connection)
    plan = [migration for migration, _back in executor.migration_plan(executor.loader.graph.leaf_nodes())]
    state = executor.loader.project_state()
    with connection.schema_editor() as editor:
        for key in state.models:
            model = state.apps.get_model(*key)
            if model._meta.can_migrate(connection):
                editor.create_model(model)
        while editor.deferred_sql:
            editor.execute(editor.deferred_sql.pop(0), None)
        for migration in plan:
            for step in migration.operations:
                if isinstance(step, RunSQL) and step.hints == SHAPES_A_TABLE:
                    step.database_forwards(migration.app_label, editor, state, state)
            for app, name in migration.replaces or [(migration.app_label, migration.name)]:
                executor.recorder.record_applied(app, name)


class Command(migrate.Command):
    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--step-by-step", action="store_true", help="Run each migration on an empty database too.")

    def handle(self, *args: Any, **options: Any) -> None:
        connection = connections[options["database"]]
        if not any(options[name] for name in ONLY_IN_PART) and not connection.introspection.table_names():
            create_tables(connection)
        super().handle(*args, **options)
