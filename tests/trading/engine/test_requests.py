"""Requests for quote in bonds, where ExtraMOT and Notice 18285 agree and where they differ. The EMS is 25,000."""

import pytest

from tests.trading.engine.desk import Desk, refusal

QTY = 200_000


class Requester(Desk):
    """Member A asks, under the id r."""

    def __init__(self, market="EXTRAMOT", **terms):
        super().__init__(market=market, **terms)

    def ask(self, **more):
        return self.play(op="rfq", **{"id": "r", "member": "A", "symbol": "X", "qty": QTY} | more)

    def respond(self, id, member="B", qty=QTY, **sides):
        return self.play(op="rfq_response", id=id, rfq="r", member=member, qty=qty, **sides)

    def execute(self, side="buy"):
        return self.play(op="rfq_execute", id="e", rfq="r", side=side)

    def interrupt(self):
        """Start a volatility auction, which ends with no contract."""
        self.order("s1", 1000, "103")
        self.order("b1", 1000, "103")
        self.play(op="cancel", id="b1")
        self.play(op="cancel", id="s1")
        assert self.state()["phase"] == "volatility_auction"


def citing(extramot, mot):
    return pytest.mark.parametrize(("market", "rule"), [("EXTRAMOT", f"ExtraMOT {extramot}"), ("MOT", f"N2016 {mot}")])


@pytest.mark.rule("ExtraMOT 2023.1", "N2016 IA.6.3.4")
@citing("2023.1", "IA.6.3.4")
def test_a_request_is_for_at_least_eight_ems(market, rule):
    desk = Requester(market)
    [refused] = desk.ask(qty=199_000)
    assert refused["rule"] == rule
    assert "199000 is less than 200000, which is 8 times" in refused["reason"]
    assert refusal(desk.ask(qty=200_500)) == "ExtraMOT 2013"
    assert refusal(desk.ask()) is None


@pytest.mark.rule("ExtraMOT Sec.206", "N2016 IA.6.3.4")
@citing("Sec.206", "IA.6.3.4")
def test_only_a_named_request_is_addressed_and_to_six_responders_at_most(market, rule):
    desk = Requester(market)
    desk.play(op="member", member="N", answers_requests=False)
    assert refusal(desk.ask(to=["B"], anonymous=True)) == rule
    assert refusal(desk.ask(to=["B", "N"])) == rule
    [refused] = desk.ask(to=list("BCDEFGH"))
    assert refused["rule"] == rule
    assert "7 addressees, and the most allowed is 6" in refused["reason"]
    assert refusal(desk.ask(to=list("BCDEFG"))) is None
    assert refusal(desk.respond("a1", "H", ask="100"))
    assert refusal(desk.respond("a2", "G", ask="100")) is None


@pytest.mark.rule("ExtraMOT Sec.206", "N2016 IA.6.3.4", "N2016 IA.8.3.4")
@pytest.mark.parametrize(
    ("market", "guaranteed", "rule"),
    [("MOT", False, "N2016 IA.6.3.4"), ("MOT", True, None), ("EXTRAMOT", False, None), ("ETFPLUS", False, None)],
)
def test_only_mot_wants_a_name_on_a_request_that_is_not_guaranteed(market, guaranteed, rule):
    desk = Requester(market, guaranteed=guaranteed)
    assert refusal(desk.ask(anonymous=True)) == rule
    assert refusal(desk.ask(id="named")) is None


@pytest.mark.rule("ExtraMOT 2060.1", "N2016 4.3.7.1")
@citing("2060.1", "4.3.7.1")
def test_only_another_authorised_firm_responds(market, rule):
    desk = Requester(market)
    desk.play(op="member", member="N", answers_requests=False)
    desk.ask()
    assert refusal(desk.respond("a1", "N", ask="100")) == rule
    assert refusal(desk.respond("a2", "A", ask="100")) == rule
    assert refusal(desk.ask(id="r2", member="N")) is None


@pytest.mark.rule("ExtraMOT 2060.2", "N2016 4.3.7.3")
@citing("2060.2", "4.3.7.3")
def test_a_request_cannot_change_and_takes_its_responses_when_cancelled(market, rule):
    desk = Requester(market)
    desk.ask()
    desk.respond("a1", bid="99", ask="101")
    assert refusal(desk.play(op="modify", id="r", qty=300_000)) == rule
    desk.play(op="cancel", id="r")
    assert desk.cancelled == {"r": (QTY, "requested"), "a1": (QTY, "request_ended")}
    assert refusal(desk.respond("a2", ask="100"))
    assert refusal(desk.execute())


