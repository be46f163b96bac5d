from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from trading.sequencer.leadership import ensure_partition
from trading.sequencer.models import Partition
from trading.sequencer.numbering import MOST_PARTITIONS


class Command(BaseCommand):
    help = "Print how many partitions the venue has, after adding any that are asked for."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("count", type=int, nargs="?", help="how many it should have")

    def handle(self, *args: Any, **options: Any) -> None:
        present = max(Partition.objects.count(), 1)
        count = present if options["count"] is None else options["count"]
        if not present <= count <= MOST_PARTITIONS:
            raise CommandError(f"Give from {present} to {MOST_PARTITIONS} partitions. One cannot be taken away.")
        for number in range(count):
            ensure_partition(number)
        self.stdout.write(str(count))
