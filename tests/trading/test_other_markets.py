"""Publication, orders and market control, on each market that has them under its own articles."""

from datetime import date

import pytest
from django.test import Client

from portal.accounts.roles import Role
from portal.notices.models import Notice
from portal.rulebook.markets import Parameter, amend_markets
from tests.coverage.marks import CITED_AS, on_markets
from tests.factories import make_instrument, make_member, make_user, register_code, signed_in
from tests.instruments.office import done, said
from tests.membership.desk import Desk
from tests.trading.floor import fields, refusal
from tests.trading.test_control import step
from tests.trading.test_publication import public

# The provider's or specialist's bid and ask, and a price between them.
PRICES = {
    "AIM": ("9.90", "10.10", "10.00"),
    "EXTRAMOT": ("99.50", "100.50", "100.00"),
    "SEDEX": ("1.00", "1.02", "1.01"),
}
NO_WAIT = {"SEDEX": {"request_period_ms": 0}}


@on_markets(AIM="3010 3012 3030 3032", EXTRAMOT="3010 3020")
def test_members_and_the_public_see_each_auctions_price(open_floor, venue_time, market):
    venue_time.set("2026-03-02T08:30:00")
    floor, (bid, _ask, price) = open_floor(market), PRICES[market]
    for at, phase in (("08:30:00", "opening_auction"), ("17:31:00", "closing_auction")):
        floor.clock(at)
        floor.ada.order(f"b{at}", "buy", 2000, price), floor.bea.order(f"s{at}", "sell", 2000, price)
        floor.ada.order(f"low{at}", "buy", 1000, bid)
        names, seen = ("phase", "indicative_price", "indicative_qty"), public(floor, "book")
        assert floor.book(*names) == fields(seen, *names) == (phase, price, 2000)
        assert (seen["asks"], seen["bid_orders"][0]) == ([[price, 2000, 1]], [price, 2000, None])


@on_markets(
    AIM="2020 3000 3011 3020 3021 3033",
    SEDEX="2020 3002 3020 3021 3030 3031",
    EXTRAMOT="2020 3000 3011 3012 3013 3021 3022",
)
def test_members_see_the_book_and_the_public_its_trades_with_no_party(open_floor, market):
    floor, (bid, ask, price) = open_floor(market, **NO_WAIT.get(market, {})), PRICES[market]
    ada, bea = floor.ada, floor.bea
    deferral = Parameter("A Notice", {"minutes": 60, "least_value": 1}, date(2026, 3, 3))
    amend_markets([(market, "deferred_publication", deferral)])
    floor.clock("2026-03-03T10:00:00")
    if market != "SEDEX":
        floor.appoint(bea, "specialist")
    bea.quote("q", bid, ask, 5000)
    register_code(ada.firm, 7, "client")
    order = ada.order("b", "buy", 1000, ask, capacity="client", client_code=7)
    assert fields(order, "capacity", "client_code", "algorithmic", "direct_access") == ("client", 7, False, False)
    ada.order("rests", "buy", 1000, bid)
    # A SeDeX provider's quotes are anonymous, and a specialist's are not.
    name = None if market == "SEDEX" else bea.firm.name
    assert floor.book("bid_orders", "last_price", "volume") == ([[bid, 5000, name], [bid, 1000, None]], ask, 1000)
    assert (ada.trades("price", "qty"), ada.find("rests")["status"]) == ([(ask, 1000)], "open")
    cross = {"side": "buy", "counterparty": ada.firm.lei, "qty": 2000, "price": price, "client_code": 7}
    assert ada.enter("negotiated-trades/", "x", **cross, capacity="client").status_code == 201
    seen, tape = public(floor, "book"), public(floor, "trades")["results"]
    assert (seen["bids"], seen["volume"], [fields(each, "price", "qty") for each in tape]) == (
        [[bid, 6000, 2]],
        1000,
        [(ask, 1000)],
    )
    assert [firm for firm in (ada.firm, bea.firm) if firm.name in str((seen, tape)) or firm.lei in str(tape)] == []
    floor.clock("2026-03-03T11:00:00")
    assert sorted(each["qty"] for each in public(floor, "trades")["results"]) == [1000, 2000]


CONTROL = "6010 6013 Sec.600.3 6040 Sec.660.2 Sec.660.5"


