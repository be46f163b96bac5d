import pytest

from tests.instruments.office import Office


@pytest.fixture
def sedex(venue):
    return Office("SEDEX")


@pytest.fixture
def extramot(venue):
    return Office("EXTRAMOT")


@pytest.fixture
def aim(venue):
    return Office("AIM")
