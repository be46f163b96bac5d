"""Each detector at its starting thresholds: a case that just meets them, beside those that just do not."""

import zlib
from decimal import Decimal

import msgspec
import pytest

from instruments.demo.applying import file
from membership.models import FirmDetails
from membership.short_codes.actions import add_short_code
from membership.short_codes.importer import Pair
from portal.audit.models import AuditEntry
from portal.notices.models import Notice
from tests.factories import add_liquidity_code, make_issuer, manager_of, new_lei, signed_in
from tests.membership.desk import problems
from tests.surveillance.pit import firms_of
from trading.demo.commands import new_id
from trading.engine.commands import Negotiate, NewQuote
from trading.orders.sending import names_for, origin_for
from trading.surveillance.detectors.job import catch_up, entries_unread, run_detectors
from trading.surveillance.detectors.memory import Memory
from trading.surveillance.models import Alert, Checkpoint


def add_client(trader, short_code, long_code):
    firm = trader.organisation.firm
    add_short_code(firm, Pair(short_code, long_code, "client"), actor=manager_of(firm))


@pytest.mark.rule("AIM 1400", "AIM 1400.2", "AIM 1400.4")
def test_wash_and_matched_trades_follow_the_owner_across_accounts_firms_and_groups(pit):
    ada, bea, shared = pit.ada, pit.bea, new_lei()
    for trader, code, long_code in [(ada, 1, shared), (ada, 2, new_lei()), (ada, 3, "AGGR"), (bea, 7, shared)]:
        add_client(trader, code, long_code)

    def three(buyer, seller, clients=(None, None), *, apart=False):
        pit.list()
        for minute in range(3):
            assert pit.alerts("wash") == []
            pit.order(seller, "sell", 1000, "10", clients[1])
            if apart:
                pit.at(f"{pit.time.moment.hour + (minute == 0)}:0{minute}:11")
            pit.order(buyer, "buy", 1000, "10", clients[0])
        return [(each.rules, each.figures["contracts"], firms_of(each)) for each in pit.alerts("wash")]

    one, both = {ada.organisation_id}, {ada.organisation_id, bea.organisation_id}
    assert three(ada, ada, apart=True) == [(["AIM 1400.2"], 3, one)]
    assert three(ada, bea, (1, 7), apart=True) == [(["AIM 1400.2"], 3, both)]
    assert shared not in str(list(Alert.objects.values()))
    assert three(ada, ada, (1, 2)) == [(["AIM 1400.4"], 3, one)]
    # Two clients who meet by chance, orders that stand for many clients, and two strangers.
    assert three(ada, ada, (1, 2), apart=True) == three(ada, ada, (3, 3), apart=True) == three(ada, bea) == []
    pit.trade(bea, ada, 1000, "10")
    pit.trade(ada, bea, 1000, "10")
    pit.trade(bea, ada, 1000, "10")
    assert [(each.rules, each.figures["reversed"]) for each in pit.alerts("wash")] == [(["AIM 1400.4"], 4)]
    FirmDetails.objects.filter(firm=bea.organisation_id).update(group_lei=ada.organisation.firm.lei)
    assert three(ada, bea, apart=True) == [(["AIM 1400.2"], 3, both)]


@pytest.mark.rule("SeDeX 1400", "SeDeX 1400.2")
def test_one_large_negotiated_trade_with_one_client_on_both_sides_is_enough(open_pit):
    pit = open_pit("SEDEX")
    ada, bea, product = pit.ada, pit.bea, pit.instrument
    firm = bea.organisation.firm
    add_liquidity_code(firm, "SEDEX")
    add_client(ada, 1, new_lei())
    client = {"capacity": "client", "client_code": 1}
    quoting, own = origin_for(product, None, bea, "liquidity"), origin_for(product, client, ada)
    quote = NewQuote(*names_for(new_id(), product, bea), "", 1_000_000, 1_020_000, 5000, 5000, quoting)
    cross = Negotiate(
        *names_for(new_id(), product, ada), "", "buy", str(ada.organisation_id), 10_000, 1_010_000, own, own
    )
    pit.floor.send([(bea, quote), (ada, cross)])
    (alert,) = pit.alerts("wash")
    assert (alert.rules, alert.figures["size_ems"]) == (["SeDeX 1400.2"], "10.00")


