import pytest

from tests.fix.echo import Echo, Echoes
from tests.fix.gateways import GatewayThread
from trading.fix import opening


@pytest.fixture
def gateway(committed_venue):
    """Name it after `sequencer` or `open_floor`, so that it stops first."""
    thread = GatewayThread()
    yield thread
    thread.stop()


@pytest.fixture
def echoes(monkeypatch):
    """Puts `Echo` in the place of every session's application."""
    echoes = Echoes()
    monkeypatch.setattr(opening, "application_for", lambda session: Echo(session, echoes))
    return echoes
