"""Two members and an instrument on the real sequencer, driven without a queue, and the staff who watch them."""

from functools import cached_property

from msgspec.structs import replace

from portal.accounts.roles import Role
from tests.factories import make_instrument, make_member, make_user
from tests.membership.desk import Desk
from trading.demo.past import limit_order
from trading.engine.commands import CancelOrder, ModifyOrder
from trading.engine.events import Accepted
from trading.surveillance.detectors.job import catch_up
from trading.surveillance.models import Alert
from trading.units import to_units


class Pit:
    """The instrument is a share at 10.00 with an EMS of 1,000, a bond at 100 with 25,000, or a certificate."""

    def __init__(self, floor, time, market, **terms):
        self.floor, self.time, self.market, self.day = floor, time, market, "2026-03-02"
        self.ada, self.bea = (make_user(Role.TRADER, firm=firm) for firm in [make_member(market), make_member(market)])
        self.terms = ({"liquidity_provider": self.bea.organisation.firm} if market == "SEDEX" else {}) | terms
        self.instrument = self.list()

    @cached_property
    def staff(self):
        return Desk(None, make_user(Role.SUPERVISION_STAFF))

    def list(self, **terms):
        self.instrument = make_instrument(market=self.market, **self.terms | terms)
        self.floor.catch_up()
        return self.instrument

    def at(self, moment):
        self.day, _, time = (moment if "T" in moment else f"{self.day}T{moment}").partition("T")
        self.time.set(f"{self.day}T{time}")
        self.floor.catch_up()

    def order(self, trader, side, qty, price, client=None, **terms):
        origin = {} if client is None else {"capacity": "client", "client_code": client or None}
        command = replace(limit_order(self.instrument, trader, side, qty, price, **origin), **terms)
        return next(each.id for each in self.floor.send([(trader, command)])[0] if isinstance(each, Accepted))

    def trade(self, buyer, seller, qty, price, clients=(None, None)):
        """The buyer comes second."""
        self.order(seller, "sell", qty, price, clients[1])
        self.order(buyer, "buy", qty, price, clients[0])

    def cancel(self, trader, *orders):
        self.floor.send([(trader, CancelOrder(order, str(trader.organisation_id))) for order in orders])

    def change(self, trader, order, *prices):
        member = str(trader.organisation_id)
        self.floor.send([(trader, ModifyOrder(order, member, price=to_units(price))) for price in prices])

    def alerts(self, detector):
        """Those of the present instrument, once the detectors have read everything."""
        catch_up()
        return list(Alert.objects.filter(detector=detector, instrument=self.instrument).order_by("pk"))

    def wash(self, clients=(None, None)):
        """Gives the alert that three contracts of Ada's with herself raise."""
        for _ in range(3):
            self.trade(self.ada, self.ada, self.instrument.ems, self.instrument.admission_price, clients)
        (alert,) = self.alerts("wash")
        return alert

    def inquire(self, alert):
        return self.staff.add(f"/surveillance/alerts/{alert.pk}/inquiry/", grounds="Suspicious grounds.")["case"]

    def ask(self, kind="information", **body):
        usual = {"market": self.market, "party": self.ada.organisation_id, "subject": "Your orders", "text": "Explain."}
        visit = {} if kind == "information" else {"at": "2026-03-05T11:00:00", "place": "Milano"}
        return self.staff.post(f"/verifications/{kind}/", **usual | visit | body)


def firms_of(alert):
    return {firm.pk for firm in alert.firms.all()}
