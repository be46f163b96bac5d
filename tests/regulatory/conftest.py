import pytest

from tests.regulatory.office import Supervision
from trading.regulatory.transactions.verification import verify_reports


@pytest.fixture
def staff(open_floor):
    yield Supervision()
    assert verify_reports().problems == []
