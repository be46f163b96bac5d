"""Past books and rehearsals."""

import re
from datetime import date

import pytest

from portal import registry
from portal.rulebook.markets import get_market
from tests.factories import make_instrument, signed_in
from trading.models import JournalEntry, Rehearsal, Trade
from trading.replay.rehearsing import compare


def held(page):
    return [[(row.shown, row.order.hidden) for row in side["rows"]] for side in page.context["sides"]]


def test_a_past_book_is_whole_and_can_be_stepped_through(open_floor, sequencer):
    floor, other = open_floor(), make_instrument()
    floor.ada.order("old", "buy", 100, "9.50", validity="gtd", expires="2026-03-06")
    sequencer.stop(), sequencer.start()
    floor.clock("2026-03-03T10:00:00")
    floor.ada.order("iceberg", "sell", 5000, "10", type="iceberg", peak=1000)
    floor.ada.order("stop", "buy", 300, type="stop", stop_price="11")
    floor.ada.order("refused", "buy", 150, "10")
    floor.ada.order("elsewhere", "buy", 700, "10", isin=other.isin)
    floor.clock("2026-03-03T10:05:00")
    floor.bea.order("b", "buy", 400, "10")
    floor.clock("2026-03-03T10:06:00")
    floor.ada.send("post", "orders/mass-cancel/", {})
    staff = signed_in(floor.control.user)

    def book(**query):
        return staff.get("/control/past-book/", {"instrument": floor.instrument.symbol, **query})

    page = book(at="2026-03-03T10:04:59")
    assert held(page) == [[(100, 0)], [(1000, 4000)], [(300, 0)]]
    page = book(seq=page.context["next"])
    assert held(page)[1] == [(600, 4000)]
    assert "400 traded at 10.00" in page.text
    assert held(book(seq=page.context["next"])) == [[], [], []]
    assert held(book(seq=page.context["previous"]))[1] == [(1000, 4000)]
    assert held(book(at="2026-03-02T12:00:00")) == [[(100, 0)], [], []]
    assert "It had no book" in book(at="2026-01-01T12:00:00").text
    assert "Give its ISIN" in book(instrument="NOPE").text


@pytest.mark.rule("AIM 6010")
def test_a_rehearsal_shows_the_halt_that_other_limits_would_bring_and_changes_nothing(open_floor):
    floor = open_floor()
    floor.clock("2026-03-03T11:00:00")
    floor.ada.order("s", "sell", 100, "10.30")
    floor.bea.order("b", "buy", 100, "10.30")
    floor.bea.order("b", "buy", 100, "10.30")
    floor.clock("2026-03-04T10:00:00")
    same = compare(get_market("AIM"), date(2026, 3, 3))
    assert same.actual == same.rehearsed != {}
    staff, before = signed_in(floor.control.user), (JournalEntry.objects.count(), list(Trade.objects.values()))
    choice = {"market": "AIM", "day": "2026-03-03", "parameters": "price_limits"}
    assert "holds no trading" in staff.post("/control/rehearsals/new/", choice | {"day": "2026-02-27"}).text
    url = staff.post("/control/rehearsals/new/", choice).url
    values = {field.name: field.value() for field in staff.get(url).context["form"]}
    result = staff.post(url, values | {"price_limits.share-value_0_dynamic": "2"}).url
    registry.jobs["rehearse"]()
    page = staff.get(result)
    assert [row[1:] for row in page.context["totals"]] == [(1, 1), (0, 1), (0, 0)]
    assert re.search(r'differs">11:00:00<', page.text)
    assert (JournalEntry.objects.count(), list(Trade.objects.values())) == before
    assert list(Rehearsal.objects.get().values) == ["price_limits.share"]
    assert get_market("AIM").parameter("price_limits", on=date(2026, 3, 3), variant="share").value[0]["dynamic"] == "5"
