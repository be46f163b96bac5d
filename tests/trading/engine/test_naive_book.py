"""The engine and a naive book, side by side through a whole day on each market."""

from datetime import datetime
from decimal import Decimal

import pytest

from tests.trading.engine.desk import Desk, refusal
from tests.trading.engine.flow import DAY, VENUES, Flow
from tests.trading.engine.naive import NaiveOrderBook, NaiveProviderBook, number


def naive_book(venue):
    terms = (Decimal(venue.reference), venue.lot, Decimal(venue.tick), {"C"})
    if venue.market == "SEDEX":
        return NaiveProviderBook(*terms, period=venue.terms["rfe_ms"] // 1000)
    return NaiveOrderBook(
        *terms,
        static_limit=Decimal(venue.static),
        dynamic_limit=Decimal(venue.dynamic),
        closes_early=venue.market != "AIM",
        trades_at_close=venue.market == "EXTRAMOT",
    )


@pytest.mark.rule("ExtraMOT 2025", "ExtraMOT 2035", "ExtraMOT 2036", "ExtraMOT 2040", "ExtraMOT 2041", "ExtraMOT 2042")
@pytest.mark.rule("AIM 2023", "AIM 2025", "AIM 2026", "AIM 2030", "AIM 2035", "AIM 2036", "AIM 2040", "AIM 2044")
@pytest.mark.rule("ExtraMOT 2030", "ExtraMOT 2045", "ExtraMOT Sec.204", "SeDeX Sec.222", "SeDeX 2040")
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("name", VENUES)
def test_the_engine_agrees_with_a_naive_book_after_every_line(name, seed):
    venue = VENUES[name]
    desk, naive, trades = Desk("07:00:00", venue.market, **venue.listing), naive_book(venue), []
    desk.play(op="member", member="C", self_match_prevention=True)
    for line in Flow(venue, seed):
        events = desk.play(**line)
        if line["op"] == "clock":
            naive.advance((datetime.fromisoformat(line["at"]) - DAY).seconds)
        elif not refusal(events):
            naive.play(line)
        trades += [(e["buy"], e["sell"], Decimal(e["price"]), e["qty"]) for e in events if e["event"] == "trade"]
        state = desk.state()
        assert (trades, state["phase"]) == (naive.trades, naive.phase), line
        for side, is_buy in (("bids", True), ("asks", False)):
            shown = [(id, number(price), qty) for id, price, qty in state[side]]
            assert shown == [(order.id, order.price, order.shown) for order in naive.side(is_buy)], line
        if naive.phase.endswith("auction"):
            assert (number(state["indicative_price"]), state["indicative_qty"]) == naive.indicative(), line
    assert len(trades) > 50
