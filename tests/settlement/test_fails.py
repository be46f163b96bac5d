"""What follows from a fail with no buy-in: cash settlement, claims and buyer protection."""

from datetime import date
from decimal import Decimal

import pytest

from settlement.models import Balance
from tests.factories import new_isin
from tests.settlement.house import filed, reason, statuses

COUPON = {"coupon_rate": Decimal(4), "coupon_frequency": 2, "is_guaranteed": False}


def failing(house, qty, price):
    house.trade(house.ada, house.bea, qty, price)
    house.lacks(house.bea)
    house.close()
    return house.balance(house.ada, house.bea)


def cash_settlement(house):
    return house.balance(house.bea, house.ada, "cash_settlement")


@pytest.mark.rule("N2016 IA.8.6.2")
@pytest.mark.parametrize(("later_price", "paid"), [("20.40", 40), ("19.60", 0)])
def test_a_fund_is_settled_in_cash_after_ten_days_if_it_has_risen(open_house, later_price, paid):
    house = open_house("ETFPLUS", instrument_class="open_end_fund")
    balance = failing(house, 100, "20")
    house.at("03-18T17:31:00")
    for trader, side in ((house.bea, "buy"), (house.ada, "sell")):
        trader.order("closing", side, 1, later_price)
    house.close()
    assert statuses(balance) == [("sent", 100, 2000)]
    house.at("03-19T08:00:00")
    assert (statuses(balance), cash_settlement(house).amount) == ([("cancelled", 100, 2000)], paid)


@pytest.mark.rule("ExtraMOT Sec.503.8")
def test_a_bond_that_matures_first_is_settled_at_its_redemption_value_with_its_last_coupon(open_house):
    house = open_house("EXTRAMOT", **COUPON, maturity=date(2026, 3, 16))
    failing(house, 10_000, "99.90")
    house.at("03-16T08:00:00")
    # It cost 99.90 and 2 x 169 / 181, which is 10,176.74. It would have paid 10,000 and a coupon of 200.
    assert cash_settlement(house).amount == Decimal("23.26")


@pytest.mark.rule("SeDeX Sec.503.9", "SeDeX 313.6")
@pytest.mark.parametrize("is_filed", [False, True])
def test_a_certificates_redemption_value_is_never_guessed(open_house, is_filed):
    house = open_house("SEDEX", request_period_ms=0, maturity=date(2026, 3, 16))
    house.bea.quote("q", "1.00", "1.02")
    house.ada.order("b", "buy", 1000, "1.02")
    house.lacks(house.bea)
    house.close()
    balance = Balance.objects.get()
    assert house.staff.on(balance, "valuation", price="1.50", reason="Too soon.").status_code == 400
    house.at("03-17T08:00:00")
    assert (Balance.objects.count(), "needs a price" in house.staff.page("/")) == (1, True)
    if is_filed:
        filed(house.instrument, "settlement_amount", amount="1.50")
        house.work()
    else:
        house.staff.take(balance, "valuation", price="1.50", reason="The issuer's final terms.")
    assert cash_settlement(house).amount == 480


@pytest.mark.rule("ExtraMOT Sec.511.1", "ExtraMOT Sec.141.1", "ExtraMOT 5100")
def test_a_coupon_and_a_repayment_are_claimed_once_on_what_was_undelivered(open_house):
    house = open_house("EXTRAMOT", **COUPON, maturity=date(2031, 3, 16), labels=["securitised"])
    filed(house.instrument, "pool_factor", day=date(2026, 3, 18), pool_factor="0.9")
    filed(house.instrument, "partial_redemption", day=date(2026, 3, 20), outstanding=1000, repaid="25")
    balance, ada, bea = failing(house, 10_000, "100"), house.office(house.ada), house.office(house.bea)
    reason(bea.on(balance, "partial"), "ExtraMOT Sec.141.1")
    ada.take(balance, "partial")
    house.lacks(house.bea, holds=2000)
    house.at("03-13T10:00:00")
    house.lacks(house.bea)

    def claimable():
        return [tuple(each.values()) for each in ada.get(f"settlement/balances/{balance.pk}/")["claimable"]]

    assert claimable() == []
    house.at("03-20T10:00:00")
    assert claimable() == [
        ("coupon/2026-03-13", 8000, "160.00"),
        ("pool_factor/2026-03-17", 8000, "800.00"),
        ("partial_redemption/2026-03-19", 8000, "2000.00"),
    ]
    assert "The buyer can claim it" in bea.page(balance.get_absolute_url())
    reason(bea.on(balance, "claim", payment="coupon/2026-03-13", way="instructed"), "ExtraMOT Sec.511.1")
    for (payment, *_figures), way in zip(claimable(), ("instructed", "by_system", "instructed"), strict=True):
        ada.take(balance, "claim", payment=payment, way=way)
    assert ada.on(balance, "claim", payment="coupon/2026-03-13", way="instructed").status_code == 400
    house.work()
    assert ada.balances("kind", "receiver", "owed_qty", "settlement_date") == [
        ("contracts", house.ada.firm.lei, 6000, "2026-03-04"),
        *[("claim", house.bea.firm.lei, 0, "2026-03-23")] * 2,
    ]
    assert list(Balance.objects.filter(kind="claim").values_list("amount", flat=True)) == [2000, 160]


@pytest.mark.rule("AIM Sec.511", "AIM Sec.502.1")
def test_buyer_protection_instructs_the_result_in_place_of_the_original(open_house):
    house = open_house()
    cleo, balance = house.floor.join(), failing(house, 1000, "10.00")
    ada, bea, result = house.office(house.ada), house.office(house.bea), new_isin()
    terms = {"event": "Optional conversion", "option": "Convert", "deadline": "2026-03-12", "qty": 600, "isin": result}
    terms |= {"new_qty": 300, "cash": "30.00", "cancels_original": True, "settlement_date": "2026-03-16"}
    assert "from 6 Mar 2026" in reason(ada.on(balance, "protection", **terms), "AIM Sec.511.1")
    house.at("03-10T17:00:00")
    reason(bea.on(balance, "protection", **terms), "AIM Sec.511.1")
    reason(ada.on(balance, "protection", **terms | {"qty": 1100}), "AIM Sec.511.1")
    case = ada.on(balance, "protection", **terms).json()["case"]
    assert case in reason(ada.on(balance, "buy-in", agent=cleo.firm.pk), "AIM Sec.502.1")
    assert "Optional conversion" in house.staff.page(f"/cases/{case}/")
    assert ada.post(f"cases/{case}/steps/confirm/").status_code == 403
    bea.do(f"cases/{case}/steps/confirm/")
    house.work()
    assert statuses(balance) == [("cancelled", 1000, 10_000), ("sent", 400, 4000)]
    assert ada.balances("isin", "qty", "amount", "settlement_date", query="kind=protection") == [
        (result, 300, "6030.00", "2026-03-16")
    ]
