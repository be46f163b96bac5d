"""Fails on SeDeX and ExtraMOT. 10,000 certificates at 1 cost as 10,000 of a bond at 100, and are due on 4 March."""

from datetime import date
from decimal import Decimal

import pytest

from membership.models import FirmDetails
from portal.accounts.roles import Role
from settlement.models import Balance, Invoice
from tests.coverage.marks import CITED_AS, on_markets
from tests.factories import new_isin
from tests.settlement.house import Office, filed, reason, state_of, statuses
from tests.settlement.test_balances import settle_abroad
from tests.settlement.test_reconciling import compare


class Fail:
    """Ada buys from Eva. Cleo is the agent, and Bea deals with her. On SeDeX, Bea is also the provider."""

    def __init__(self, open_house, market, is_abroad=False):
        self.is_led, self.name = market == "SEDEX", CITED_AS[market]
        self.house = house = open_house(market, **{"request_period_ms": 0} if self.is_led else {"is_guaranteed": False})
        if is_abroad:
            settle_abroad(house.instrument)
        self.ada, self.bea, self.cleo, self.eva = house.ada, house.bea, house.floor.join(), house.floor.join()
        self.quotes = 0
        self.trade(self.ada, self.eva, 10_000, "1")

    def trade(self, buyer, seller, qty, price):
        if self.is_led:
            self.quotes += 1
            self.bea.quote(f"q{self.quotes}", "0.90", "1.10")
        return self.house.trade(buyer, seller, qty, str(Decimal(price) * (1 if self.is_led else 100)))

    def appoint(self, by, balance, kind):
        procedure = self.house.office(by).take(balance, kind, agent=self.cleo.firm.pk)
        self.house.office(self.cleo).take(procedure, "accept", is_independent=True)
        return procedure


BUY_IN = "Sec.502.1 Sec.503 Sec.504 Sec.505 Sec.506.3 Sec.506.6 Sec.507"


@on_markets(SEDEX=f"5000 {BUY_IN}", EXTRAMOT=f"5000 5020 {BUY_IN}")
def test_a_buy_in_is_passed_on_and_what_is_left_is_settled_in_cash(open_house, market):
    fail = Fail(open_house, market)
    house, ada, bea, cleo, eva = fail.house, fail.ada, fail.bea, fail.cleo, fail.eva
    fail.trade(eva, bea, 4000, "0.99")
    house.lacks(eva, bea)
    house.close()
    balance, buyer, seller = house.balance(ada, eva), house.office(ada), house.office(eva)
    house.at("03-09T09:59:00")
    assert "from 9 Mar 2026, 10:00" in reason(buyer.on(balance, "buy-in", agent=cleo.firm.pk), f"{fail.name} Sec.503.1")
    house.at("03-09T10:00:00")
    reason(seller.on(balance, "buy-in", agent=cleo.firm.pk), f"{fail.name} Sec.502.1")
    FirmDetails.objects.filter(firm=bea.firm).update(group_lei=eva.firm.lei)
    reason(buyer.on(balance, "buy-in", agent=bea.firm.pk), f"{fail.name} Sec.505.2")
    root = fail.appoint(ada, balance, "buy-in")
    child = seller.take(root, "pass-on", source=house.balance(eva, bea).pk)
    house.lacks(eva, holds=1000)
    seller.take(root, "offer", qty=1000, day="2026-03-10")
    buyer.take(root, "agree")
    house.at("03-11T10:00:00")
    assert (state_of(root), house.position(ada)) == ("waiting", (1000, -1000))
    house.at("03-12T10:00:00")
    house.office(cleo).take(root, "execute", trades=[fail.trade(cleo, bea, 5000, "1.01")])
    buyer.take(root, "report")
    # 5,000 at 0.01 more, and 4,000 at 0.02 more.
    assert [house.balance(*pair, "differential").amount for pair in ((eva, ada), (bea, eva))] == [50, 80]
    # The thirtieth TARGET day after 4 March, over Easter. The reference price is the last contract's, or the close's.
    house.at("04-17T17:31:00" if market == "EXTRAMOT" else "04-17T10:00:00")
    if fail.is_led:
        fail.trade(cleo, bea, 1000, "1.02")
        bea.quote("last", "1.01", "1.03")
    else:
        bea.order("last", "sell", 1000, "102"), cleo.order("last", "buy", 1000, "102")
    house.close()
    assert not Balance.objects.filter(kind="cash_settlement").exists()
    house.at("04-18T08:00:00")
    assert (house.balance(eva, ada, "cash_settlement").amount, state_of(root)) == (80, "cash_settled")
    assert state_of(child) == "executed"


