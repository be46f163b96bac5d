from types import SimpleNamespace

import pytest

from portal.accounts.roles import Role
from tests.factories import api_client, make_instrument, make_member, make_user


class Trader:
    """A member firm's trader, over REST."""

    def __init__(self, isin, market="AIM"):
        self.firm = make_member(market)
        self.user = make_user(Role.TRADER, firm=self.firm)
        self.client, self.isin = api_client(self.user), isin

    def order(self, client_id, side, qty, price=None, **more):
        body = {"client_id": client_id, "isin": self.isin, "side": side, "qty": qty}
        body |= {"type": "limit", "price": price} if price else {"type": "market"}
        return self.send("post", "orders/", body | more)

    def send(self, method, path, body=""):
        return getattr(self.client, method)(f"/api/v1/{path}", body, content_type="application/json")

    def get(self, path):
        return self.client.get(f"/api/v1/{path}").json()


@pytest.fixture
def floor(sequencer):
    """A running venue with one share and two members."""
    instrument = make_instrument()
    return SimpleNamespace(instrument=instrument, ada=Trader(instrument.isin), bea=Trader(instrument.isin))