@pytest.mark.rule("AIM 1400", "AIM 1400.1")
def test_layering_needs_size_nearness_and_a_quick_withdrawal_and_opens_on_the_book(pit):
    minutes = iter(range(10, 60, 2))

    def episode(qty=1500, prices=("9.98", "9.96"), sold=700, offered=0, second=30, withdraw=pit.cancel, **terms):
        minute = next(minutes)
        pit.at(f"10:{minute}:00")
        pit.list()
        baits = [pit.order(pit.ada, "buy", qty, price, **terms) for price in prices]
        pit.at(f"10:{minute + 1}:00")
        pit.order(pit.ada, "sell", offered or sold, "10")
        pit.order(pit.bea, "buy", sold, "10")
        catch_up()
        pit.at(f"10:{minute + 1}:{second}")
        for order in baits:
            withdraw(pit.ada, order)
        return pit.alerts("layering")

    assert episode(qty=1400, sold=100) == episode(sold=800) == episode(second=31) == []
    assert episode(prices=("9.98", "9.78")) == episode(type="iceberg", peak=500) == []
    # Ada offers as much as she bids, and only a little of it is taken.
    assert episode(sold=100, offered=3000) == []
    assert len(episode(withdraw=lambda trader, order: pit.change(trader, order, "9.50"))) == 1
    (alert,) = episode()
    found = pit.staff.get(f"/surveillance/alerts/{alert.pk}/")
    assert (found["rules"], found["figures"]["times"], found["firms"]) == (
        ["AIM 1400.1"],
        "4.29",
        [pit.ada.organisation_id],
    )
    assert [(row["what"], row["side"], row["qty"]) for row in found["evidence"]] == [
        *[("entered", "buy", 1500)] * 2,
        ("traded", "sell", 700),
        *[("cancelled", "buy", 1500)] * 2,
    ]
    book = pit.staff.get(found["book_url"])
    assert [(each["price"], each["shown"]) for each in book["bids"]] == [("9.98", 1500), ("9.96", 1500)]
    assert signed_in(pit.staff.user).get(found["book_url"]).text.count("▸") == 2
    assert pit.staff.get(found["evidence"][-1]["book_url"])["bids"] == []


@pytest.mark.rule("ExtraMOT 1400", "ExtraMOT 1400.1")
def test_marking_the_close_is_a_move_that_one_account_carries(open_pit):
    pit = open_pit("EXTRAMOT")
    marked, slight, early = pit.instrument, pit.list(), pit.list()
    pit.trade(pit.ada, pit.bea, 25_000, "101")
    pit.at("17:32:00")
    for pit.instrument, price in ((marked, "100.75"), (slight, "100.74"), (early, "101")):
        pit.trade(pit.ada, pit.bea, 25_000, price)
    pit.at("17:45:00")
    catch_up()
    (alert,) = Alert.objects.filter(detector="close")
    assert (alert.instrument, firms_of(alert), alert.rules) == (marked, {pit.ada.organisation_id}, ["ExtraMOT 1400.1"])
    assert (alert.figures["move_percent"], alert.figures["share_percent"]) == ("0.75", "100.00")
    book = pit.staff.get(pit.staff.get(f"/surveillance/alerts/{alert.pk}/")["book_url"])
    assert (book["phase"], book["bids"][0]["price"]) == ("closing_auction", "100.75")


@pytest.mark.rule("ExtraMOT 1214")
def test_selling_before_a_downgrade_is_found_from_the_issuers_filing(open_pit):
    person = make_issuer()
    issuer = person.organisation.issuer
    pit = open_pit("EXTRAMOT", issuer=issuer)
    sold, little, unmoved = bonds = pit.instrument, pit.list(), pit.list()
    for pit.instrument, qty in zip(bonds, (125_000, 124_000, 125_000), strict=True):
        pit.trade(pit.bea, pit.ada, qty, "100")
    pit.at("2026-03-03T11:00:00")
    file(issuer, "rating", person, agency="An agency", rating="CCC", day="2026-03-03")
    assert pit.alerts("ahead") == []
    pit.at("2026-03-04T10:00:00")
    for pit.instrument, price in ((sold, "98.5"), (little, "98.5"), (unmoved, "98.51")):
        pit.trade(pit.bea, pit.ada, 1000, price)
    catch_up(), catch_up()
    (alert,) = Alert.objects.filter(detector="ahead")
    assert (alert.instrument, firms_of(alert)) == (sold, {pit.ada.organisation_id})
    # 1.5 points on a nominal value of 125,000.
    assert (alert.figures["gain"], alert.figures["move_percent"], len(alert.lines)) == ("1875.00", "-1.50", 1)


