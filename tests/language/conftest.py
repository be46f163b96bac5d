import pytest
from django.utils import translation


@pytest.fixture(autouse=True)
def english_afterwards():
    """The test client leaves its last request's language active."""
    yield
    translation.deactivate()
