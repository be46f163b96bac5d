import pytest

from tests.surveillance.pit import Pit
from trading.demo.past import PastFloor


@pytest.fixture
def open_pit(venue, venue_time):
    with PastFloor() as floor:
        yield lambda market="AIM", **terms: Pit(floor, venue_time, market, **terms)


@pytest.fixture
def pit(open_pit):
    return open_pit()