@pytest.mark.rule("ExtraMOT 2060.3", "ExtraMOT 2060.6", "ExtraMOT Sec.202.2", "N2016 4.3.7.2", "N2016 4.3.7.6")
@pytest.mark.parametrize("market", ["EXTRAMOT", "MOT"])
@pytest.mark.parametrize(
    ("side", "trade"), [("buy", ("r", "a2", "100.1234", QTY)), ("sell", ("a3", "r", "99.95", QTY))]
)
def test_responses_rank_by_price_then_time_and_stay_off_the_book(market, side, trade):
    desk = Requester(market)
    desk.ask()
    desk.respond("a1", bid="99.90", ask="100.20")
    desk.respond("a2", "C", ask="100.1234")
    desk.respond("a3", "D", bid="99.95", ask="100.1234")
    desk.respond("a4", bid="99.95")
    desk.order("b1", 1000, "100.50")
    assert (desk.state()["bids"], desk.state()["asks"]) == ([["b1", "100.50", 1000]], [])
    desk.execute(side)
    assert refusal(desk.execute(side))
    assert desk.trades == [trade]
    assert list(desk.engine.floor.orders) == ["b1"]


@pytest.mark.rule("ExtraMOT 2060.6", "N2016 4.3.7.6")
@citing("2060.6", "4.3.7.6")
def test_an_execution_needs_a_side_with_a_response(market, rule):
    desk = Requester(market)
    desk.ask()
    desk.respond("a1", bid="100")
    assert refusal(desk.execute(None)) == refusal(desk.execute("buy")) == rule
    desk.execute("sell")
    assert desk.trades == [("a1", "r", "100.00", QTY)]


@pytest.mark.rule("ExtraMOT 2023.1", "ExtraMOT 2060.6")
def test_a_request_with_a_side_trades_only_on_that_side():
    desk = Requester()
    desk.ask(side="sell")
    assert refusal(desk.respond("a1", ask="100"))
    desk.respond("a2", bid="100")
    assert refusal(desk.execute("buy")) == "ExtraMOT 2060.6"
    desk.execute(None)
    assert desk.trades == [("a2", "r", "100.00", QTY)]


@pytest.mark.rule("ExtraMOT 2060.3", "N2016 IA.6.3.4", "N2016 IA.8.3.4")
@pytest.mark.parametrize(
    ("market", "qty", "rule"),
    [
        ("EXTRAMOT", 199_000, "ExtraMOT 2060.3"),
        ("MOT", 199_000, "N2016 IA.6.3.4"),
        ("MOT", 201_000, "N2016 IA.6.3.4"),
        ("ETFPLUS", 201_000, "N2016 IA.8.3.4"),
    ],
)
def test_a_response_of_the_wrong_quantity_is_told_what_was_asked(market, qty, rule):
    desk = Requester(market)
    desk.ask()
    [refused] = desk.respond("a1", qty=qty, ask="100")
    assert refused["rule"] == rule
    assert "200000 that was asked" in refused["reason"]


@pytest.mark.rule("ExtraMOT 2060.3")
def test_a_larger_response_trades_only_the_quantity_asked():
    desk = Requester()
    desk.ask()
    desk.respond("a1", qty=250_000, ask="100")
    desk.execute()
    assert (desk.trades, desk.cancelled) == ([("r", "a1", "100.00", QTY)], {"a1": (50_000, "request_ended")})


@pytest.mark.rule("ExtraMOT 2060.4", "ExtraMOT 2025")
@pytest.mark.parametrize(
    ("id", "change", "rule", "winner"),
    [
        ("a2", {"price": "100.0999"}, None, "a2"),
        ("a1", {"qty": 200_000}, None, "a1"),
        ("a1", {"qty": 300_000}, None, "a2"),
        ("a1", {"qty": 199_000}, "ExtraMOT 2060.3", "a1"),
    ],
)
def test_an_extramot_response_changes_as_an_order_does(id, change, rule, winner):
    desk = Requester()
    desk.ask()
    desk.respond("a1", qty=250_000, ask="100.10")
    desk.respond("a2", "C", ask="100.10")
    assert refusal(desk.play(op="modify", id=id, **change)) == rule
    desk.execute()
    assert desk.trades[0][1] == winner