@on_markets(AIM=f"1520 {CONTROL}", SEDEX=f"Sec.230.2 {CONTROL}", EXTRAMOT=CONTROL)
def test_measures_on_a_whole_market_are_taken_and_announced(open_floor, market):
    floor, name, (bid, ask, _price) = open_floor(market), CITED_AS[market], PRICES[market]
    whole = {"instruments": "", "market": market}
    floor.bea.quote("q", bid, ask)
    number = floor.ada.order("a", "buy", 1000, bid).json()["id"]
    case = done(floor.control.post(f"/orders/{number}/query/", reason="Why?"))["case"]
    assert refusal(step(floor.control.client, case, "cancel")) == f"{name} 6013"
    floor.clock("10:05:00")
    done(step(floor.control.client, case, "cancel"))
    done(floor.measure("limits", order_limit="0.1", **whole))
    assert (floor.ada.find("a")["end_cause"], floor.ada.order("b", "buy", 1000, bid).status_code) == ("removed", 422)
    done(floor.measure("conditions", conditions="stressed", **whole))
    assert floor.book("conditions") == ("stressed",)
    done(floor.measure("end-conditions", conditions="stressed", **whole))
    done(floor.measure("suspend", **whole, reason="A technical breakdown."))
    assert (floor.book("phase"), "A technical breakdown." in Client().get("/announcements/").text) == (
        ("suspended",),
        True,
    )
    done(floor.measure("resume", method="cancel_only", **whole))
    assert refusal(floor.ada.order("c", "buy", 1000, bid)) == f"{name} Sec.660.5"
    floor.clock("10:10:00")
    done(floor.measure("prolong", minutes=20, **whole))
    assert floor.book("phase", "conditions", "phase_ends_at") == ("continuous", None, "2026-03-02T17:50:00+01:00")
    done(floor.measure("close", **whole))
    assert (floor.book("phase"), Notice.objects.first().rule) == (("closed",), f"{name} Sec.660.2")


@pytest.mark.rule("SeDeX 6010.3", "SeDeX 2028")
def test_a_new_base_lets_a_provider_back_after_its_underlying_has_jumped(open_floor):
    floor = open_floor("SEDEX")
    quote = floor.bea.quote("q", "1.00", "1.02").json()
    assert refusal(floor.measure("prices", static_price="3")) == "SeDeX 6010.3"
    floor.bea.send("delete", f"orders/{quote['bid']['id']}/")
    assert refusal(floor.bea.quote("far", "2.99", "3.01")) == "SeDeX 2028"
    assert refusal(floor.measure("prices", dynamic_price="3")) == "SeDeX 6010.3"
    done(floor.measure("prices", static_price="3"))
    assert floor.book("lowest_price", "highest_price") == ("1.50", "4.50")
    assert floor.bea.quote("back", "2.99", "3.01").status_code == 201
    assert floor.book("phase", "valuation_price") == ("continuous", "3.00")


@pytest.mark.rule("AIM 6012.1", "AIM 6012.2", "AIM Sec.660.3")
def test_a_measures_page_shows_three_months_of_its_instruments_and_who_has_broken_down(open_floor, sequencer):
    floor = open_floor()

    def shown():
        return signed_in(floor.control.user).get("/control/suspend/", {"instruments": floor.instrument.symbol}).text

    assert "last three months: no day has closed." in shown()
    for day, qty, price in (("02", 100, "10.40"), ("03", 200, "10.00"), ("05", 300, "10.25")):
        floor.clock(f"2026-03-{day}T11:00:00")
        floor.ada.order(f"b{day}", "buy", qty, price), floor.bea.order(f"s{day}", "sell", qty, price)
    floor.clock("2026-03-06T10:00:00")
    assert "volume of 600, traded on 3 of 4 days" in shown()
    assert "from 10.00 to 10.40, and changed by -1.44% in all" in shown()
    assert "breakdown" not in shown()
    floor.join()
    Desk(floor.ada.firm).add("breakdowns/", details="Our line is down.")
    assert all(words in shown() for words in ("report a breakdown: 1 of 3.", "They made 50.0% of"))
    sequencer.stop()
    floor.time.set("2026-06-03T00:00:01")
    assert "a volume of 500" in shown()


@on_markets(AIM="6011.5", SEDEX="6011.5", EXTRAMOT="6011.5")
def test_a_complaint_reaches_supervision_and_no_other_firm(venue, market):
    firm, supervisor = make_member(market), Desk(None, make_user(Role.SUPERVISION_STAFF))
    trader, other = (Desk(each, make_user(Role.TRADER, firm=each)) for each in (firm, make_member(market)))
    instrument = make_instrument(market=market, **{"liquidity_provider": other.firm} if market == "SEDEX" else {})
    complaint = {"instruments": instrument.symbol, "at": "2026-03-02T09:30:00", "details": "Bids came and went."}
    assert (
        refusal(trader.post("/complaints/new/", **complaint | {"instruments": "", "market": "MOT"})) == "ExtraMOT 1000"
    )
    assert "not come yet" in said(trader.post("/complaints/new/", **complaint | {"at": "2026-03-02T10:00:01"}))
    case = done(trader.post("/complaints/new/", **complaint))
    assert case["case"] in signed_in(supervisor.user).get("/").text
    assert "Bids came and went." in signed_in(supervisor.user).get(case["url"]).text
    assert (other.step(case, "withdraw").status_code, trader.step(case, "answer", "Mine.").status_code) == (404, 403)
    assert supervisor.step(case, "answer", "We have looked at the book.").json()["state"] == "answered"
    assert "We have looked at the book." in signed_in(trader.user).get(case["url"]).text
