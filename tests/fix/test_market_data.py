"""Market data over FIX, from the tables that a real sequencer writes."""

import random
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

import pytest

from instruments.models import Appointment
from instruments.providers.due import follow_due_dates
from membership.models import Membership
from portal import clock
from portal.accounts.roles import Role
from portal.rulebook import markets
from portal.rulebook.markets import Parameter
from portal.rulebook.refusal import RuleViolation
from tests.factories import add_liquidity_code, make_instrument, make_member, make_user
from tests.fix.flow.standard import validate
from tests.support import eventually
from trading.contracts.actions import amend_contract
from trading.control.actions import Target, intervene
from trading.demo.commands import new_id
from trading.demo.past import PATIENCE_MS, PastFloor, limit_order
from trading.engine.commands import MassCancel, Negotiate, NewQuote, Origin
from trading.engine.measures import Halt
from trading.fix.market_data import application, watcher
from trading.fix.market_data.application import MarketData
from trading.fix.market_data.live import LiveSource
from trading.fix.market_data.watcher import Watcher
from trading.fix.message import FIX44, FIXT, Message
from trading.models import Trade
from trading.orders.sending import names_for, origin_for
from trading.sequencer.mailbox import Envelope, now_ms
from trading.units import to_units

EVERYTHING = "012459B"


def message(type, text):
    return Message(type, [(int(tag), value) for tag, value in (each.split("=") for each in text.split())], seq=7)


def entries(answer):
    first, found = (269 if answer.type == "W" else 279), []
    for tag, value in answer.fields:
        found += [{}] if tag == first else []
        if found:
            found[-1][tag] = value
    assert len(found) == int(answer.get(268))
    return found


class Replica:
    """A client's copy of a book, kept as docs/fix-market-data.md says."""

    def __init__(self):
        self.book, self.trades = {}, {}

    def take(self, answers):
        for answer in answers:
            if answer.type == "W":
                self.book, self.trades = {}, {}
            for entry in entries(answer):
                self._apply(entry.get(279, "0"), entry)
        return self

    def _apply(self, action, entry):
        type = entry[269]
        place = entry.get(290, entry.get(270)) if type in "01" else entry.get(286)
        held, key = (self.trades, entry.get(278, entry.get(299))) if type == "2" else (self.book, (type, place))
        assert (key in held) == (action != "0"), (action, entry)
        if action == "2":
            del held[key]
        else:
            held[key] = {tag: value for tag, value in entry.items() if tag not in (279, 278, 299, 55, 48, 22)}

    def side(self, type):
        return sorted((each[270], each[271]) for (kind, _), each in self.book.items() if kind == type)

    @property
    def tape(self):
        return [(each[270], each[271]) for each in self.trades.values()]


class Reader:
    def __init__(self, pit, version, firm):
        self.pit, self.version = pit, version
        self.data = MarketData(LiveSource("AIM", firm.pk, pit.watcher), version)

    def _checked(self, answers):
        for each in answers:
            validate(each, self.version)
        return answers

    def send(self, type, text):
        return self._checked(self.data.receive([message(type, text)]))

    def ask(self, id, *, kind=1, depth=0, types=EVERYTHING, more=""):
        wanted = " ".join(f"269={each}" for each in types)
        name = f"146=1 48={self.pit.instrument.isin} 22=4"
        return self.send("V", f"262={id} 263={kind} 264={depth} {more} 267={len(types)} {wanted} {name}")

    def news(self):
        self.pit.floor.catch_up()
        self.pit.watcher.refresh(survey=True)
        answers = self.data.poll() if self.data.has_news() else []
        assert not self.data.has_news() or self.data.listing
        return self._checked(answers)


