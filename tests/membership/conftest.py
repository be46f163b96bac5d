import pytest

from portal.accounts.roles import Role
from tests.factories import make_user


@pytest.fixture
def staff(venue):
    return make_user(Role.MEMBERSHIP_STAFF)
