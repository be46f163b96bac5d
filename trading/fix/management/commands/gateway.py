import asyncio
import os
import resource
import signal
import ssl
from contextlib import suppress
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from trading.fix.address import USUAL_PORT
from trading.fix.gateway import USUAL_THREADS, Gateway

WANTED_FILES = 8192


def tls_context(certificate: str, key: str) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        # With no password given, an encrypted key would wait for one at the terminal.
        context.load_cert_chain(certificate, key or None, password="")
    except OSError as error:
        raise CommandError(
            f"{certificate} and its key cannot be used. Both must be PEM, unencrypted: {error}"
        ) from None
    return context


class Command(BaseCommand):
    help = "Run a FIX gateway. Any number can run at once."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=USUAL_PORT)
        parser.add_argument(
            "--certificate",
            default=os.environ.get("MEZZANOTTE_FIX_CERTIFICATE", ""),
            help="a PEM file. With one, the gateway takes only TLS",
        )
        parser.add_argument(
            "--key", default=os.environ.get("MEZZANOTTE_FIX_KEY", ""), help="if the certificate's file lacks it"
        )
        parser.add_argument("--threads", type=int, default=USUAL_THREADS, help="each has a database connection")

    def handle(self, *args: Any, **options: Any) -> None:
        host, port = options["host"], options["port"]
        if not 0 < port < 65536 or options["threads"] < 1:
            raise CommandError("--port must be from 1 to 65535, and --threads at least 1.")
        if options["key"] and not options["certificate"]:
            raise CommandError("A key needs its certificate. Give --certificate too.")
        tls = tls_context(options["certificate"], options["key"]) if options["certificate"] else None
        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(ValueError, OSError):
            wanted = WANTED_FILES if hard == resource.RLIM_INFINITY else min(WANTED_FILES, hard)
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
        try:
            asyncio.run(self.serve(Gateway(host, port, tls=tls, threads=options["threads"])))
        except OSError as error:
            raise CommandError(f"The gateway cannot listen on {host}:{port}: {error.strerror}") from None

    async def serve(self, gateway: Gateway) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, gateway.stopping.set)
        await gateway.serve()
