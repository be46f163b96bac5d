import pytest

from tests.trading.floor import Floor
from trading.sequencer.verification import verify_journal


@pytest.fixture
def floor(sequencer):
    """A running venue with one share and two members."""
    return Floor()


@pytest.fixture
def open_floor(sequencer, venue_time):
    """Opens a floor on any market. Afterwards, its journal must replay to the same books and tables."""
    yield lambda market="AIM", **terms: Floor(market, venue_time, **terms)
    sequencer.stop()
    assert verify_journal().problems == []
