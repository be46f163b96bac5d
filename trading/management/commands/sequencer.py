import signal
import threading
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from trading.sequencer.journal import JournalError
from trading.sequencer.models import PARTITION, Partition
from trading.sequencer.service import serve


class Command(BaseCommand):
    help = "Run the matching engine behind its journal. A second one stands by, and takes over if the first fails."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--partition", type=int, default=PARTITION, metavar="N", help="default: 0")

    def handle(self, *args: Any, **options: Any) -> None:
        partition = options["partition"]
        if partition != PARTITION and not Partition.objects.filter(pk=partition).exists():
            raise CommandError(
                f"The venue has no partition {partition}. Add it with `mezzanotte prepare --partitions`."
            )
        stop = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            # From a thread, because a handler that takes the event's lock can meet the main thread holding it.
            signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
        try:
            serve(partition, stop)
        except JournalError as error:
            raise CommandError(error) from error