@pytest.mark.rule("N2016 4.3.7.4")
@pytest.mark.parametrize("market", ["MOT", "ETFPLUS"])
def test_elsewhere_a_response_is_cancelled_and_entered_again(market):
    desk = Requester(market, reference_price="100")
    desk.ask()
    desk.respond("a1", bid="99", ask="100.10")
    assert refusal(desk.play(op="modify", id="a1", price="100.20")) == "N2016 4.3.7.4"
    desk.play(op="cancel", id="a1")
    desk.respond("a2", ask="100.20")
    desk.execute()
    assert desk.trades == [("r", "a2", "100.20", QTY)]


@pytest.mark.rule("ExtraMOT 2023.1", "N2016 4.3.7")
@pytest.mark.parametrize(
    ("market", "seconds", "last", "ends"),
    [
        ("EXTRAMOT", None, "10:02:59.999", "10:03:00"),
        ("MOT", None, "10:02:59.999", "10:03:00"),
        ("MOT", 30, "10:00:29.999", "10:00:30"),
    ],
)
def test_a_request_expires_with_its_responses(market, seconds, last, ends):
    desk = Requester(market)
    desk.ask(seconds=seconds)
    desk.clock(last)
    assert refusal(desk.respond("a1", ask="100")) is None
    desk.clock(ends)
    assert desk.cancelled == {"r": (QTY, "expired"), "a1": (QTY, "request_ended")}
    assert refusal(desk.execute())


@pytest.mark.rule("ExtraMOT 2023.1", "N2016 4.3.7")
@pytest.mark.parametrize(("market", "seconds"), [("EXTRAMOT", 30), ("MOT", 0), ("MOT", 181)])
def test_a_period_that_the_market_does_not_offer_is_refused(market, seconds):
    assert "180 seconds" in Requester(market).ask(seconds=seconds)[0]["reason"]


@pytest.mark.rule("ExtraMOT 2060.5", "N2016 4.3.7.5")
@citing("2060.5", "4.3.7.5")
def test_a_volatility_auction_pauses_a_request_and_on_mot_cancels_its_responses(market, rule):
    desk = Requester(market, parameters={"request_limits": {"seconds": 600}})
    desk.ask()
    desk.respond("a1", ask="100.10")
    desk.interrupt()
    assert refusal(desk.respond("a2", ask="100")) == rule
    assert refusal(desk.execute())
    desk.clock("10:05:00")
    desk.respond("a3", ask="100.20")
    desk.execute()
    assert desk.trades == [("r", "a1", "100.10", QTY) if market == "EXTRAMOT" else ("r", "a3", "100.20", QTY)]


@pytest.mark.rule("ExtraMOT 2060.7", "N2016 IA.6.3.4")
@citing("2060.7", "IA.6.3.4")
@pytest.mark.parametrize(
    ("ask", "side", "too_far", "low", "high"),
    [
        ("101", "buy", "103.0201", "97.02", "103.02"),
        ("101", "sell", "97.0199", "97.02", "103.02"),
        (None, "buy", "102.0001", "98.00", "102.00"),
        (None, "sell", "97.9999", "98.00", "102.00"),
    ],
)
def test_the_price_stays_near_the_book_or_else_the_dynamic_price(market, rule, ask, side, too_far, low, high):
    desk, (field, edge) = Requester(market), ("ask", high) if side == "buy" else ("bid", low)
    desk.quote("q", "99", ask)
    desk.ask()
    desk.respond("a1", **{field: too_far})
    [refused] = desk.execute(side)
    assert refused["rule"] == rule
    assert f"{too_far}, is outside {low} to {high}" in refused["reason"]
    desk.respond("a2", **{field: edge})
    desk.execute(side)
    assert [price for _, _, price, _ in desk.trades] == [edge]


@pytest.mark.rule("ExtraMOT 2060.8", "N2016 4.3.7.8")
@pytest.mark.parametrize("market", ["EXTRAMOT", "MOT"])
def test_a_requested_trade_is_not_in_the_days_prices(market):
    desk = Requester(market)
    desk.ask()
    desk.respond("a1", bid="99", ask="101")
    desk.execute()
    desk.clock("18:00:00")
    assert (len(desk.trades), desk.state()["reference_price"], desk.state()["official_price"]) == (1, "100.00", None)


