from typing import Any

from django.core.management import BaseCommand

from portal.celery import app


class Command(BaseCommand):
    help = "Queue the background jobs once a minute."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        app.start(["--quiet", "beat", "--loglevel=WARNING", "--max-interval=5"])
