import pytest
from django.core.management import CommandError, call_command

from instruments.models import Instrument
from portal.accounts.roles import Role
from portal.outbox.events import is_effective
from portal.outbox.models import OutboxEvent
from settlement.contracts.confirming import confirm_trades
from settlement.days.closing import close_ended_days
from settlement.models import Contract, DayClose
from tests.factories import make_user, signed_in
from tests.support import eventually
from tests.trading.floor import refusal
from trading.feed.messages import orders_message
from trading.models import MarketDay, Order, Partition, Trade
from trading.partitions.queries import spread
from trading.sequencer.numbering import origin, partition_of


def rest_in_both(two):
    return [
        two.order(two.ada, each, each.symbol, "buy", 100, "9.90").json()["id"] for each in (two.instrument, two.far)
    ]


def test_each_partition_trades_its_own_books_and_lists_stay_newest_first(two, client):
    seen = [orders_message(two.ada.firm.pk)["seq"]]
    for second, instrument in enumerate([two.far, two.instrument, two.far]):
        two.time.set(f"2026-03-02T10:00:0{second}")
        two.order(two.bea, instrument, f"s{second}", "sell", 100, "10.00")
        assert two.order(two.ada, instrument, f"b{second}", "buy", 100).json()["status"] == "filled"
        seen.append(orders_message(two.ada.firm.pk)["seq"])
    assert seen == sorted(set(seen))
    asked = []
    for second, instrument in enumerate([two.far, two.instrument], 3):
        two.time.set(f"2026-03-02T10:00:0{second}")
        two.bea.enter("quotes/", f"q{second}", isin=instrument.isin, bid="9.90", ask="10.10", bid_qty=100, ask_qty=100)
        terms = {"side": "buy", "qty": 100, "price": "10.00", "counterparty": two.bea.firm.lei}
        asked.append(two.ada.enter("negotiated-trades/", f"n{second}", isin=instrument.isin, **terms).json()["id"])
    confirm_trades(Trade.objects.all())
    office = signed_in(make_user(Role.BACK_OFFICE, firm=two.ada.firm))
    for reader, path, name, expected in [
        (two.ada.client, "trades", "id", [origin(1) + 2, 1, origin(1) + 1]),
        (office, "settlement/contracts", "trade", [origin(1) + 2, 1, origin(1) + 1]),
        (two.ada.client, "orders", "client_id", ["n4", "n3", "b2", "b1", "b0"]),
        (two.ada.client, "negotiated-trades", "id", asked[::-1]),
    ]:
        found, url = [], f"/api/v1/{path}/?limit=1"
        while url:
            page = reader.get(url).json()
            found, url = [*found, *(row[name] for row in page["results"])], page["next"]
        assert found == expected

    # A page's last row can leave the list before the next page is read.
    url = office.get("/api/v1/settlement/contracts/?limit=1").json()["next"]
    two.control.post(f"/trades/{origin(1) + 2}/cancel/", reason="A slip.")
    two.catch_up()
    assert [row["trade"] for row in office.get(url).json()["results"]] == [1]

    assert two.order(two.ada, two.far, "b0", "buy", 100).status_code == 200
    assert "already belongs" in two.order(two.ada, two.instrument, "b0", "buy", 100).json()["reason"]
    assert client.get("/healthz").status_code == 200
    two.threads[1].stop()
    assert client.get("/healthz").status_code == 503
    assert two.order(two.ada, two.far, "late", "buy", 100, "9.90").status_code == 503
    assert two.order(two.ada, two.instrument, "near", "buy", 100, "9.90").status_code == 201


def test_a_mass_cancel_reaches_every_partition_and_says_when_one_is_silent(two):
    numbers = rest_in_both(two)
    assert [partition_of(each // 2) for each in numbers] == [0, 1]
    assert two.ada.send("post", "orders/mass-cancel/", {}).json() == {"cancelled": numbers}

    two.order(two.ada, two.instrument, "again", "buy", 100, "9.90")
    two.threads[1].stop()
    assert two.ada.send("post", "orders/mass-cancel/", {}).status_code == 503
    assert two.ada.find("again")["status"] == "cancelled"


@pytest.mark.rule("AIM 1017")
def test_a_suspension_is_effective_only_once_every_partition_has_it(two):
    rest_in_both(two)
    two.threads[1].stop()
    two.suspend(two.ada)
    eventually(lambda: Order.objects.filter(open_qty__gt=0).count() == 1)
    last = OutboxEvent.objects.latest("pk").pk
    assert not is_effective(last)
    two.threads[1].start()
    assert is_effective(last)
    assert set(Order.objects.values_list("end_cause", flat=True)) == {"member_suspended"}
    assert refusal(two.order(two.ada, two.far, "more", "buy", 100, "9.90")) == "AIM 1017"


def test_a_day_closes_only_once_every_partition_has_ended_it(two):
    two.order(two.bea, two.far, "s", "sell", 100, "10.00")
    two.order(two.ada, two.far, "b", "buy", 100)
    two.threads[1].stop()
    two.time.set("2026-03-02T23:00")
    eventually(MarketDay.objects.filter(market="AIM").exists)
    close_ended_days()
    assert not DayClose.objects.exists()
    two.threads[1].start()
    close_ended_days()
    assert DayClose.objects.get(market_day__market="AIM").statements.count() == 2
    assert Contract.objects.get().trade_id == origin(1) + 1


def test_new_instruments_are_spread_over_the_partitions_that_have_started(venue):
    call_command("partitions", "3")
    Partition.objects.filter(number=2).update(first_day="2026-03-02")
    instruments = [Instrument(isin=f"XB{number:010d}") for number in range(1000)]
    spread(instruments)
    counts = [sum(each.partition == number for each in instruments) for number in range(3)]
    assert counts[1] == 0
    assert min(counts[0], counts[2]) > 400
    with pytest.raises(CommandError, match="cannot be taken away"):
        call_command("partitions", "2")