@pytest.mark.rule("ExtraMOT 2060.6")
@pytest.mark.parametrize(("side", "field", "worse"), [("buy", "ask", "100.01"), ("sell", "bid", "99.99")])
def test_conditions_set_in_advance_execute_once_they_have_held_for_a_second(side, field, worse):
    desk = Requester()
    desk.ask(side=side, limit_price="100", least_responses=2)
    desk.respond("a1", **{field: "100"})
    desk.clock("10:00:10")
    desk.respond("a2", "C", **{field: worse})
    desk.clock("10:00:10.999")
    assert desk.trades == []
    desk.clock("10:00:11")
    assert desk.trades == [("r", "a1", "100.00", QTY) if side == "buy" else ("a1", "r", "100.00", QTY)]


@pytest.mark.rule("ExtraMOT 2060.6")
def test_conditions_that_lapse_start_their_second_again():
    desk = Requester()
    desk.ask(side="buy", limit_price="100")
    desk.respond("a1", ask="100")
    desk.clock("10:00:00.900")
    desk.play(op="modify", id="a1", price="100.0001")
    desk.clock("10:00:05")
    desk.play(op="modify", id="a1", price="99.99")
    desk.clock("10:00:05.999")
    assert desk.trades == []
    desk.clock("10:00:06")
    assert desk.trades == [("r", "a1", "99.99", QTY)]


@pytest.mark.rule("ExtraMOT 2060.6", "ExtraMOT 2060.7")
def test_conditions_wait_for_the_book_to_come_near():
    desk = Requester()
    desk.ask(side="buy", limit_price="105")
    desk.respond("a1", ask="103")
    desk.clock("10:00:05.500")
    desk.quote("q", "100", "101")
    assert desk.trades == []
    desk.clock("10:00:06")
    assert desk.trades == [("r", "a1", "103.00", QTY)]


@pytest.mark.rule("ExtraMOT 2060.5", "ExtraMOT 2060.6")
def test_conditions_execute_nothing_in_a_volatility_auction():
    desk = Requester()
    desk.ask(side="buy", limit_price="100")
    desk.respond("a1", ask="100")
    desk.interrupt()
    desk.clock("10:06:00")
    assert (desk.trades, desk.cancelled["r"]) == ([], (QTY, "expired"))


@pytest.mark.rule("ExtraMOT 2060.6", "N2016 4.3.7.6")
@pytest.mark.parametrize(
    ("market", "conditions", "rule"),
    [
        ("EXTRAMOT", {"limit_price": "100"}, "ExtraMOT 2060.6"),
        ("EXTRAMOT", {"side": "buy", "least_responses": 2}, "ExtraMOT 2060.6"),
        ("EXTRAMOT", {"side": "buy", "limit_price": "100", "least_responses": 0}, "ExtraMOT 2060.6"),
        ("MOT", {"side": "buy", "limit_price": "100"}, "N2016 4.3.7.6"),
        ("ETFPLUS", {"side": "buy", "limit_price": "20"}, "N2016 4.3.7.6"),
    ],
)
def test_conditions_are_refused_when_incomplete_or_not_on_extramot(market, conditions, rule):
    assert refusal(Requester(market).ask(**conditions)) == rule


@pytest.mark.rule("ExtraMOT 3021")
@pytest.mark.parametrize(
    ("qty", "liquid", "published"),
    [
        (400_000, True, [([("sell", "100.10", 400_000), ("sell", "100.30", 400_000)], None)]),
        (600_000, True, [([], "100.20")]),
        (600_000, False, [([("sell", "100.10", 600_000), ("sell", "100.30", 600_000)], None)]),
        (1_500_000, False, []),
    ],
)
def test_responses_are_published_at_the_execution_by_its_size(qty, liquid, published):
    desk = Requester(liquid=liquid)
    desk.ask(qty=qty)
    desk.respond("a", qty=qty, ask="100.30")
    desk.respond("c", "C", qty, ask="100.10")
    assert "responses" not in [event["event"] for event in desk.events]
    found = [(each["responses"], each["average_price"]) for each in desk.execute() if each["event"] == "responses"]
    assert found == published
