import sys
from pathlib import Path
from typing import Any

import msgspec
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from portal import registry
from portal.files.dates import DAY_FIRST, MONTH_FIRST
from portal.files.importing import ReadOptions
from portal.files.tabular import UnreadableFile
from portal.rulebook.markets import all_markets


class Command(BaseCommand):
    help = "Read a file as the portal's upload would, and store nothing. Good rows are printed as JSON Lines."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=sorted(registry.importers))
        parser.add_argument("file", type=Path)
        parser.add_argument("--market", type=str.upper, choices=list(all_markets()), help="skip other markets' rows")
        parser.add_argument("--decimal-mark", choices=[",", "."], help="for a file whose numbers do not show it")
        parser.add_argument("--date-order", choices=[DAY_FIRST, MONTH_FIRST], help="for one whose dates do not show it")
        parser.add_argument(
            "--column", action="append", default=[], metavar="FIELD=NAME", help="where a field is, such as isin=Codice"
        )
        parser.add_argument("--encoding", help="for a text file that is neither Unicode nor Windows-1252")

    def handle(self, *args: Any, **options: Any) -> None:
        given: dict[str, Any] = {
            name: options[name] or "" for name in ("market", "decimal_mark", "encoding", "date_order")
        }
        choices = ReadOptions(**given, columns=dict(each.partition("=")[::2] for each in options["column"]))
        try:
            with options["file"].open("rb") as file:
                reading = registry.importers[options["kind"]](file.read(settings.MAX_UPLOAD_BYTES + 1), choices)
        except OSError as error:
            raise CommandError(f"Cannot open {options['file']}: {error.strerror}.") from error
        except UnreadableFile as error:
            raise CommandError(error) from error
        for row in reading.rows:
            self.stdout.write(msgspec.json.encode(row).decode())
        for line in (*reading.problems, *reading.notes):
            self.stderr.write(str(line))
        if reading.problems:
            sys.exit(1)
