"""Members and an instrument on a running venue, driven over REST."""

from functools import cached_property

from instruments.models import Appointment
from instruments.providers.due import follow_due_dates
from membership.models import ResponderAuthorisation
from portal import clock
from portal.accounts.roles import Role
from tests.factories import (
    add_liquidity_code,
    api_client,
    code_of,
    make_instrument,
    make_member,
    make_user,
    put_in_force,
)
from tests.membership.desk import Desk
from tests.support import eventually


class Trader:
    def __init__(self, isin, market="AIM", firm=None):
        self.firm, self.market = firm or make_member(market), market
        self.code, self.liquidity_code = code_of(self.firm, market), add_liquidity_code(self.firm, market)
        self.user = make_user(Role.TRADER, firm=self.firm)
        self.client, self.isin = api_client(self.user), isin

    @cached_property
    def manager(self):
        return self.firm.people.get(grants__role=Role.APPLICANT)

    def become_responder(self):
        put_in_force(ResponderAuthorisation, self.firm, market=self.market)
        return self

    def order(self, client_id, side, qty, price=None, **more):
        body = {"side": side, "qty": qty} | ({"type": "limit", "price": price} if price else {"type": "market"})
        return self.enter("orders/", client_id, **body | more)

    def quote(self, client_id, bid=None, ask=None, qty=1000):
        return self.enter("quotes/", client_id, bid=bid, bid_qty=bid and qty, ask=ask, ask_qty=ask and qty)

    def enter(self, path, client_id, **body):
        return self.send("post", path, {"client_id": client_id, "isin": self.isin} | body)

    def send(self, method, path, body=""):
        return getattr(self.client, method)(f"/api/v1/{path}", body, content_type="application/json")

    def get(self, path):
        return self.client.get(f"/api/v1/{path}").json()

    def find(self, client_id):
        (order,) = self.get(f"orders/?client_id={client_id}")["results"]
        return order

    def trades(self, *names):
        return [fields(trade, *names) for trade in reversed(self.get("trades/")["results"])]


class Floor:
    """On SeDeX, Bea is the liquidity provider."""

    def __init__(self, market="AIM", time=None, **terms):
        self.market, self.time = market, time
        self.ada, self.bea = (Trader(None, market, firm) for firm in [make_member(market), make_member(market)])
        provider = {"liquidity_provider": self.bea.firm} if market == "SEDEX" else {}
        self.instrument = make_instrument(market=market, **provider | terms)
        self.ada.isin = self.bea.isin = self.instrument.isin
        self.catch_up()

    def join(self):
        return Trader(self.instrument.isin, self.market)

    def catch_up(self):
        """Timers and decisions go before any member's command, so one that is refused waits for them."""
        body = {"access_code": "NONE"}
        # Months of timers can take longer than a command stays fresh.
        eventually(lambda: self.ada.send("post", "orders/mass-cancel/", body).status_code == 422, "the engine")

    def clock(self, at):
        self.time.set(at if "T" in at else f"2026-03-02T{at}")
        self.catch_up()

    @cached_property
    def control(self):
        return Desk(None, make_user(Role.SUPERVISION_STAFF))

    def measure(self, name, **body):
        response = self.control.post(
            f"/control/{name}/", **{"instruments": self.instrument.isin, "reason": "A test."} | body
        )
        self.catch_up()
        return response

    def appoint(self, trader, role, instrument=None):
        """As if it had been asked for and granted before today."""
        instrument = instrument or self.instrument
        Appointment.objects.create(instrument=instrument, firm=trader.firm, role=role, starts_on=clock.today())
        follow_due_dates()
        self.catch_up()

    def book(self, *names):
        return fields(self.ada.get(f"instruments/{self.instrument.isin}/book/"), *names)


def fields(record, *names):
    record = record.json() if hasattr(record, "json") else record
    return tuple(record[name] for name in names)


def refusal(response):
    assert response.status_code == 422, response.content
    assert set(response.json()) == {"rule", "reason"}
    return response.json()["rule"]
