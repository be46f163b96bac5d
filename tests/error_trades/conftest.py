from tests.settlement.conftest import open_house  # noqa: F401
