"""A person at the REST routes of one firm, and the bodies that they send."""

from copy import copy

from membership.customers.actions import invite_trader
from membership.models import Customer
from portal.accounts.actions import accept_invitation
from portal.accounts.models import Invitation
from portal.accounts.roles import Role
from tests.factories import api_client, make_user, manager_of, new_lei

DIRECT = {"route": "direct", "bic": "TESTITM0", "account": "1", "is_attested": True}
LIMITS = {"most_qty": 1000, "most_value": 9000, "most_distance": "2", "most_per_second": 50}


class Desk:
    """With no user, the firm's own administrator."""

    def __init__(self, firm, user=None):
        self.firm, self.user = firm, user or manager_of(firm)
        self.client = api_client(self.user)

    def send(self, method, path, /, **body):
        url = f"/api/v1{path}" if path.startswith("/") else f"/api/v1/firms/{self.firm.pk}/{path}"
        return getattr(self.client, method)(url, body, content_type="application/json")

    def post(self, path, **body):
        return self.send("post", path, **body)

    def add(self, path, **body):
        response = self.post(path, **body)
        assert response.status_code in (200, 201), response.content
        return response.json()

    def get(self, path):
        return self.client.get(
            f"/api/v1{path}" if path.startswith("/") else f"/api/v1/firms/{self.firm.pk}/{path}"
        ).json()

    def rows(self, path, *names):
        rows = self.get(path)["results"]
        return [tuple(row[name] for name in names) for row in rows] if names else rows

    def step(self, record, name, note=""):
        return self.post(f"/cases/{record['case']}/steps/{name}/", note=note)


def staff_desk(firm, role=Role.MEMBERSHIP_STAFF):
    return Desk(firm, make_user(role))


def person(post, name="A Person", **more):
    return {
        "post": post,
        "name": name,
        "email": f"{name.split()[0].lower()}@test.example",
        "phone": "02 1234567",
    } | more


def listed(user, access_code, **more):
    return {"access_code": access_code, "name": user.name, "email": user.email, "phone": "+39 02 1234567"} | more


def access(kind="dma", market="AIM", **more):
    customer = {"customer_name": "A Fictional Fund", "customer_lei": new_lei(), "is_suitable": True}
    contact = {"contact_name": "A Contact", "contact_email": "contact@test.example", "contact_phone": "02 1234567"}
    sponsored = {"conformance_on": "2026-02-20", "can_be_stopped": True} if kind == "sponsored" else {}
    return {"kind": kind, "market": market} | customer | contact | sponsored | LIMITS | more


def problems(response):
    assert response.status_code == 400, response.content
    return response.json()["fields"]


def name_agent(firm, **scope):
    signer = make_user()
    declaration = DIRECT | {
        "route": "indirect",
        "agent_name": "An Agent",
        "agent_email": signer.email,
        "may_be_suspended": True,
    }
    filed = Desk(firm).add("settlement/", **declaration | scope)
    accept_invitation(Invitation.objects.get(email=signer.email), actor=signer)
    return Desk(firm, signer), filed


def connect(sponsor, kind="sponsored", **terms):
    """A customer of one of the floor's firms, which sends orders as a trader does."""
    desk, trader = Desk(sponsor.firm), copy(sponsor)
    trader.user, trader.access = make_user(), desk.add("direct-access/", **access(kind, sponsor.market, **terms))
    if kind == "sponsored":
        desk.add("cancel-list/", **listed(trader.user, trader.access["access_code"]))
        assert staff_desk(sponsor.firm).step(trader.access, "approve").status_code == 200
    trader.customer = Customer.objects.get(pk=trader.access["customer"])
    accept_invitation(invite_trader(trader.customer, email=trader.user.email, actor=desk.user), actor=trader.user)
    trader.client = api_client(trader.user)
    return trader