class Pit:
    def __init__(self, floor, instrument, users):
        self.floor, self.instrument, self.watcher = floor, instrument, Watcher(has_thread=False)
        self.ada, self.bea = users
        self.staff = make_user(Role.SUPERVISION_STAFF)

    def reader(self, version=FIXT):
        return Reader(self, version, self.ada.organisation)

    def send(self, user, *commands):
        self.floor.sequencer.process([Envelope("", now_ms() + PATIENCE_MS, user.pk, each) for each in commands])

    def order(self, user, side, qty, price):
        self.send(user, limit_order(self.instrument, user, side, qty, price))

    def cross(self, qty):
        names, origin = names_for(new_id(), self.instrument, self.ada), origin_for(self.instrument, {}, self.ada)
        firm = str(self.ada.organisation_id)
        client = Origin(origin.access_code, "client")
        self.floor.send([(self.ada, Negotiate(*names, "", "buy", firm, qty, to_units(10), origin, client))])
        return Trade.objects.first()

    def amend(self, trade, price=None):
        amend_contract(trade, price=price and Decimal(price), reason="A slip.", actor=self.staff)


@pytest.fixture
def pit(venue):
    deferral = Parameter("AIM 3033", {"minutes": 60, "least_value": 15_000}, date(2026, 3, 1))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("trading.sequencer.sequencer.refresh_rulebook", lambda: None)
        firm = make_member()
        instrument, users = make_instrument(), [make_user(Role.TRADER, firm=firm) for _ in range(2)]
        markets.amend_markets([("AIM", "deferred_publication", deferral)])
        with PastFloor() as floor:
            yield Pit(floor, instrument, users)


def test_increments_applied_to_a_snapshot_give_the_next_snapshot(pit, venue_time):
    chance = random.Random(9)
    views = [(FIX44, 0, ""), (FIXT, 2, "265=1"), (FIXT, 4, "266=N"), (FIX44, 3, "265=0")]
    readers = [(pit.reader(version), {"depth": depth, "more": more}) for version, depth, more in views]
    copies = [Replica().take(reader.ask("live", **view)) for reader, view in readers]
    seen = set()
    for turn in range(30):
        user = chance.choice([pit.ada, pit.bea])
        sides = [chance.choice(["buy", "sell"]) for _ in range(chance.randint(1, 5))]
        prices = [Decimal(1000 + chance.randint(-4, 4) + (-2 if side == "buy" else 2)) / 100 for side in sides]
        orders = zip(sides, prices, strict=True)
        pit.send(
            user, *(limit_order(pit.instrument, user, side, 100 * chance.randint(1, 4), at) for side, at in orders)
        )
        if turn % 9 == 8:
            pit.send(user, MassCancel("m", str(user.organisation_id)))
        if turn % 5 == 4 and (trades := list(Trade.objects.filter(is_cancelled=False))):
            with suppress(RuleViolation):
                pit.amend(chance.choice(trades), chance.choice([None, "10.07"]))
        venue_time.moment += timedelta(seconds=chance.choice([0, 1]))
        if turn in (22, 28):
            venue_time.set("2026-03-02T17:31" if turn == 22 else "2026-03-02T18:00")
        for (reader, view), copy in zip(readers, copies, strict=True):
            # Some fall behind, so that changes merge.
            if chance.random() < 0.6 or turn == 29:
                answers = reader.news()
                seen |= {(each.get(279), each[269]) for answer in answers for each in entries(answer)}
                fresh = Replica().take(reader.ask("once", kind=0, **view))
                assert copy.take(answers).book == fresh.book
                assert list(copy.trades.items())[-20:] == list(fresh.trades.items())
    assert {(action, type) for action in "012" for type in "0125"} <= seen
    assert set(copies[0].trades) == {str(each.pk) for each in Trade.objects.filter(is_cancelled=False)}


