"""The real gateway in a thread, so that it shares the test's clock, and clients for it."""

import asyncio
import threading

from tests.factories import code_of, manager_of
from tests.fix.client import FIX44, FixClient
from trading.fix.actions import create_session
from trading.fix.gateway import Gateway
from trading.fix.models import VENUE_COMP_ID


class GatewayThread:
    def __init__(self, **options):
        self.gateway, self.clients = Gateway("127.0.0.1", 0, **options), []
        listening = threading.Event()
        self.thread = threading.Thread(target=lambda: asyncio.run(self._serve(listening)))
        self.thread.start()
        assert listening.wait(20)
        self.port = self.gateway.port

    async def _serve(self, listening):
        self.loop = asyncio.get_running_loop()
        await self.gateway.serve(listening.set)

    def stop(self):
        for client in self.clients:
            client.drop()
        if self.thread.is_alive():
            self.loop.call_soon_threadsafe(self.gateway.stopping.set)
            self.thread.join()

    def client_for(self, session, password, version=FIX44, **options):
        """One that has not logged on. Its `session` is the row."""
        client = FixClient(self.port, session.comp_id, VENUE_COMP_ID, session.username, password, version, **options)
        client.session = session
        self.clients.append(client)
        return client

    def new_client(self, firm, version=FIX44, market="AIM", **terms):
        """Of a new session, with `create_session`'s terms. The access code is the firm's usual one unless given."""
        terms = {"access_code": code_of(firm, market), "market": market} | terms
        return self.client_for(*create_session(firm, actor=manager_of(firm), **terms), version)

    def log_on(self, firm, version=FIX44, market="AIM", **terms):
        client = self.new_client(firm, version, market, **terms)
        client.logon()
        return client