@pytest.mark.rule("AIM 1214", "AIM 6011")
def test_unusual_days_and_news_that_staff_record_afterwards(pit):
    for day in (2, 3, 4):
        pit.at(f"2026-03-0{day}T10:00:00")
        pit.trade(pit.bea, pit.ada, 15_000, "10")
    pit.at("2026-03-05T10:00:00")
    pit.trade(pit.bea, pit.ada, 59_900, "10")
    assert pit.alerts("unusual") == []
    pit.trade(pit.bea, pit.ada, 100, "10")
    assert [(each.figures["sign"], each.figures["volume_times"]) for each in pit.alerts("unusual")] == [
        ("volume", "4.00")
    ]
    pit.at("12:00:00")
    pit.trade(pit.ada, pit.bea, 100, "10.30")
    pit.trade(pit.ada, pit.bea, 100, "10.60")
    (alert,) = pit.alerts("unusual")
    assert (alert.figures["sign"], alert.figures["move_percent"], firms_of(alert)) == ("price+volume", "6.00", set())
    pit.at("2026-03-10T10:00:00")
    news = {"instrument": pit.instrument.symbol, "at": "2026-03-05T11:00:00", "headline": "A bid"}
    pit.staff.add("/surveillance/announcements/new/", **news)
    assert [firms_of(each) for each in pit.alerts("ahead")] == [{pit.bea.organisation_id}]
    assert pit.staff.rows("/surveillance/announcements/", "is_watched") == [(False,)]
    for at in (news["at"], "2026-03-10T10:00:01"):
        assert set(problems(pit.staff.post("/surveillance/announcements/new/", **news | {"at": at}))) == {"at"}


def test_however_the_job_is_cut_or_repeated_it_raises_the_same_alerts_and_forgets_the_day(pit):
    for _ in range(4):
        pit.trade(pit.ada, pit.ada, 1000, "10")
    bait = pit.order(pit.ada, "buy", 5000, "9.98")
    pit.trade(pit.bea, pit.ada, 100, "10")
    pit.cancel(pit.ada, bait)
    pit.order(pit.bea, "buy", 100, "9", validity="gtd", expires="2026-03-06")
    pit.at("19:00:00")
    while run_detectors(most=1):
        pass
    stepwise = list(Alert.objects.values())
    assert sorted((each["detector"], each["weight"]) for each in stepwise) == [("layering", 1), ("wash", 4)]
    memory = msgspec.msgpack.decode(zlib.decompress(Checkpoint.objects.get().state), type=Memory)
    assert (len(memory.orders), memory.books, entries_unread()) == (1, {}, 0)
    Checkpoint.objects.update(state=b"damaged")
    pit.at("2026-03-03T10:00:00")
    catch_up()
    assert list(Alert.objects.values()) == stepwise


def test_staff_adjust_thresholds_in_private(pit):
    notices, path = Notice.objects.count(), "/surveillance/thresholds/AIM/wash/"
    assert set(problems(pit.staff.post(path, contracts=0, size_ems="1,5", reason="A"))) == {"contracts", "size_ems"}
    assert "Nothing was changed" in pit.staff.post(path, reason="None.").json()["reason"]
    assert pit.staff.post("/surveillance/thresholds/AIM/nothing/", reason="A").status_code == 404
    pit.staff.add(path, contracts=1, size_ems="0.5", reason="A thin market.")
    pit.staff.add("/surveillance/thresholds/AIM/close/", minutes=30, everywhere=True, reason="Longer.")
    found = pit.staff.get("/surveillance/thresholds/")
    assert [found[market]["wash"]["contracts"] for market in ("AIM", "MOT")] == ["1", "3"]
    assert found["MOT"]["close"] == {"minutes": "30", "move_percent": "0.75", "share_percent": "50"}
    entry = AuditEntry.objects.filter(action="thresholds.set").earliest("pk")
    assert (entry.details["before"]["size_ems"], entry.details["after"]["size_ems"]) == ("2", "0.5")
    assert (entry.actor, Notice.objects.count()) == (pit.staff.user, notices)
    pit.trade(pit.ada, pit.ada, 500, "10")
    assert [Decimal(each.thresholds["size_ems"]) for each in pit.alerts("wash")] == [Decimal("0.5")]
