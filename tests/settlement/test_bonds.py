"""Each contract is made on 2 March 2026, and settles on the 4th."""

from datetime import date
from decimal import Decimal

import pytest

from instruments.coupons.income import Income
from instruments.models import Instrument
from settlement.models import Balance
from tests.factories import make_instrument
from tests.settlement.house import filed, statuses

FIXED = {"coupon_rate": Decimal(4), "coupon_frequency": 2, "is_guaranteed": False}


@pytest.mark.parametrize(
    ("terms", "day", "accrued"),
    [
        # It matures on 15 June: 2 x 79 / 182 from 15 December.
        ({}, date(2026, 3, 4), "0.86813"),
        ({}, date(2026, 6, 15), "0"),
        ({"day_count": "30E/360"}, date(2026, 3, 4), "0.87778"),
        # Issued on 1 February, with a short first coupon and with a long one: 2 x (134 / 182 + 16 / 183).
        ({"accrues_from": date(2026, 2, 1)}, date(2026, 3, 4), "0.34066"),
        ({"accrues_from": date(2026, 2, 1), "first_coupon": date(2026, 12, 15)}, date(2026, 7, 1), "1.64739"),
        ({"accrues_from": date(2026, 4, 1)}, date(2026, 3, 4), "0"),
        # Ex for three settlement days before Monday 15 June: the 9th is the last cum, and the 10th owes 2 x 5 / 182.
        ({"ex_coupon_days": 3}, date(2026, 6, 9), "1.93407"),
        ({"ex_coupon_days": 3}, date(2026, 6, 10), "-0.05495"),
        ({"coupon_rate": None, "coupon_frequency": None}, date(2026, 3, 4), "0"),
    ],
)
def test_interest_accrues_by_the_bonds_terms(venue, terms, day, accrued):
    assert Income.of(make_instrument(market="EXTRAMOT", **FIXED | terms)).accrued(day) == Decimal(accrued)


def test_an_early_redemption_leaves_the_coupon_dates_where_they_were(venue):
    bond = make_instrument(market="EXTRAMOT", **FIXED)
    filed(bond, "early_redemption", day=date(2026, 9, 1))
    income = Income.of(Instrument.objects.get())
    # 2 x 79 / 182, as before, and then 2 x 30 / 183 of the short last period.
    assert [income.accrued(day) for day in (date(2026, 3, 4), date(2026, 7, 15))] == [
        Decimal("0.86813"),
        Decimal("0.32787"),
    ]


def test_a_contract_adds_its_interest_under_the_pool_factor(open_house):
    house = open_house("EXTRAMOT", **FIXED, labels=["securitised"])
    filed(house.instrument, "pool_factor", day=date(2026, 3, 3), pool_factor="0.75")
    trade = house.trade(house.ada, house.bea, 25_000, "100.50")
    house.close()
    # 25,000 x 0.75 x 101.36813% is 19,006.524375.
    office = house.office(house.ada)
    assert office.rows("settlement/contracts/", "accrued_per_100", "pool_factor", "amount") == [
        ("0.86813", "0.75", "19006.52")
    ]
    assert "162.77 EUR" in office.page(f"/settlement/contracts/{trade}/")
    assert statuses(Balance.objects.get()) == [("sent", 25_000, Decimal("19006.52"))]


def test_a_floating_coupon_is_never_guessed_and_a_new_filing_restates_what_is_not_yet_due(open_house):
    house = open_house("EXTRAMOT", coupon_frequency=4, day_count="ACT/360", is_guaranteed=False)
    house.trade(house.ada, house.bea, 10_000, "100")
    house.close()
    balance = Balance.objects.get()
    assert statuses(balance) == []
    assert "wait for its coupon" in house.staff.page("/")
    period = {"starts": date(2025, 12, 15), "ends": date(2026, 3, 15), "paid_on": date(2026, 3, 16)}
    filed(house.instrument, "coupon", rate="0.9", **period)
    house.work()
    # 79 days of 90.
    assert statuses(balance) == [("sent", 10_000, 10_079)]
    filed(house.instrument, "coupon", rate="0.9", is_cum=True, **period)
    house.work()
    assert statuses(balance) == [("cancelled", 10_000, 10_079), ("sent", 10_000, 10_000)]
