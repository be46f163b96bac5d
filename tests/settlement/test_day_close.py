from datetime import date
from decimal import Decimal

import pytest

from portal.accounts.roles import Role
from settlement.actions import close_ended_days
from settlement.models import Statement
from tests.concurrency import at_once
from tests.factories import make_instrument, make_member, make_user, signed_in
from tests.support import eventually
from tests.trading.floor import Trader
from trading.models import MarketDay


@pytest.fixture
def traded(sequencer):
    """3 at 0.335 twice: each is 1.005, and is rounded by itself to 1.01."""
    isin = make_instrument(lot=1, admission_price=Decimal("0.335")).isin
    buyer, seller = Trader(isin), Trader(isin)
    seller.order("s", "sell", 6, "0.335")
    buyer.order("b1", "buy", 3)
    buyer.order("b2", "buy", 3)
    return buyer.firm, seller.firm


@pytest.mark.rule("AIM 5010")
def test_a_contract_appears_for_both_back_offices_and_no_other(traded):
    for firm, counterparty in (traded, traded[::-1]):
        page = signed_in(make_user(Role.BACK_OFFICE, firm=firm)).get("/settlement/contracts/").text
        assert page.count(f">{counterparty.name}<") == 2
        assert page.count("5 Mar 2026") == 2
    assert (
        "Nothing here yet"
        in signed_in(make_user(Role.BACK_OFFICE, firm=make_member())).get("/settlement/contracts/").text
    )


def test_the_day_is_closed_once_and_only_after_its_end(traded, venue_time):
    office = make_user(Role.BACK_OFFICE, firm=traded[0])
    close_ended_days()
    assert not Statement.objects.exists()
    venue_time.set("2026-03-02T18:00:00")
    eventually(MarketDay.objects.exists)
    assert at_once(close_ended_days, close_ended_days) == [None, None]
    close_ended_days()
    assert list(
        Statement.objects.order_by("firm_id").values_list(
            "firm", "settlement_date", "contract_count", "to_pay", "to_receive"
        )
    ) == [
        (traded[0].pk, date(2026, 3, 5), 2, Decimal("2.02"), 0),
        (traded[1].pk, date(2026, 3, 5), 2, 0, Decimal("2.02")),
    ]
    assert office.notifications.count() == 1
    assert "-2.02" in signed_in(office).get("/settlement/statements/").text
