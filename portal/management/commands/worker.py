from typing import Any

from django.core.management import BaseCommand

from portal.celery import app
from portal.jobs import sweep


class Command(BaseCommand):
    help = "Run the background jobs."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        # Work that fell due during a stop need not wait for beat's first minute.
        sweep()
        quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        app.worker_main(["--quiet", "worker", "--concurrency=2", "--loglevel=WARNING", *quiet])
