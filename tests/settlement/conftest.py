import pytest

from tests.settlement.house import House


@pytest.fixture
def open_house(open_floor, settings, tmp_path):
    """Afterwards the balances must equal their contracts, and each message that was written must fit ISO's schema."""
    settings.EXCHANGE_DIR, houses = tmp_path / "exchange", []

    def open_one(market="AIM", **terms):
        houses.append(House(open_floor(market, **terms), settings.EXCHANGE_DIR))
        return houses[-1]

    yield open_one
    for house in houses:
        house.check_books()
