from datetime import date
from decimal import Decimal

import pytest

from instruments.models import Instrument
from membership.models import ClearingArrangement, SettlementArrangement
from portal import registry
from portal.accounts.models import Organisation
from portal.accounts.roles import Role
from settlement.balances.verification import verify_balances
from settlement.days.closing import close_ended_days
from settlement.models import Balance, Contract, Instruction, Message, Statement
from tests.concurrency import at_once
from tests.factories import make_instrument, new_lei, put_in_force, signed_in
from tests.settlement.house import Office, reason, statuses
from tests.trading.floor import refusal

FIGURES = ("deliverer", "receiver", "qty", "amount", "contract_count")


def xml_of(balance, kind="sese.023"):
    return bytes(Message.objects.filter(instruction__balance=balance, kind=kind).latest("pk").content).decode()


def settle_abroad(instrument):
    Instrument.objects.filter(pk=instrument.pk).update(settlement_system="euroclear_clearstream")


@pytest.mark.rule("AIM Sec.500.2", "AIM 5010", "AIM 5000")
def test_aim_nets_each_pair_and_a_balance_opens_into_its_contracts(open_house):
    house = open_house()
    ada, bea, cleo = house.ada, house.bea, house.floor.join()
    trades = [house.trade(ada, bea, 500, "10.00"), house.trade(bea, ada, 200, "10.10")]
    house.trade(ada, cleo, 100, "10.00")
    house.trade(ada, ada, 100, "10.00")
    house.work()
    assert not Balance.objects.exists()
    house.close()
    office, balance = house.office(ada), house.balance(ada, bea)
    assert set(office.balances(*FIGURES, "settlement_date", "status")) == {
        (bea.firm.lei, ada.firm.lei, 300, "2980.00", 2, "2026-03-05", "due"),
        (cleo.firm.lei, ada.firm.lei, 100, "1000.00", 1, "2026-03-05", "due"),
    }
    assert office.rows(f"settlement/balances/{balance.pk}/contracts/", "trade", "side", "amount") == [
        (trades[1], "sell", "2020.00"),
        (trades[0], "buy", "5000.00"),
    ]
    assert house.office(cleo).api.get(f"/api/v1/settlement/balances/{balance.pk}/").status_code == 404
    assert signed_in(house.office(cleo).user).get(f"/settlement/contracts/{trades[0]}/").status_code == 404
    for side, other in ((ada, bea), (bea, ada)):
        assert f"{other.firm}, LEI" in house.office(side).page(f"/settlement/contracts/{trades[0]}/")
    assert signed_in(office.user).get(f"/settlement/contracts/{trades[0]}/pdf/").getvalue().startswith(b"%PDF")
    assert "-3,980.00" in office.page("/settlement/")
    house.at("03-04T10:00:00")
    assert house.position(ada) == (0, 0)
    house.at("03-05T10:00:00")
    assert (house.position(ada), set(office.balances("status"))) == ((400, -3980), {("settled",)})


def test_a_real_venue_never_settles_by_itself(open_house):
    house = open_house()
    house.trade(house.ada, house.bea, 100, "10.00")
    house.close(answers=False)
    house.at("05-04T10:00:00", answers=False)
    assert house.office(house.ada).balances("status", "owed_qty", "kind") == [("failing", 100, "contracts")]


def test_the_day_is_closed_once_and_each_trade_is_rounded_by_itself(open_house):
    """3 at 0.335 twice: each is 1.005, and so 1.01."""
    house = open_house(lot=1, admission_price=Decimal("0.335"))
    office = house.office(house.ada)
    for _ in range(2):
        house.trade(house.ada, house.bea, 3, "0.335")
    house.floor.clock("21:00:00")
    assert at_once(close_ended_days, close_ended_days) == [None, None]
    house.work(answers=False)
    before = [list(model.objects.values()) for model in (Contract, Balance, Instruction, Statement)]
    for job in ("close_days", "amendments", "exchange_messages"):
        registry.jobs[job]()
    assert [list(model.objects.values()) for model in (Contract, Balance, Instruction, Statement)] == before
    assert statuses(Balance.objects.get()) == [("sent", 6, Decimal("2.02"))]
    assert (Message.objects.count(), office.user.notifications.count()) == (1, 1)
    assert "-2.02" in office.page("/settlement/statements/")
    Balance.objects.update(amount=2)
    assert "differs from its contracts" in verify_balances().problems[0]
    Balance.objects.update(amount=Decimal("2.02"))


