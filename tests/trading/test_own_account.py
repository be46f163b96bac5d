"""Whose account a specialist quotes for."""

from decimal import Decimal

import pytest

from instruments.providers.due import follow_due_dates
from membership.models import TraderProfile
from tests.factories import make_instrument, make_issuer, register_code
from tests.instruments.office import done
from tests.membership.desk import Desk
from tests.trading.floor import refusal
from trading.liquidity.actions import place_quotes
from trading.models import Order


def bid(trader, client_id, price, **more):
    return trader.enter("quotes/", client_id, bid=price, bid_qty=1000, **more)


def serve_clients(trader):
    register_code(trader.firm, 7, "client")
    TraderProfile.objects.update_or_create(user=trader.user, defaults={"capacity": "client", "client_code": 7})


def last_capacity():
    return Order.objects.values_list("capacity", "client_code").latest("pk")


@pytest.mark.rule("AIM 4001")
def test_a_specialist_quotes_for_its_own_account_whatever_its_traders_defaults(open_floor):
    floor = open_floor()
    bea, other = floor.bea, make_instrument()
    floor.appoint(bea, "specialist")
    floor.appoint(bea, "market_maker", other)
    serve_clients(bea)
    for capacity in ("client", "matched_principal"):
        assert refusal(bid(bea, capacity, "9.90", capacity=capacity)) == "AIM 4001"
    assert bid(bea, "usual", "9.90").status_code == 201
    assert last_capacity() == ("own_account", None)
    bea.order("order", "buy", 100, "9.80")
    assert last_capacity() == ("client", 7)

    side = {"bid": Decimal("9.80"), "bid_qty": 1000}
    quotes = [
        side | {"client_id": "a", "instrument": other},
        side | {"client_id": "b", "instrument": floor.instrument},
        side | {"client_id": "c", "instrument": floor.instrument, "origin": {"capacity": "client"}},
    ]
    free, bound, refused = place_quotes(quotes, actor=bea.user)
    assert (free.order.capacity, bound.order.capacity, refused.rule) == ("client", "own_account", "AIM 4001")


@pytest.mark.rule("ExtraMOT 4003")
def test_only_a_specialist_that_the_issuer_entrusted_quotes_for_a_client(open_floor):
    issuer = make_issuer()
    floor = open_floor("EXTRAMOT", issuer_id=issuer.organisation_id)
    ada, bea, asked = floor.ada, floor.bea, {"instruments": floor.instrument.isin, "role": "specialist"}
    own = done(Desk(ada.firm).post("/providers/new/", **asked, day="2026-03-03", undertakes=True))
    entrusted = done(Desk(None, issuer).post("/providers/new/", **asked, day="2026-03-03", firm=bea.firm.lei))
    done(Desk(bea.firm).step(entrusted, "agree"))
    for case in (own, entrusted):
        done(floor.control.step(case, "appoint"))
    listed = {"issuer_id": issuer.organisation_id, "applicant_id": issuer.organisation_id, "specialist": ada.firm}
    admitted = make_instrument(market="EXTRAMOT", **listed)
    floor.clock("2026-03-03T10:00:00")
    follow_due_dates()
    floor.catch_up()
    for trader in (ada, bea):
        serve_clients(trader)
    assert refusal(bid(ada, "a", "99", capacity="client")) == "ExtraMOT 4003"
    assert bid(bea, "b", "99").status_code == 201
    assert last_capacity() == ("client", 7)
    assert bid(ada, "c", "99", isin=admitted.isin, capacity="client").status_code == 201