@pytest.mark.rule("AIM 3033")
def test_each_trade_is_told_once_and_a_deferred_one_only_when_it_is_published(pit, venue_time, monkeypatch):
    pit.order(pit.ada, "buy", 5000, "9.90"), pit.order(pit.bea, "sell", 5000, "10.10")
    early = pit.cross(1600)
    reader = pit.reader()
    copy = Replica().take(reader.ask("tape", types="2"))
    corrected, cancelled, small = pit.cross(1500), pit.cross(1700), pit.cross(1400)
    assert copy.take(reader.news()).tape == [("10.00", "1400")]
    pit.amend(corrected, "10.02"), pit.amend(cancelled)
    venue_time.set("2026-03-02T10:59:59")
    assert reader.news() == []
    assert Replica().take(reader.ask("once", kind=0)).tape == [("10.00", "1400")]
    venue_time.set("2026-03-02T11:00")
    assert copy.take(reader.news()).tape == [("10.00", "1400"), ("10.00", "1600"), ("10.02", "1500")]
    # Ten in Milan is nine in UTC.
    assert copy.trades[str(early.pk)] == {
        **{269: "2", 270: "10.00", 271: "1600"},
        **{272: "20260302", 273: "09:00:00.000", 58: "negotiated"},
    }
    pit.amend(early, "10.01"), pit.amend(small)
    assert copy.take(reader.news()).tape == [("10.01", "1600"), ("10.02", "1500")]

    def burst():
        pit.send(pit.bea, *(limit_order(pit.instrument, pit.bea, "sell", 100, "10") for _ in range(25)))
        pit.order(pit.ada, "buy", 2500, "10")
        return reader.news()

    assert len(copy.take(burst()).tape) == 27
    monkeypatch.setattr(watcher, "KEPT_NEWS", 24)
    assert [each.type for each in burst()] == ["W"]


@pytest.mark.rule("AIM 3021", "AIM 3031")
def test_a_member_sees_the_depth_and_the_specialist_and_a_former_member_what_the_public_does(pit):
    firm = make_member()
    origin = Origin(add_liquidity_code(firm), "own_account")
    Appointment.objects.create(instrument=pit.instrument, firm=firm, role="specialist", starts_on=clock.today())
    follow_due_dates()
    names = ("", "q", str(firm.pk), pit.instrument.isin, "")
    pit.floor.send([(pit.bea, NewQuote(*names, to_units("9.90"), to_units("10.10"), 1000, 1000, origin))])
    pit.send(pit.bea, *(limit_order(pit.instrument, pit.bea, "buy", 100, f"9.{cents}") for cents in range(60, 66)))
    reader = pit.reader(FIX44)
    copy = Replica().take(reader.ask("orders", types="0", more="266=N"))
    assert (len(copy.book), copy.book["0", "1"][282]) == (7, firm.name)
    Membership.objects.filter(firm=pit.ada.organisation_id).update(admitted_on="2026-03-01", ends_on=clock.today())
    assert len(copy.take(reader.news()).book) == 5
    assert copy.book["0", "1"] == {269: "0", 270: "9.90", 271: "1000", 290: "1"}


def test_the_status_of_a_book_and_of_its_market_follow_the_day(pit, venue_time):
    readers = [pit.reader(FIX44), pit.reader(FIXT)]

    def told(ask):
        (found,) = {
            tuple((each.type, each.get(326) or each.get(340), each.get(325)) for each in ask(r)) for r in readers
        }
        return list(found)

    assert told(lambda r: r.send("e", f"324=s 55={pit.instrument.symbol} 263=1")) == [("f", "17", "N")]
    assert told(lambda r: r.send("g", "335=m 263=1")) == [("h", "2", "N")]
    pit.order(pit.ada, "buy", 100, "9.90")
    assert told(Reader.news) == []
    for at, market, book in (("02T17:31", "5", "5"), ("02T18:00", "3", "18"), ("03T08:30", "4", "21")):
        venue_time.set(f"2026-03-{at}")
        assert told(Reader.news) == [("h", market, "Y"), ("f", book, "Y")]
    intervene(Target(pit.instrument.rules), Halt(), reason="A fault.", actor=pit.staff)
    assert told(Reader.news) == [("h", "1", "Y"), ("f", "2", "Y")]
    assert readers[1].send("g", "335=once 263=0")[0].get(341) == "20260303-07:00:00"
    assert told(lambda r: r.send("e", f"324=s 55={pit.instrument.symbol} 263=2") + r.send("g", "335=m 263=2")) == []
    assert pit.watcher.interests == {}


