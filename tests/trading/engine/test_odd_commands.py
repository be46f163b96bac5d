"""No command, however odd, raises. A refused one changes nothing, and names an article in a whole sentence."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portal.rulebook.calendars import to_microseconds
from tests.support import rome
from tests.trading.engine.desk import Desk
from trading import articles, engine
from trading.engine import commands as c
from trading.engine import snapshot
from trading.engine.events import Rejected
from trading.engine.order_checks import check_order, is_plain_limit_order
from trading.engine.permissions import check_entry
from trading.refusals import SENTENCES, violation
from trading.scenarios.output import SECOND
from trading.sequencer import member_decisions

MOMENTS = ["07:45:00", "08:30:00", "10:00:00", "17:32:00", "17:38:00"]
PRICES = {"AIM": "10", "EXTRAMOT": "100", "MOT": "100", "ETFPLUS": "20", "SEDEX": "1"}


def odd_commands(price):
    def mostly(usual, odd):
        return st.integers(0, 7).flatmap(lambda roll: st.sampled_from(usual) if roll else odd)

    huge = st.integers() | st.sampled_from([0, -1, 1, 1 << 60, 10**40])
    live, fresh = (
        st.sampled_from(["b", "s", "q", f"q{SECOND}", "r", "a", "x", "n1", "n2", "gone"]),
        st.sampled_from(["n1", "n2", "n3", "n4", "b"]),
    )
    qty = mostly([1000, 4000, 200_000], huge)
    units = mostly([price, price * 101 // 100, price * 99 // 100, price * 112 // 100], huge)
    member, side = mostly(["A", "B", "LP"], st.just("stranger")), st.sampled_from(["buy", "sell"])
    origin = mostly([c.Origin(), c.Origin(capacity="client")], st.just(c.Origin("other")))
    symbol, text = (
        mostly(["X"], st.just("")),
        st.sampled_from(["", "%(odd)s", "quote", "request", "17:30", "2026-03-03"]),
    )
    entry = {"id": fresh, "reference": fresh, "member": member, "symbol": symbol, "origin": origin}
    two_sided = entry | {
        "second_id": st.sampled_from(["m1", "m2", "b"]),
        "bid": st.none() | units,
        "ask": st.none() | units,
    }
    rarely = {"stop_price": units, "peak": qty, "expires": text, "session": text, "random_peak": st.booleans()}
    usual = c.NewOrder("", "", "", "", "buy", "", 0)
    order = entry | {name: mostly([getattr(usual, name)], odd) for name, odd in rarely.items()}
    order |= {"side": side, "qty": qty, "validity": mostly(["day", "day", "ioc", "fok"], text | st.just("gtd"))}
    offers = st.builds(
        c.Offer,
        st.sampled_from(["1", "2"]),
        st.sampled_from([c.DISTRIBUTION, c.TAKEOVER, c.EXCHANGE, c.RIGHTS]),
        st.just("ExtraMOT 2100"),
        st.sampled_from([("2026-03-02",), ("2026-03-02", "2026-03-03"), ("2026-03-04",)]),
        member,
        st.sampled_from([4000, 1_000_000]),
        price=st.just(price),
        members=st.sampled_from([(), ("A",)]),
        settlement_date=st.just("2026-03-09"),
    )
    terms = st.builds(
        c.Terms,
        st.sampled_from(["share", "bond", "index_etf_2", "leverage_a"]),
        qty,
        ems=qty,
        tick=st.none() | units,
        tick_band=st.just("D"),
        order_limit_bp=st.none() | huge,
        buy_back=st.booleans(),
        provider=member,
        offer=st.none() | offers,
    )
    return st.one_of(
        st.builds(c.NewOrder, **order, type=mostly([*c.PRICED], text), price=units),
        st.builds(c.NewOrder, **order, type=st.sampled_from([c.MARKET, c.MARKET_TO_LIMIT, c.UNPRICED, c.OFFER])),
        st.builds(c.NewOrder, **order | {"stop_price": units}, type=st.sampled_from(c.STOPS), price=st.none() | units),
        st.builds(c.NewOrder, **order | {"peak": qty}, type=st.just(c.ICEBERG), price=units),
        st.builds(c.NewQuote, **two_sided, bid_qty=st.none() | qty, ask_qty=st.none() | qty),
        st.builds(c.NewResponse, **two_sided, request=mostly(["r"], live), qty=qty),
        st.builds(
            c.NewRequest,
            **entry,
            qty=qty,
            side=st.none() | side,
            anonymous=st.booleans(),
            addressees=st.lists(member, max_size=2).map(tuple),
            period_us=mostly([None], huge),
            limit_price=mostly([None], units),
            least_responses=mostly([None], huge),
        ),
        st.builds(c.Negotiate, **entry, second_id=st.just("m1"), side=side, counterparty=member, qty=qty, price=units),
        st.builds(c.ConfirmTrade, **entry, proposal=mostly(["x"], live)),
        st.builds(
            c.ModifyOrder, live, member, qty=st.none() | qty, price=st.none() | units, stop_price=mostly([None], units)
        ),
        st.builds(c.CancelOrder, live, member),
        st.builds(c.ExecuteRequest, mostly(["r"], live), member, side=st.none() | side),
        st.builds(c.MassCancel, fresh, member, text, symbol, side=st.none() | side),
        st.builds(
            c.SetProviderStatus,
            fresh,
            member,
            symbol,
            st.sampled_from([c.BID_ONLY, c.TWO_SIDED, c.KNOCKED_OUT, c.ACTIVE]),
        ),
        st.builds(c.ChangeTerms, symbol, terms),
        st.builds(c.SuspendInstrument, symbol) | st.builds(c.ResumeInstrument, symbol),
    )


def busy_book(market, at):
    price = PRICES[market]
    desk = Desk("07:40:00", market, seed=1, reference_price=price)
    desk.clock("17:31:00" if at == "17:38:00" else at)
    for member in ("A", "B", "LP"):
        desk.play(op="member", member=member)
    desk.trade(1000, price)
    desk.order("b", 4000, str(int(price) * 98 / 100))
    desk.order("s", 4000, str(int(price) * 102 / 100))
    desk.quote("q", str(int(price) * 97 / 100), str(int(price) * 103 / 100))
    desk.play(op="rfq", id="r", member="A", symbol="X", qty=200_000)
    desk.play(op="rfq_response", id="a", rfq="r", member="B", qty=200_000, bid=price)
    desk.play(op="cross", id="x", symbol="X", buyer="A", seller="B", qty=1000, price=price, confirmed=False)
    desk.clock(at)
    return snapshot.dump(desk.engine)


@pytest.mark.parametrize("market", PRICES)
def test_no_command_raises_and_a_refused_one_changes_nothing(market):
    states = {at: busy_book(market, at) for at in MOMENTS}

    @settings(max_examples=60)
    @given(
        st.sampled_from([*MOMENTS, "10:00:00", "10:00:00"]),
        st.lists(odd_commands(int(PRICES[market]) * 10**6), min_size=8, max_size=16),
    )
    def check(at, commands):
        venue = snapshot.load(states[at])
        for command in commands:
            book = venue.books["X"]
            if isinstance(command, c.NewOrder) and is_plain_limit_order(book, command):
                refusal = check_entry(venue.floor, book, command, True)
                assert (refusal, check_order(book, command, venue.now_us)) == (None, None)
            before, events = snapshot.dump(venue), venue.apply(command)
            if events and isinstance(events[0], Rejected):
                assert (len(events), snapshot.dump(venue)) == (1, before)
                assert re.fullmatch(r".+ \((AIM|ExtraMOT|SeDeX|N2016) \S+\)", str(violation(events[0])))
        venue.run(to_microseconds(rome("2026-03-02T23:00:00")), c.Tick())
        assert all(order.entry.expires for order in venue.floor.orders.values())

    check()


def test_every_refusal_code_has_a_sentence_and_an_article():
    tables = (articles.BY_ARTICLE, articles.OF_MARKET, articles.OF_SEGMENT, articles.OF_CLASS)
    cited = {code for table in tables for codes in table.values() for code in codes}
    # These take theirs from the tick table, the type, a restriction, or what was decided about the member.
    cited |= {"tick", "below_tick", "order_type_now", "professional_only", "professional_or_holder"}
    cited |= {"member_suspended", "member_not_started", "member_gone", "inactive_code", "customer_suspended"}
    # And these from the offer that they are about.
    cited |= {"offer_closed", "offer_side", "offer_restricted", "offer_terms", "offer_size", "acceptance_is_fixed"}
    cited |= {"in_distribution"}
    assert cited | {code for code in SENTENCES if code.startswith("limit_")} == set(SENTENCES)
    paths = [*Path(engine.__file__).parent.glob("*.py"), Path(member_decisions.__file__)]
    source = "".join(path.read_text() for path in paths)
    assert {code for code in SENTENCES if f'"{code}"' not in source} == {
        f"{kind}_is_fixed" for kind in (c.QUOTE, c.REQUEST, c.NEGOTIATED, c.OFFER)
    }
