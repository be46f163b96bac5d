import json
import logging
import time
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError, InterfaceError, connection

from portal import registry
from portal.demo.cast import credentials
from portal.demo.clock import keep_running
from portal.parameters.loading import keep_rulebook_fresh
from portal.runtime.data_dir import write_private
from portal.web.errors import ServiceUnavailable

logger = logging.getLogger(__name__)


class Command(BaseCommand):
    help = "Keep the demo's clock running and its books filled."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--still", action="store_true", help="leave out the simulated traders")

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.DEMO:
            raise CommandError("This venue is not a demo.")
        while not self.take_turn(still=True):
            time.sleep(0.2)
        write_private(settings.DATA_DIR.demo_ready_file, json.dumps(credentials(), indent=2) + "\n")
        while True:
            self.take_turn(still=options["still"])
            time.sleep(1)

    def take_turn(self, *, still: bool) -> bool:
        try:
            keep_rulebook_fresh()
            keep_running()
            for actor in registry.demo_actors:
                actor(still)
        except ServiceUnavailable:
            return False
        except (DatabaseError, InterfaceError) as error:
            logger.warning("The database does not answer: %s", error)
            connection.close()
            return False
        return True
