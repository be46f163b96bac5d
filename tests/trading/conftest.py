import pytest

from tests.trading.floor import Floor


@pytest.fixture
def floor(sequencer):
    """A running venue with one share and two members."""
    return Floor()
