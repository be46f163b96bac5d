from typing import Any

from django.core.management import BaseCommand, CommandError

from trading.sequencer.journal import JournalError
from trading.sequencer.rebuild import rebuild_tables


class Command(BaseCommand):
    help = "Write the order, trade, price and book tables again from the journal. Stop the venue first."

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            count = rebuild_tables()
        except JournalError as error:
            raise CommandError(error) from error
        self.stdout.write(f"The tables are rebuilt from {count} journal entries.")
