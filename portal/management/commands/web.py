from typing import Any

import uvicorn
from django.conf import settings
from django.core.management import BaseCommand, CommandParser


class Command(BaseCommand):
    help = "Serve the pages, the API and the WebSocket feed."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, **options: Any) -> None:
        # Only this process pools: a forked worker must not, and the sequencer's lock lives on its connection.
        database = settings.DATABASES["default"]
        database["OPTIONS"]["pool"] = {"min_size": 2, "max_size": 40, "timeout": 3, "reconnect_timeout": 2}
        # Straight from the installed packages, so that a machine needs no collected copy and never has a stale one.
        settings.STATIC_ROOT = None
        settings.WHITENOISE_USE_FINDERS = True
        uvicorn.run(
            "portal.asgi:application",
            host=options["host"],
            port=options["port"],
            lifespan="off",
            log_config=None,
            access_log=False,
            forwarded_allow_ips=settings.TRUSTED_PROXIES,
            server_header=False,
            ws_max_size=65_536,
            # Each message would be compressed again for every socket.
            ws_per_message_deflate=False,
            timeout_graceful_shutdown=3,
        )
