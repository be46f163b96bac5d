import os
import subprocess
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.storage import default_storage
from django.core.management import BaseCommand, CommandError, CommandParser

from portal.backup.restoring import restored
from portal.runtime import schema
from portal.runtime.services import command_service
from portal.web.errors import ServiceUnavailable


class Command(BaseCommand):
    help = "Fill an empty data directory, and any outside database, from a backup. Then verify the venue."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        data = settings.DATA_DIR
        try:
            with restored(options["file"], data, default_storage) as manifest:
                self.stdout.write(f"Restored into {data.path}, as at {manifest.taken_at:%Y-%m-%d %H:%M:%S} UTC.")
                if os.environ.get("SECRET_KEY", "") not in ("", data.secret_key()):
                    self.stdout.write(f"SECRET_KEY is not the backup's, which is in {data.secret_file}.")
                if set(manifest.migrations) != schema.known_migrations():
                    self.stdout.write(f"Migrating it from release {manifest.release}.")
                    self.follow_with("prepare", "--no-backup")
                self.follow_with("verify")
        except (ServiceUnavailable, OSError) as error:
            raise CommandError(f"The restore failed: {error}") from error

    def follow_with(self, *command: str) -> None:
        """In a new process, which reads the restored venue's settings."""
        self.stdout.flush()
        service = command_service(settings.DATA_DIR, *command)
        if subprocess.run(service.command, env=service.environment).returncode:
            raise CommandError(f"The venue holds all that the backup did, but `{command[0]}` failed on it.")