def test_a_list_comes_in_parts_and_bad_requests_get_their_own_answers(pit, monkeypatch):
    others = [make_instrument(), make_instrument(), make_instrument(market="MOT")]
    pit.floor.catch_up()
    for name, most in (("SECURITIES_PER_PART", 2), ("PARTS_PER_CALL", 1), ("MOST_SUBSCRIPTIONS", 2)):
        monkeypatch.setattr(application, name, most)
    symbol, book = pit.instrument.symbol, "263=1 264=0 267=1 269=0"
    for version in (FIX44, FIXT):
        reader = pit.reader(version)
        parts = reader.send("x", "320=all 559=4")
        assert reader.send("x", "320=again 559=4")[0].get(560) == "4"
        parts += reader.news()
        assert [(each.get(393), each.get(893), each.get(146)) for each in parts] == [("3", "N", "2"), ("3", "Y", "1")]
        listed = {value for each in parts for tag, value in each.fields if tag == 48}
        assert listed == {each.isin for each in (pit.instrument, *others[:2])}
        assert reader.send("x", "320=bonds 559=4 207=MOTX")[0].get(561) == "1000"
        both = reader.send("V", f"262=two 263=0 264=1 267=1 269=0 146=2 55={symbol} 55={others[2].symbol} 207=MOTX")
        assert [each.get(48) for each in both] == [pit.instrument.isin, others[2].isin]
        reader.ask("live")
        for type, text, expected in [
            ("V", f"262=a {book} 146=1 55=NONE", ("Y", 281, "0")),
            ("V", f"262=a {book} 146=1 55={others[2].symbol}", ("Y", 281, "0")),
            ("V", f"262=live {book} 146=1 55={symbol}", ("Y", 281, "1")),
            ("V", f"262=a {book} 146=2 55={symbol} 55={others[0].symbol}", ("Y", 281, "2")),
            ("V", f"262=a {book} 265=7 146=1 55={symbol}", ("Y", 281, "6")),
            ("V", f"262=a 263=1 264=0 267=1 269=C 146=1 55={symbol}", ("Y", 281, "8")),
            ("V", "262=never 263=2", ("Y", 262, "never")),
            ("V", f"{book} 146=1 55={symbol}", ("3", 373, "1")),
            ("V", f"262=a 262=b {book} 146=1 55={symbol}", ("3", 373, "13")),
            ("V", f"262=a {book} 146=2 55={symbol}", ("3", 373, "16")),
            ("V", f"262=a 263=1 264=deep 267=1 269=0 146=1 55={symbol}", ("3", 373, "6")),
            ("V", f"262=a {book} 146=1 48=1234 22=1", ("3", 371, "22")),
            ("e", "324=a 55=NONE 263=1", ("j", 380, "2")),
            ("e", f"324=a 55={symbol} 263=5", ("3", 373, "5")),
            ("g", "335=a 336=5 263=0", ("h", 567, "1")),
            ("x", "320=a 559=0 55=NONE", ("y", 560, "2")),
            ("x", "320=a 559=2", ("y", 560, "1")),
        ]:
            (answer,) = reader.send(type, text)
            assert (answer.type, expected[1], answer.get(expected[1])) == expected, text
        assert list(reader.data.books) == ["live"]
        reader.data.close()


def test_one_read_serves_every_session(pit, django_assert_num_queries):
    readers = [pit.reader() for _ in range(5)]
    for reader in readers:
        reader.ask("live", types="0")
    pit.order(pit.ada, "buy", 100, "9.90")
    pit.watcher.refresh()
    with django_assert_num_queries(0):
        assert [entries(*each.data.poll())[0][270] for each in readers if each.data.has_news()] == ["9.90"] * 5


def test_the_watchers_thread_brings_news_by_itself_and_ends_with_the_last_subscription(committed_venue):
    instrument, trader = make_instrument(), make_user(Role.TRADER, firm=make_member())
    with PastFloor() as floor:
        own = Watcher()
        data = MarketData(LiveSource("AIM", trader.organisation_id, own), FIXT)
        try:
            data.receive([message("V", f"262=a 263=1 264=0 267=1 269=0 146=1 55={instrument.symbol}")])
            floor.send([(trader, limit_order(instrument, trader, "buy", 100, "9.90"))])
            eventually(data.has_news)
            assert Replica().take(data.poll()).side("0") == [("9.90", "100")]
        finally:
            data.close()
            eventually(lambda: not own.is_running)