def test_a_balance_can_net_to_cash_to_securities_or_to_nothing(open_house):
    house = open_house()
    ada, others = house.ada, [house.bea, *(house.floor.join() for _ in range(3))]
    deals = [
        (100, "10.00", 100, "10.10"),
        (5100, "10.00", 5000, "10.20"),
        (100, "10.10", 100, "10.10"),
        (10_100, "10.00", 10_000, "10.20"),
    ]
    for other, (bought, paid, sold, got) in zip(others, deals, strict=True):
        house.trade(ada, other, bought, paid)
        house.trade(other, ada, sold, got)
    house.close()
    cash, free, both = house.balance(others[0], ada), house.balance(ada, others[1]), house.balance(ada, others[3])
    assert [statuses(each) for each in (cash, free, both)] == [
        [("sent", 0, 10)],
        [("sent", 100, 0)],
        [("sent", 100, -1000)],
    ]
    assert ("<Unit>0</Unit>" in xml_of(cash), "CRDT" in xml_of(cash), "<Pmt>FREE" in xml_of(free)) == (True, True, True)
    assert "DELI" in xml_of(both)
    assert "DBIT" in xml_of(both)
    assert house.office(others[2]).balances("status", "contract_count") == [("closed", 2)]
    house.at("03-05T10:00:00")
    assert house.position(ada) == (200, 1010)
    for balance in Balance.objects.all():
        assert "Instructions" in house.office(ada).page(balance.get_absolute_url())


@pytest.mark.rule("SeDeX Sec.500.4", "ExtraMOT Sec.501.3")
@pytest.mark.parametrize(
    ("market", "is_abroad", "quantities"),
    [
        ("SEDEX", False, [4000]),
        ("SEDEX", True, [1000, 2000, 3000]),
        ("EXTRAMOT", True, [1000, 5000]),
        ("EXTRAMOT", False, [1000, 2000, 3000]),
    ],
)
def test_each_market_groups_contracts_as_it_says(open_house, market, is_abroad, quantities):
    house = open_house(market, is_guaranteed=False, **({"request_period_ms": 0} if market == "SEDEX" else {}))
    ada, cleo, price = house.ada, house.floor.join(), "1.01" if market == "SEDEX" else "100"
    if is_abroad:
        settle_abroad(house.instrument)
    if market == "SEDEX":
        house.bea.quote("q", "1.00", "1.02")
    for buyer, seller, qty in ((ada, cleo, 2000), (ada, cleo, 3000), (cleo, ada, 1000)):
        house.trade(buyer, seller, qty, price)
    house.close()
    office = house.office(ada)
    assert sorted(qty for (qty,) in office.balances("qty")) == quantities
    assert (
        sum(len(office.rows(f"settlement/balances/{pk}/contracts/", "trade")) for (pk,) in office.balances("id")) == 3
    )
    assert ("MGTCBEBE" if is_abroad else "MOTIITMM") in xml_of(Balance.objects.first())


@pytest.mark.rule("ExtraMOT 5015", "ExtraMOT Sec.501.1", "ExtraMOT 5020")
def test_guaranteed_contracts_face_the_central_counterparty_and_are_left_to_it(open_house):
    house = open_house("EXTRAMOT")
    ada, bea, cleo, lei = house.ada, house.bea, house.floor.join(), new_lei()
    put_in_force(
        ClearingArrangement, ada.firm, route="general", clearing_member="Fictional Clearer", clearing_member_lei=lei
    )
    bea.firm.name = "Zebra"
    bea.firm.save()
    trade = house.trade(ada, bea, 3000, "100")
    house.trade(ada, cleo, 2000, "100.10")
    office = house.office(ada)
    assert bea.firm.name not in office.page("/settlement/contracts/")
    house.lacks(bea)
    house.close()
    assert office.balances(*FIGURES) == [(None, ada.firm.lei, 5000, "5002.00", 2)]
    assert house.office(bea).balances(*FIGURES) == [(bea.firm.lei, None, 3000, "3000.00", 1)]
    own = Balance.objects.get(buyer=ada.firm)
    assert all(word in xml_of(own) for word in ("RECE", "DBIT", "CCEGITRR", lei, "<FaceAmt>5000"))
    pages = [
        office.page(url)
        for url in (f"/settlement/contracts/{trade}/", own.get_absolute_url(), "/settlement/contracts/")
    ]
    assert not any(bea.firm.name in each for each in pages)
    assert "Cleared by Fictional Clearer" in pages[0]
    assert "Nothing matches" in office.page("/settlement/contracts/?q=Zebra")
    house.at("06-01T10:00:00")
    failing = Balance.objects.get(seller=bea.firm)
    assert (failing.status, Balance.objects.count()) == ("failing", 3)
    reason(house.office(bea).on(failing, "sell-out", agent=cleo.firm.pk), "ExtraMOT 5020")


