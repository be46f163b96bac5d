from argparse import ArgumentTypeError
from contextlib import suppress
from datetime import date, time
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from portal import clock
from portal.demo.clock import move_to
from portal.rulebook.calendars import ONE_DAY, ROME, local_moment


def _time_of_day(text: str) -> time:
    with suppress(ValueError):
        if (found := time.fromisoformat(text)).tzinfo is None:
            return found
    raise ArgumentTypeError(f"{text} is not a time of day in Milan. Give one from 00:00 to 23:59, such as 09:30.")


class Command(BaseCommand):
    help = "Move the demo's clock forward to the next time that it shows HH:MM."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("time", type=_time_of_day, metavar="HH:MM")
        parser.add_argument("--day", type=date.fromisoformat, metavar="YYYY-MM-DD", help="on this day, within a year")

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.DEMO:
            raise CommandError("This venue runs on real time. Only the demo's clock can be moved.")
        today, day = clock.today(), options["day"]
        if day and not (today <= day <= today + 366 * ONE_DAY and local_moment(day, options["time"]) >= clock.now()):
            raise CommandError("The demo's clock moves only forward, and by a year at most.")
        moment = local_moment(day or today, options["time"])
        if moment < clock.now():
            moment = local_moment(today + ONE_DAY, options["time"])
        move_to(moment)
        self.stdout.write(f"The demo's clock shows {moment.astimezone(ROME):%Y-%m-%d %H:%M:%S}.")
