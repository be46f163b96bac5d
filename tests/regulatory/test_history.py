"""Orders followed through the journal's events alone, against the engine that made them."""

import random
from datetime import date, timedelta
from itertools import count, pairwise

import pytest

from instruments.models import Instrument
from portal import clock
from tests.factories import make_instrument, make_member
from tests.regulatory.office import ITALIAN, Supervision, identify, reporter
from tests.trading.floor import Trader
from trading.demo.past import PATIENCE_MS, PastFloor
from trading.engine.commands import CancelOrder, ModifyOrder, NewOrder, NewQuote
from trading.models import Fill, JournalEntry, Order, Trade
from trading.orders.sending import names_for, origin_for
from trading.regulatory.orders.entries import span_of
from trading.regulatory.orders.history import History
from trading.regulatory.quality.publishing import publish_quality
from trading.sequencer.mailbox import Envelope, now_ms
from trading.units import to_decimal

NEXT_DAY = date(2026, 3, 3)
BOOKS = {"AIM": (10_000_000, 10_000, 100, "stop_limit"), "SEDEX": (1_010_000, 1000, 100, "stop_on_quote_limit")}


def commands_on(instrument, trader, engine, draw):
    (middle, tick, lot, stop), member = BOOKS[instrument.market], str(trader.firm.pk)
    origin, quoting = (origin_for(instrument, None, trader.user, purpose) for purpose in ("general", "liquidity"))
    _id, _reference, *whose = names_for("", instrument, trader.user)
    for number in count():
        names, live = ("", f"{member}:{number}", *whose), list(engine.floor.orders)
        side, qty = draw.choice(["buy", "sell"]), draw.randint(1, 15) * lot
        price = middle + (draw.randint(-5, 2) if side == "buy" else draw.randint(-2, 5)) * tick
        terms = draw.choice([{}, {}, {"validity": "gtd", "expires": "2026-03-06"}]) | {"origin": origin}
        yield draw.choice(
            [
                NewOrder(*names, side, "limit", qty, price, **terms),
                NewOrder(*names, side, "iceberg", 4 * qty + 1500, price, peak=1100, **terms),
                NewOrder(*names, side, stop, qty, price, stop_price=middle + draw.randint(-3, 3) * tick, **terms),
                NewOrder(*names, side, draw.choice(["market", "market_to_limit", "unpriced"]), qty, origin=origin),
                NewQuote(*names, "", middle - 4 * tick, middle + draw.choice([3, 4]) * tick, 6 * qty, 6 * qty, quoting),
                ModifyOrder(draw.choice(live or ["0"]), member, **draw.choice([{"qty": qty}, {"price": price}])),
                CancelOrder(draw.choice(live or ["0"]), member),
            ]
        )


@pytest.mark.parametrize("market", BOOKS)
def test_quantities_peaks_and_priority_agree_with_the_engine_on_seeded_flow(venue, venue_time, market):
    trader = Trader(None, market)
    provider = {"liquidity_provider": trader.firm, "request_period_ms": 0} if market == "SEDEX" else {}
    instrument, draw, events = make_instrument(market=market, **provider), random.Random(5), set()
    with PastFloor() as floor:
        engine = floor.sequencer.engine
        commands = commands_on(instrument, trader, engine, draw)
        for start in ("2026-03-02T10:00", "2026-03-02T17:27", "2026-03-03T08:57", "2026-03-03T11:00"):
            venue_time.set(start)
            for _ in range(2):
                venue_time.moment += timedelta(minutes=2)
                floor.catch_up()
                for _ in range(4):
                    venue_time.moment += timedelta(seconds=1)
                    batch = [Envelope("", now_ms() + PATIENCE_MS, trader.user.pk, next(commands)) for _ in range(12)]
                    floor.sequencer.process(batch)
                history = History(Instrument.objects.all(), span_of(clock.today(), clock.today()))
                events |= {step.event for _page, moments in history.pages() for each in moments for step in each.steps}
                book = engine.books[instrument.isin]
                shown = {each.id: each.qty - each.hidden for side in (book.bids, book.asks) for each in side.orders()}
                assert {id: (life.price or 0, life.open_qty, life.shown_qty) for id, life in history.live.items()} == {
                    id: (to_decimal(each.price), each.qty, shown.get(id, 0)) for id, each in engine.floor.orders.items()
                }
                for level in (*book.bids.levels.values(), *book.asks.levels.values()):
                    assert all(
                        a <= b for a, b in pairwise(history.live[each.id].priority_us for each in level.orders())
                    )
    assert events >= {"NEWO", "REME", "REMA", "TRIG", "PARF", "FILL", "CAME", "REMO"}


def test_a_trade_that_the_venue_adds_by_an_unknown_command_reaches_every_record(venue, venue_time):
    instrument, staff = make_instrument(), Supervision()
    ada, bea = (Trader(instrument.isin, firm=firm) for firm in [make_member(category="e"), make_member()])
    identify(ada, bea)
    with PastFloor() as floor:
        floor.trade(instrument, ada.user, bea.user, 500, 10)
        venue_time.set("2026-03-03T10:00")
        floor.catch_up()
    publish_quality()
    seq, trade = floor.sequencer.seq + 1, Trade.objects.get()
    unknown = {"command": '{"op":"yet_to_come"}', "events": '[{"event":"yet_to_come"}]'}
    JournalEntry.objects.create(partition=0, seq=seq, at=clock.now(), engine_version=99, link="", **unknown)
    fills = list(Fill.objects.order_by("-pk"))
    trade.pk, trade.kind, trade.executed_at, trade.published_at = 2, "yet_to_come", clock.now(), clock.now()
    trade.save()
    for place, (fill, side) in enumerate(zip(fills, ("buy", "sell"), strict=True)):
        order = Order.objects.get(pk=fill.order_id)
        vars(order).update(id=2 * seq + place, type=trade.kind, side=side, entered_at=clock.now(), last_seq=seq)
        order.save()
        vars(fill).update(id=4 + place, trade_id=2, order_id=order.pk, side=side)
        fill.save()

    rows = staff.records("2026-03-03", firm=ada.firm.pk)
    assert [(row["event"], row["side"], row["traded_quantity"], row["execution_decision"]) for row in rows] == [
        ("NEWO", "SELL", "", ITALIAN),
        ("FILL", "SELL", "500", ITALIAN),
    ]
    publish_quality()
    assert staff.rows("/execution-quality/", "day", "orders", "trades", "off_book_trades") == [("2026-03-02", 2, 2, 1)]
    desk = reporter(ada.firm)
    desk.add("/transaction-reports/country/", country="IT")
    desk.add("/transaction-reports/flags/", short_sale="SELL")
    staff.name_venue()
    assert [each.findtext("TxId") for each in staff.send_file()] == ["EXGM1B", "EXGM2S"]
