"""An issuer, listing staff and an approver at their REST routes, and the rows that they send."""

import json
from functools import cached_property

from django.core.files.uploadedfile import SimpleUploadedFile

from instruments.demo import applying as issuing
from instruments.listing.carrying_out import carry_out_listings
from instruments.models import Instrument, Issuer, Listing
from portal import registry
from portal.accounts.roles import Role
from tests.factories import make_instrument, make_issuer, make_member, make_user, new_isin
from tests.membership.desk import Desk

USUAL_ROWS = {
    "SEDEX": {"Class": "leverage_a", "Price": "1.5", "Parity": "0.01", "Underlying": "An index"}
    | {"Kind of underlying": "index", "Maturity": "2027-06-18"},
    "EXTRAMOT": {"Price": "100", "Maturity": "2031-06-16"},
    "MOT": {"Price": "100", "Maturity": "2031-06-16"},
    "AIM": {"Price": "10"},
    "ETFPLUS": {"Price": "20"},
}
JOBS = ("listings", "instrument_events", "lapsed_applications", "delistings", "instrument_reviews", "takeovers")


def run_jobs():
    for name in JOBS:
        registry.jobs[name]()


def said(response):
    """All the words of a refusal for bad input."""
    assert response.status_code == 400, response.content
    return json.dumps(response.json(), ensure_ascii=False)


def done(response):
    assert response.status_code == 200, response.content
    return response.json()


class Office:
    def __init__(self, market="SEDEX", **issuer):
        self.market, self.particulars = market, issuer
        self.staff, self.approver = (Desk(None, make_user(role)) for role in (Role.LISTING_STAFF, Role.APPROVER))

    @cached_property
    def issuer(self):
        person = make_issuer(**self.particulars)
        return Desk(Issuer.objects.get(pk=person.organisation_id), person)

    @cached_property
    def provider(self):
        return Desk(make_member(self.market))

    def row(self, **cells):
        """A column's name is given with underscores for its spaces."""
        own = {name.replace("_", " "): cell for name, cell in cells.items()}
        return {"ISIN": new_isin(), "Name": "Fictional security"} | USUAL_ROWS[self.market] | own

    def draft(self, *rows, **answers):
        answers = {"provider": self.provider.firm.pk} | answers
        return issuing.draft(self.market, rows or [self.row()], self.issuer.user, **answers)

    def read(self, listing, desk=None):
        return (desk or self.staff).get(f"/cases/{listing.case}/listing/")

    def unmet(self, listing):
        """The article of each condition that fails, other than a consent that is yet to be asked for."""
        found = self.read(listing)["conditions"]
        return {each["name"]: each["rule"] for each in found if each["problem"] and "signed" not in each["problem"]}

    def act(self, desk, listing, page, **body):
        return desk.post(f"/cases/{listing.case}/listing/{page}/", **body)

    def step(self, desk, listing, name, note="A reason."):
        return desk.step({"case": listing.case}, name, note)

    def sign(self, listing, desk=None, **more):
        desk = desk or self.issuer
        text_hash = self.read(listing, desk)["to_sign"]["text_hash"]
        return self.act(
            desk, listing, "sign", signs_as="legal_representative", is_signed=True, text_hash=text_hash, **more
        )

    def under_review(self, listing=None):
        listing = listing or self.draft()
        done(self.sign(listing))
        return issuing.review(listing, self.staff.user)

    def propose(self, listing, **body):
        return self.act(self.staff, listing, "propose", **{"reasons": "It is in order."} | body)

    def approve(self, listing):
        done(self.act(self.approver, listing, "approve"))
        carry_out_listings()
        return Instrument.objects.filter(isin__in=listing.rows.values("isin")).order_by("pk")

    def admit(self, listing, **decision):
        return self.approve(issuing.propose(listing, self.staff.user, **decision))

    def upload(self, content, name="list.csv", **fields):
        """Staff send a file, or rows."""
        content = content if isinstance(content, bytes) else issuing.as_file("list", content).content
        form = {"market": self.market, "file": SimpleUploadedFile(name, content)} | fields
        return self.staff.client.post("/api/v1/listings/upload/", form)

    def load(self, content, name="list.csv", **fields):
        return Listing.objects.get(case__reference=done(self.upload(content, name, **fields))["case"])

    def instrument(self, **terms):
        """One of the issuer's that already trades."""
        provider = {"liquidity_provider": self.provider.firm} if self.market == "SEDEX" else {}
        return make_instrument(market=self.market, issuer=self.issuer.firm, **provider | terms)

    def about(self, desk, instrument, page, **body):
        response = desk.post(f"/instruments/{instrument.isin}/{page}/", **body)
        instrument.refresh_from_db()
        return response
