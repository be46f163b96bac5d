import io
import logging
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command

from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.backup.taking import dated_name, take_backup
from portal.database import only_holder
from portal.demo.seed import seed_demo
from portal.models import DemoClock
from portal.runtime import schema
from portal.runtime.process import running_processes

logger = logging.getLogger(__name__)


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    # By asking again: a statement that waited would hold up an index that the other builds concurrently.
    while True:
        with only_holder("prepare") as is_free:
            if is_free:
                yield
                return
        time.sleep(0.2)


class Command(BaseCommand):
    help = "Migrate the database, after a backup if it is not new, and fill a new demo. `up` runs this at each start."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--no-backup", action="store_true", help="you have a backup of your own")
        parser.add_argument("--partitions", type=int, metavar="N", help="add partitions until the venue has N")

    def handle(self, *args: Any, **options: Any) -> None:
        with _one_at_a_time():
            self.migrate(with_backup=not options["no_backup"])
            if settings.DEMO:
                seed_demo()
            elif DemoClock.objects.exists():
                raise CommandError("This database holds the demo, with its well-known accounts. Give an empty one.")
            asked, count = options["partitions"], io.StringIO()
            call_command("partitions", *([] if asked is None else [str(asked)]), stdout=count)
        # For `up`, which does not read the database itself.
        if settings.DATA_DIR.run.exists():
            settings.DATA_DIR.partitions_file.write_text(count.getvalue())
        if User.objects.with_role([Role.ADMINISTRATOR]).exists():
            settings.DATA_DIR.no_administrator_file.unlink(missing_ok=True)
        elif settings.DATA_DIR.run.exists():
            settings.DATA_DIR.no_administrator_file.touch()

    def migrate(self, *, with_backup: bool) -> None:
        applied = schema.applied_migrations()
        schema.refuse_newer(applied)
        backup = None
        if applied and applied != schema.known_migrations():
            if running := running_processes():
                raise CommandError(f"The database needs migrating. Stop these first: {', '.join(running)}.")
            if with_backup:
                backup = self.back_up()
        try:
            call_command("migrate", interactive=False, verbosity=0)
        except Exception as error:
            if backup is None:
                raise
            logger.exception("A migration failed")
            raise CommandError(f"A migration failed: {error}\nThe venue as it was before is in {backup}") from error

    def back_up(self) -> Path:
        if not (settings.DATA_DIR.exists() or os.environ.get("MEZZANOTTE_BACKUP_DIR")):
            raise CommandError("An upgrade backs up first. Set MEZZANOTTE_BACKUP_DIR, or give --no-backup.")
        settings.BACKUP_DIR.mkdir(mode=0o700, exist_ok=True)
        path = settings.BACKUP_DIR / dated_name("before-upgrade")
        missing = take_backup(path).missing
        self.stdout.write(f"The database needs migrating. Its backup is {path}")
        if missing:
            self.stdout.write(f"Documents that were already missing: {len(missing)}. `mezzanotte verify` lists them.")
        self.stdout.flush()
        return path
