"""AIM's placeholder prices: 1,000 a month, and for each side 0.50 and half a basis point, up to 25."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction

from instruments.models import Instrument
from portal.accounts.roles import Role
from portal.billing import charges
from portal.rulebook.markets import Parameter, amend_markets
from settlement.fees import invoicing
from settlement.models import Invoice, Item, Line
from tests.concurrency import at_once
from tests.factories import make_issuer, signed_in
from tests.settlement.house import Office


def lines_of(invoice):
    return [(each["kind"], each["item_count"], each["amount"]) for each in invoice["lines"]]


@pytest.mark.rule("AIM 1300")
def test_a_month_is_invoiced_once_at_each_days_prices_and_corrected_by_credit_note(open_house, client):
    house, biller, issuer = open_house(), Office(Role.MEMBERSHIP_STAFF), make_issuer()
    ada, bea = house.ada, house.bea
    Instrument.objects.update(issuer=issuer.organisation_id)
    house.trade(ada, bea, 1000, "10.00")
    house.trade(ada, bea, 100_000, "10.00")
    house.amend(house.trade(ada, bea, 100, "10.00"))
    house.at("03-31T10:00:00")
    dearer = {"per_contract": "2.00", "basis_points": "1", "most_per_contract": "25.00"}
    last = house.trade(bea, ada, 1000, "10.00")
    fine = {"market": "AIM", "description": "A fine", "rule": "AIM C010", "amount": Decimal(5000)}
    for _ in range(2):
        charges.get().add("fine/1", ada.firm, **fine)
    assert biller.post("invoices/issue/", month="2026-03").status_code == 400
    house.at("04-01T10:00:00")
    assert "Invoice March 2026" in biller.page("/")
    biller.do("invoices/issue/", month="2026-03")
    amend_markets([("AIM", "trading_fees", Parameter("AIM 1300", dearer, date(2026, 3, 31)))])
    assert at_once(invoicing.issue_invoices, invoicing.issue_invoices) == [None, None]
    assert len(client.get("/api/v1/price-list/").json()["results"]) == 6
    assert sorted(Invoice.objects.values_list("number", flat=True)) == [f"INV-2026-0000{each}" for each in (1, 2, 3)]
    office = house.office(ada)
    (invoice,) = office.get("invoices/")["results"]
    assert lines_of(invoice) == [("membership", 0, "1000.00"), ("trading", 3, "29.00"), ("charge", 0, "5000.00")]
    assert (invoice["total"], invoice["due_on"], invoice["has_placeholders"]) == ("6029.00", "2026-05-01", True)
    number, trading = invoice["number"], invoice["lines"][1]["id"]
    assert office.rows(f"invoices/{number}/lines/{trading}/", "side", "fee") == [
        ("buy", "1.00"),
        ("buy", "25.00"),
        ("sell", "3.00"),
    ]
    assert f"/settlement/contracts/{last}/" in office.page(f"/invoices/{number}/lines/{trading}/")
    assert signed_in(office.user).get(f"/invoices/{number}/pdf/").getvalue().startswith(b"%PDF")
    assert signed_in(house.office(bea).user).get(f"/invoices/{number}/").status_code == 404
    listing = Invoice.objects.get(customer=issuer.organisation_id)
    assert list(listing.lines.values_list("kind", "amount")) == [("admission", 5000), ("listing", 500)]
    assert house.instrument.symbol in signed_in(issuer).get(listing.lines.first().get_absolute_url()).text
    assert biller.post("invoices/issue/", month="2026-03").status_code == 400

    house.amend(last)
    house.work()
    assert (
        biller.post(f"invoices/{number}/credit/", line=trading, amount="26.01", reason="Goodwill.").status_code == 400
    )
    biller.do(f"invoices/{number}/credit/", line=trading, reason="Goodwill.")
    assert office.rows("invoices/", "total", "corrects") == [("-26.00", number), ("-3.00", number), ("6029.00", None)]
    assert sorted(Invoice.objects.exclude(corrects=None).values_list("number", flat=True))[-1] == "CN-2026-00003"
    assert "Goodwill." in office.page(f"/invoices/{number}/")
    for model, change in ((Invoice, {"total": 0}), (Line, {"amount": 0}), (Item, {"fee": 0})):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            model.objects.update(**change)


def test_a_missing_rate_holds_back_only_its_own_invoices_and_leaves_no_gap(open_house):
    house, biller = open_house("EXTRAMOT", currency="USD", ems=10**6), Office(Role.MEMBERSHIP_STAFF)
    idle = house.floor.join()
    house.trade(house.ada, house.bea, 500_000, "100")

    def load(day):
        file = SimpleUploadedFile("rates.csv", f"Date,USD,\n{day},1.25,\n".encode())
        assert biller.api.post("/api/v1/rates/load/", {"file": file}).status_code == 200
        house.work()

    house.at("04-01T10:00:00")
    biller.do("invoices/issue/", month="2026-03")
    load("2026-02-26")
    assert list(Invoice.objects.values_list("number", "customer")) == [("INV-2026-00001", idle.firm.pk)]
    assert "USD on 27 Feb 2026 has not been loaded" in biller.page("/invoices/")
    load("2026-02-27")
    # 400,000 euro, at 0.40 and a tenth of a basis point.
    assert list(Item.objects.values_list("value", "fee")) == [(400_000, Decimal("4.40"))] * 2
    assert Invoice.objects.first().number == "INV-2026-00003"


def test_a_withdrawn_charge_leaves_the_next_invoice_or_is_credited_once(open_house):
    house, biller = open_house(), Office(Role.MEMBERSHIP_STAFF)
    for key, amount in (("early", 5000), ("late", 7000)):
        charges.get().add(key, house.ada.firm, market="AIM", description=key, rule="AIM C010", amount=Decimal(amount))
    charges.get().withdraw("early", reason="Annulled.")
    house.at("04-01T10:00:00")
    biller.do("invoices/issue/", month="2026-03")
    invoicing.issue_invoices()
    for _ in range(2):
        charges.get().withdraw("late", reason="Annulled.")
    totals = Invoice.objects.filter(customer=house.ada.firm).order_by("pk").values_list("total", "reason")
    assert list(totals) == [(8000, ""), (-7000, "Annulled.")]