@pytest.mark.rule("ExtraMOT 6001.8")
def test_the_central_counterpartys_suspension_reaches_a_firm_and_those_that_it_clears_for(open_house):
    house = open_house("EXTRAMOT")
    ada, bea, cleo = house.ada, house.bea, house.floor.join()
    put_in_force(
        ClearingArrangement, ada.firm, route="general", clearing_member="Bea", clearing_member_lei=bea.firm.lei
    )
    ada.order("a", "buy", 1000, "99")
    house.staff.do("settlement/suspension/", lei=bea.firm.lei, reason="It has missed a margin call.")
    assert [refusal(each.order("b", "buy", 1000, "99")) for each in (ada, bea)] == ["ExtraMOT 6001.8"] * 2
    assert (ada.find("a")["status"], cleo.order("c", "buy", 1000, "99").status_code) == ("cancelled", 201)
    assert house.staff.post("settlement/suspension/", lei=bea.firm.lei, reason="Again.").status_code == 400


def test_an_amendment_adjusts_its_balance_before_or_after_it_was_sent(open_house):
    house = open_house()
    ada, bea = house.ada, house.bea
    first, second, third = (
        house.trade(*deal) for deal in ((ada, bea, 500, "10.00"), (bea, ada, 200, "10.00"), (ada, bea, 100, "10.00"))
    )
    house.floor.clock("21:00:00")
    close_ended_days()
    balance = house.balance(ada, bea)
    house.amend(third)
    house.work()
    assert statuses(balance) == [("unsent", 400, 4000), ("sent", 300, 3000)]
    house.amend(second, "10.50")
    house.work(answers=False)
    assert statuses(balance)[1:] == [("cancelling", 300, 3000)]
    assert balance.instructions.last().reference in xml_of(balance, "sese.020")
    house.work()
    assert statuses(balance)[1:] == [("cancelled", 300, 3000), ("sent", 300, 2900)]
    house.at("03-05T10:00:00")
    house.amend(first)
    house.work(answers=False)
    assert house.office(ada).balances("deliverer", "owed_qty", "owed_amount") == [(ada.firm.lei, 500, "5000.00")]
    house.work()
    assert house.position(ada) == (-200, 2100)
    assert Statement.objects.get(firm=ada.firm).to_receive == 2100


def test_an_instruction_that_settles_before_its_cancellation_is_put_right_by_the_difference(open_house):
    house = open_house()
    trade = house.trade(house.ada, house.bea, 100, "10.00")
    house.close()
    house.floor.clock("2026-03-05T10:00:00")
    house.depository.work(date(2026, 3, 5))
    house.amend(trade, "10.20")
    house.work()
    assert statuses(Balance.objects.get()) == [("settled", 100, 1000), ("settled", 0, 20)]


@pytest.mark.rule("AIM 1100")
def test_a_settlement_agent_sees_its_clients_and_acts_for_none(open_house):
    house = open_house()
    ada, bea, cleo = house.ada, house.bea, house.floor.join()
    custodian = Organisation.objects.create(name="Fictional Custodian")
    route = {"route": "indirect", "agent": custodian, "agent_name": custodian.name, "bic": "AGNTITMM"}
    SettlementArrangement.objects.filter(firm=ada.firm).update(**route)
    own, other = house.trade(ada, bea, 100, "10.00"), house.trade(cleo, bea, 200, "10.00")
    house.close()
    agent, balance = Office(Role.SETTLEMENT_AGENT, custodian), house.balance(ada, bea)
    assert agent.balances("id") == [(balance.pk,)]
    assert "AGNTITMM" in xml_of(balance)
    assert "Through Fictional Custodian" in agent.page(f"/settlement/contracts/{own}/")
    assert "-1,000.00" in agent.page("/settlement/")
    assert signed_in(agent.user).get(f"/settlement/contracts/{other}/").status_code == 404
    assert agent.on(balance, "partial").status_code == 403


@pytest.mark.rule("ExtraMOT 5011", "ExtraMOT 5012")
def test_the_engine_gives_each_contract_its_currencys_and_its_notices_date(open_house):
    """Monday 25 May is Memorial Day."""
    house = open_house("EXTRAMOT", currency="USD")
    house.floor.clock("2026-05-21T10:00:00")
    house.trade(house.ada, house.bea, 1000, "100")
    house.ada.isin = house.bea.isin = make_instrument(market="EXTRAMOT", settlement_days=5).isin
    house.trade(house.ada, house.bea, 1000, "100")
    assert house.ada.trades("settlement_date") == [("2026-05-26",), ("2026-05-28",)]


@pytest.mark.rule("AIM 5012")
def test_a_shares_notice_can_give_it_its_own_days(open_floor):
    floor = open_floor(settlement_days=2)
    floor.ada.order("b", "buy", 100, "10"), floor.bea.order("s", "sell", 100, "10")
    assert floor.ada.trades("settlement_date") == [("2026-03-04",)]
