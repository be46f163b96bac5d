import pytest

from portal.accounts.roles import Role
from tests.factories import make_user
from tests.trading.conftest import open_floor  # noqa: F401


@pytest.fixture
def staff(venue):
    return make_user(Role.MEMBERSHIP_STAFF)