@on_markets(SEDEX="Sec.502.2 Sec.508 Sec.509 Sec.510", EXTRAMOT="Sec.502.2 Sec.508 Sec.509 Sec.510")
@pytest.mark.parametrize("is_abroad", [False, True], ids=["Monte Titoli", "abroad"])
def test_a_sell_out_is_ended_by_payment_at_home_and_executed_abroad(open_house, market, is_abroad):
    fail = Fail(open_house, market, is_abroad)
    house, ada, eva = fail.house, fail.ada, fail.eva
    house.cannot_pay.add(ada.firm.name)
    house.close()
    house.at("03-04T17:00:00")
    balance, seller = house.balance(ada, eva), house.office(eva)
    if not is_abroad:
        procedure = fail.appoint(eva, balance, "sell-out")
        house.cannot_pay.clear()
        house.at("03-05T09:59:00")
        assert (state_of(procedure), house.position(eva)) == ("delivered", (-10_000, 10_000))
        return
    early = seller.on(balance, "sell-out", agent=fail.cleo.firm.pk)
    assert "from 9 Mar 2026, 10:00" in reason(early, f"{fail.name} Sec.508.3")
    house.at("03-09T10:00:00")
    FirmDetails.objects.filter(firm=fail.bea.firm).update(group_lei=eva.firm.lei)
    reason(seller.on(balance, "sell-out", agent=fail.bea.firm.pk), f"{fail.name} Sec.509.2")
    procedure = fail.appoint(eva, balance, "sell-out")
    house.at("03-11T17:00:00")
    assert state_of(procedure) == "waiting"
    house.at("03-12T10:00:00")
    house.office(fail.cleo).take(procedure, "execute", trades=[fail.trade(fail.bea, fail.cleo, 10_000, "0.99")])
    seller.take(procedure, "report")
    assert (house.balance(ada, eva, "differential").amount, state_of(procedure)) == (100, "executed")


@on_markets(AIM="5100 1401", SEDEX="5020 Sec.511 1300 1401 Sec.153", EXTRAMOT="Sec.511.2 1300 1401 Sec.141")
def test_a_fail_is_reconciled_claimed_on_protected_and_invoiced(open_house, market):
    house = open_house(market, **{"request_period_ms": 0} if market == "SEDEX" else {"is_guaranteed": False})
    ada, bea, name = house.office(house.ada), house.office(house.bea), CITED_AS[market]
    price = {"AIM": "10", "SEDEX": "1.01", "EXTRAMOT": "100"}[market]
    if market == "SEDEX":
        house.bea.quote("q", "1.00", "1.02")
    house.trade(house.ada, house.bea, 1000, price)
    house.lacks(house.bea)
    house.close()
    balance = house.balance(house.ada, house.bea)
    own = f"Trade date;ISIN;Side;Quantity;Price\n2026-03-02;{house.instrument.isin};buy;2000;{price}"
    assert compare(ada, own.encode()).json()["differences"] == 1
    if kind := {"AIM": "dividend", "SEDEX": "periodic_amount"}.get(market):
        filed(house.instrument, kind, amount="0.05", record_date=date(2026, 3, 10), paid_on=date(2026, 3, 11))
    house.at("03-11T10:00:00")
    assert (ada.balances("status"), house.instrument.symbol in ada.page("/settlement/fails/")) == ([("failing",)], True)
    if kind:
        ada.take(balance, "claim", payment=f"{kind}/2026-03-10", way="instructed")
        assert house.balance(house.bea, house.ada, "claim").amount == 50
    terms = {"event": "An exchange", "option": "Accept", "deadline": "2026-03-12", "qty": 1000, "isin": new_isin()}
    terms |= {"new_qty": 2000, "cancels_original": True, "settlement_date": "2026-03-16"}
    reason(bea.on(balance, "protection", **terms), f"{name} Sec.511.{1 if market == 'AIM' else 2}")
    bea.do(f"cases/{ada.on(balance, 'protection', **terms).json()['case']}/steps/confirm/")
    house.at("04-01T10:00:00")
    assert statuses(balance)[-1][0] == "cancelled"
    assert ada.balances("isin", "qty", query="kind=protection") == [(terms["isin"], 2000)]
    Office(Role.MEMBERSHIP_STAFF).do("invoices/issue/", month="2026-03")
    house.work()
    # A month's membership and one side of the contract, at the placeholder prices.
    total = {"AIM": "1001.00", "SEDEX": "1000.33", "EXTRAMOT": "750.41"}[market]
    assert Invoice.objects.get(customer=house.ada.firm).total == Decimal(total)
