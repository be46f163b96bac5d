from typing import Any

from django.core.management import BaseCommand
from kombu.transport.redis import Channel

from portal.celery import app
from portal.jobs import sweep


class Command(BaseCommand):
    help = "Run the background jobs."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        # Work that fell due during a stop need not wait for beat's first minute.
        sweep()
        # The next sweep queues a lost job again. Putting it back as the broker goes away crashes the worker.
        Channel.do_restore = False
        quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        app.worker_main(["--quiet", "worker", "--concurrency=2", "--loglevel=WARNING", *quiet])
