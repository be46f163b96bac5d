from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from portal.backup.taking import dated_name, take_backup
from portal.monitoring.finishes import BACKUP, note_finished
from portal.web.errors import ServiceUnavailable

MOST_SHOWN = 20


class Command(BaseCommand):
    help = "Write the database, the documents and the secret key to one file. The venue may be running."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a new file, or a folder in which to make one named by the time")

    def handle(self, *args: Any, **options: Any) -> None:
        path = options["file"].absolute()
        if path.is_dir():
            path /= dated_name("mezzanotte")
        try:
            manifest = take_backup(path)
        except ServiceUnavailable as error:
            raise CommandError(f"No backup was written. {error}") from error
        self.stdout.write(
            f"{path} holds the venue as at {manifest.taken_at:%Y-%m-%d %H:%M:%S} UTC. "
            f"Documents: {len(manifest.documents)}. Size: {path.stat().st_size / 2**20:.1f} MB."
        )
        if manifest.missing:
            names = ", ".join(manifest.missing[:MOST_SHOWN])
            raise CommandError(f"It lacks files that the storage has lost ({len(manifest.missing)}): {names}")
        note_finished(BACKUP)
