import signal
import threading
from typing import Any

from django.core.management import BaseCommand, CommandError

from trading.sequencer.journal import JournalError
from trading.sequencer.models import PARTITION
from trading.sequencer.service import serve


class Command(BaseCommand):
    help = "Run the matching engine behind its journal. A second one stands by, and takes over if the first fails."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        stop = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            # From a thread, because a handler that takes the event's lock can meet the main thread holding it.
            signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
        try:
            serve(PARTITION, stop)
        except JournalError as error:
            raise CommandError(error) from error
