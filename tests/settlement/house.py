"""A floor with its back offices and a simulated depository. It starts on Monday 2 March 2026."""

from collections import Counter
from decimal import Decimal
from functools import cache, cached_property
from itertools import count

from lxml import etree

from instruments.demo.applying import file
from portal import clock, registry
from portal.accounts.roles import Role
from portal.outbox.events import publish
from portal.rulebook.markets import get_market
from settlement.balances.verification import verify_balances
from settlement.demo.depository import LACKS_CASH, LACKS_SECURITIES, SimulatedDepository
from settlement.models import Balance, Message, Procedure
from tests.factories import api_client, make_user, signed_in
from tests.support import reference_folder
from trading.contracts.events import AmendmentOrdered

JOBS = ("close_days", "amendments", "coupons", "fails", "issue_invoices", "exchange_messages")
_ids = count()


@cache
def schema_of(version):
    path = reference_folder() / "iso20022" / f"{version}.xsd"
    return etree.XMLSchema(file=str(path)) if path.exists() else None


def check_schema(content):
    root = next(etree.fromstring(content).iter("{*}Document"))
    if schema := schema_of(etree.QName(root).namespace.rpartition(":")[2]):
        schema.assertValid(root)


class Office:
    """One person, over REST and on pages."""

    def __init__(self, role=Role.BACK_OFFICE, firm=None):
        self.firm, self.user = firm, make_user(role, firm=firm)
        self.api = api_client(self.user)

    def post(self, path, **body):
        return self.api.post(f"/api/v1/{path}", body, content_type="application/json")

    def do(self, path, **body):
        response = self.post(path, **body)
        assert response.status_code == 200, response.content
        return response.json()

    def get(self, path):
        response = self.api.get(f"/api/v1/{path}")
        assert response.status_code == 200, response.content
        return response.json()

    def rows(self, path, *names):
        return [tuple(row[name] for name in names) for row in self.get(path)["results"]]

    def balances(self, *names, query=""):
        return self.rows(f"settlement/balances/?{query}", *names)[::-1]

    def on(self, subject, action, **body):
        """An action on a balance, or a step of a procedure."""
        where = f"balances/{subject.pk}" if isinstance(subject, Balance) else f"procedures/{subject.case.reference}"
        return self.post(f"settlement/{where}/{action}/", **body)

    def take(self, subject, action, **body):
        response = self.on(subject, action, **body)
        assert response.status_code == 200, response.content
        reference = response.json().get("case")
        return reference and Procedure.objects.filter(case__reference=reference).first()

    def page(self, url):
        response = signed_in(self.user).get(url, follow=True)
        assert response.status_code == 200, url
        return " ".join(response.text.split())


class House:
    def __init__(self, floor, folder):
        self.floor, self.instrument, self.ada, self.bea = floor, floor.instrument, floor.ada, floor.bea
        # For a firm's name: what it can deliver in all, or that it cannot pay.
        self.holds, self.cannot_pay = {}, set()
        self.depository = SimulatedDepository(folder, self._holdings)
        self.office = cache(lambda trader: Office(firm=trader.firm))

    @cached_property
    def staff(self):
        return Office(Role.SUPERVISION_STAFF)

    def _holdings(self, held, today):
        if held.qty and held.deliverer in self.holds:
            return max(self.holds[held.deliverer] - held.settled_qty, 0), LACKS_SECURITIES
        return 0, LACKS_CASH if held.receiver in self.cannot_pay else ""

    def lacks(self, *traders, holds=0):
        self.holds |= {each.firm.name: holds for each in traders}

    def trade(self, buyer, seller, qty, price, **terms):
        """Gives the trade's number."""
        seller.order(f"s{next(_ids)}", "sell", qty, price, **terms)
        answer = buyer.order(f"b{next(_ids)}", "buy", qty, price).json()
        assert answer.get("filled_qty") == qty, answer
        return buyer.trades("id")[-1][0]

    def work(self, *, answers=True):
        """The jobs, and the depository, until neither has more to say."""
        while True:
            for name in JOBS:
                registry.jobs[name]()
            if not answers or not self.depository.work(clock.today()):
                return

    def at(self, moment, **options):
        self.floor.clock(moment if moment.startswith("20") and "T" in moment else f"2026-{moment}")
        self.work(**options)

    def close(self, **options):
        self.at(f"{clock.today()}T21:00:00", **options)

    def next_morning(self):
        self.at(f"{get_market(self.floor.market).calendar.add(clock.today(), 1)}T10:00:00")

    def amend(self, trade, price=None):
        """As the sequencer is told of it. Settlement takes one at any time, as after a knock-out."""
        publish([AmendmentOrdered(trade, price and Decimal(price), "AIM 6021", "A mistake.")], actor=self.staff.user)
        self.floor.catch_up()

    def balance(self, receiver, deliverer, kind="contracts"):
        found = Balance.objects.filter(kind=kind, buyer=receiver.firm, seller=deliverer.firm)
        return found.latest("pk")

    def positions(self):
        """What the depository has moved, by firm, from its confirmations alone."""
        found = Counter()
        for balance in Balance.objects.all():
            for firm, sign in ((balance.buyer_id, 1), (balance.seller_id, -1)):
                found[firm, "securities"] += sign * balance.settled_qty
                found[firm, "cash"] -= sign * balance.settled_amount
        return found

    def position(self, trader):
        found = self.positions()
        return found[trader.firm.pk, "securities"], Decimal(found[trader.firm.pk, "cash"])

    def check_books(self):
        assert verify_balances().problems == []
        for content in Message.objects.exclude(status__in=["set_aside", "dismissed"]).values_list("content", flat=True):
            check_schema(bytes(content))


def state_of(procedure):
    procedure.case.refresh_from_db()
    return procedure.case.state


def statuses(balance):
    return list(balance.instructions.values_list("status", "qty", "amount"))


def reason(response, rule):
    assert (response.status_code, response.json().get("rule")) == (422, rule), response.content
    return response.json()["reason"]


def filed(instrument, kind, **answers):
    file(instrument, kind, make_user(Role.LISTING_STAFF), **answers)
