import os
import sys
from contextlib import ExitStack
from typing import Any

import msgspec
from django.core.management import BaseCommand, CommandError, CommandParser

from trading.scenarios.lines import MalformedLine
from trading.scenarios.runner import run_scenario


class Command(BaseCommand):
    help = "Run a scenario of JSON Lines through the real engine and rulebook data. It needs no service."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="a scenario, or - for standard input")
        parser.add_argument(
            "--seed", type=int, help="give auctions their random end and stability check, and vary peaks"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        name = options["file"]
        with ExitStack() as stack:
            try:
                lines = sys.stdin.buffer if name == "-" else stack.enter_context(open(name, "rb"))
            except OSError as error:
                raise CommandError(f"Cannot open {name}: {error.strerror}.", returncode=2) from error
            try:
                for output in run_scenario(lines, options["seed"]):
                    self.stdout.write(msgspec.json.encode(output).decode())
                self.stdout.flush()
            except MalformedLine as error:
                raise CommandError(error, returncode=2) from error
            except BrokenPipeError:
                # The reader, such as `head`, has all that it wants.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
