"""On AIM a contract of Monday 2 March is due on the 5th. On ExtraMOT and SeDeX it is due on the 4th."""

import io
from datetime import date
from decimal import Decimal

import pytest
from pypdf import PdfReader

from membership.models import FirmDetails
from portal.outbox.events import publish
from settlement.models import Balance, Procedure
from settlement.procedures.executions import unused_fills
from tests.factories import register_code, signed_in
from tests.settlement.house import filed, reason, state_of, statuses
from trading.contracts.events import RemedyOrdered


def fail(house, qty=1000, price="10.00"):
    """Bea does not deliver to Ada. Cleo and Dora are other firms, which can."""
    house.cleo, house.dora = house.floor.join(), house.floor.join()
    house.trade(house.ada, house.bea, qty, price)
    house.lacks(house.bea)
    return house


def notice(house, at, kind="buy-in", by=None):
    house.close()
    house.at(at)
    procedure = house.office(by or house.ada).take(house.balance(house.ada, house.bea), kind, agent=house.cleo.firm.pk)
    house.office(house.cleo).take(
        procedure, "accept", **({} if house.floor.market == "AIM" else {"is_independent": True})
    )
    return procedure


def execute(house, procedure, qty, price):
    sides = (house.cleo, house.dora)[:: 1 if procedure.is_buy_in else -1]
    trade = house.trade(*sides, qty, price)
    house.office(house.cleo).take(procedure, "execute", trades=[trade])
    return trade


def forms_of(office, procedure):
    files = (signed_in(office.user).get(each.get_absolute_url()) for each in procedure.case.documents.all())
    return [
        " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(each.getvalue())).pages).split())
        for each in files
    ]


def differential(house, payer, payee):
    return house.balance(payer, payee, "differential")


@pytest.fixture
def bonds(open_house):
    """A notice of Monday 9 March: the last delivery is on the 11th, and execution on the 12th."""
    house = fail(open_house("EXTRAMOT", is_guaranteed=False), 10_000, "100")
    house.procedure = notice(house, "03-09T11:00:00")
    return house


@pytest.mark.rule("AIM Sec.502.1", "AIM Sec.503", "AIM Sec.505.1", "AIM 5020")
def test_a_buy_in_from_its_notice_to_its_differential(open_house):
    house = fail(open_house())
    ada, bea, cleo = map(house.office, (house.ada, house.bea, house.cleo))
    house.close()
    house.at("03-10T15:59:00")
    balance = house.balance(house.ada, house.bea)
    assert ada.balances("next_step")[0][0] == {
        "what": "Buy-in notice may be sent",
        "at": "2026-03-10T16:00:00+01:00",
        "rule": "AIM Sec.503.1",
    }
    assert "from 10 Mar 2026, 16:00" in reason(ada.on(balance, "buy-in", agent=cleo.firm.pk), "AIM Sec.503.1")
    assert "Buy-in notice may be sent" in ada.page("/settlement/fails/?age=week")
    house.at("03-10T17:00:00")
    reason(bea.on(balance, "buy-in", agent=cleo.firm.pk), "AIM Sec.502.1")
    reason(bea.on(balance, "sell-out", agent=cleo.firm.pk), "AIM Sec.502.2")
    reason(ada.on(balance, "buy-in", agent=bea.firm.pk), "AIM Sec.505.1")
    procedure = ada.take(balance, "buy-in", agent=cleo.firm.pk)
    assert ada.on(balance, "buy-in", agent=cleo.firm.pk).status_code == 400
    assert [str(procedure) in each.page("/").split("<main")[1].split("otifications")[0] for each in (ada, cleo)] == [
        False,
        True,
    ]
    assert all(
        words in forms_of(bea, procedure)[0] for words in ("Form A", "16 Mar 2026", "17 Mar 2026", cleo.firm.lei)
    )
    assert (bea.on(procedure, "accept").status_code, house.office(house.dora).on(procedure, "accept").status_code) == (
        403,
        404,
    )
    cleo.take(procedure, "accept")
    house.at("03-16T17:00:00")
    early = house.trade(house.cleo, house.dora, 100, "10.00")
    assert "from 17 Mar 2026" in reason(cleo.on(procedure, "execute", trades=[early]), "AIM Sec.503.3")
    assert (state_of(procedure), statuses(balance)) == ("waiting", [("sent", 1000, 10_000)])
    house.at("03-17T10:00:00", answers=False)
    reason(cleo.on(procedure, "execute", trades=[early]), "AIM Sec.503.7")
    house.work()
    assert (state_of(procedure), statuses(balance)) == ("executing", [("cancelled", 1000, 10_000)])
    reason(cleo.on(procedure, "execute", trades=[early]), "AIM Sec.503.4")
    first = execute(house, procedure, 600, "10.40")
    reason(cleo.on(procedure, "execute", trades=[first]), "AIM Sec.503.4")
    ada.take(procedure, "report")
    owed = differential(house, house.bea, house.ada)
    assert (owed.amount, owed.settlement_date, state_of(procedure)) == (240, date(2026, 3, 20), "executing")
    house.next_morning()
    execute(house, procedure, 500, "10.50")
    ada.take(procedure, "report")
    assert state_of(procedure) == "executed"
    assert "pays a differential of 440.00 EUR on 23 Mar 2026" in forms_of(bea, procedure)[-1]
    house.close()
    house.at("03-23T10:00:00")
    assert [house.position(each) for each in (house.ada, house.bea, house.cleo)] == [
        (1000, -10_000),
        (0, -440),
        (200, -2050),
    ]
    assert not Balance.objects.filter(is_open=True).exists()
    for office in (ada, bea, cleo, house.staff):
        assert "Timetable" in office.page(procedure.get_absolute_url())
    assert ada.get(f"settlement/procedures/{procedure}/")["executions"][1]["qty"] == 400


@pytest.mark.rule("AIM Sec.506")
def test_delivery_in_time_ends_it_and_aim_has_no_late_delivery(open_house):
    house = fail(open_house())
    procedure = notice(house, "03-10T17:00:00")
    assert "up to 16 Mar" in reason(
        house.office(house.bea).on(procedure, "offer", qty=1000, day="2026-03-17"), "AIM Sec.506"
    )
    house.holds.clear()
    house.at("03-16T12:00:00")
    assert (state_of(procedure), house.position(house.ada)) == ("delivered", (1000, -10_000))


@pytest.mark.rule("AIM Sec.503.5", "AIM Sec.503.6")
@pytest.mark.parametrize(("price", "dividend", "paid"), [("9.80", None, 0), ("9.80", "0.50", 300)])
def test_the_seller_never_gains_and_a_dividend_counts_against_it(open_house, price, dividend, paid):
    house = fail(open_house())
    if dividend:
        days = {"record_date": date(2026, 3, 11), "paid_on": date(2026, 3, 12)}
        filed(house.instrument, "dividend", amount=dividend, **days)
        assert house.instrument.events.get(kind="ex_date").day == date(2026, 3, 9)
    procedure = notice(house, "03-10T17:00:00")
    house.at("03-17T10:00:00")
    execute(house, procedure, 1000, price)
    house.office(house.ada).take(procedure, "report")
    assert differential(house, house.bea, house.ada).amount == paid
    assert house.office(house.ada).get(f"settlement/balances/{procedure.balance_id}/")["claimable"] == []


@pytest.mark.rule("SeDeX Sec.505.2", "SeDeX Sec.505.3")
def test_an_agent_is_independent_of_the_seller_and_is_replaced_on_a_days_notice(open_house):
    house = open_house("SEDEX", request_period_ms=0)
    house.bea.quote("q", "1.00", "1.02")
    ada, bea, (cleo, dora, sister) = house.ada, house.bea, (house.floor.join() for _ in range(3))
    FirmDetails.objects.filter(firm=sister.firm).update(group_lei=bea.firm.lei)
    ada.order("b", "buy", 1000, "1.02")
    house.lacks(bea)
    house.close()
    house.at("03-09T10:00:00")
    office, balance = house.office(ada), house.balance(ada, bea)
    reason(office.on(balance, "buy-in", agent=sister.firm.pk), "SeDeX Sec.505.2")
    procedure = office.take(balance, "buy-in", agent=dora.firm.pk)
    house.office(dora).take(procedure, "decline")
    assert (state_of(procedure), house.office(dora).get("settlement/procedures/")["results"]) == ("no_agent", [])
    office.take(procedure, "replace", agent=cleo.firm.pk)
    assert house.office(cleo).on(procedure, "accept").status_code == 400
    house.office(cleo).take(procedure, "accept", is_independent=True)
    assert "from 12 Mar 2026" in reason(office.on(procedure, "replace", agent=dora.firm.pk), "SeDeX Sec.505.3")
    house.at("03-13T10:00:00")
    assert "from 16 Mar 2026" in reason(
        office.on(procedure, "replace", agent=dora.firm.pk, day="2026-03-13"), "SeDeX Sec.505.3"
    )
    office.take(procedure, "replace", agent=dora.firm.pk)
    house.office(dora).take(procedure, "accept", is_independent=True)
    assert Procedure.objects.get().mandate().firm == cleo.firm
    house.at("03-16T10:00:00")
    assert (
        Procedure.objects.get().mandate().firm,
        house.office(cleo).on(procedure, "execute", trades=[1]).status_code,
    ) == (dora.firm, 403)
    assert house.office(dora).on(procedure, "execute-off-market", qty=1000, price="1.10").status_code == 403
    house.staff.take(procedure, "allow-off-market", note="Its provider is absent.")
    house.office(dora).take(procedure, "execute-off-market", qty=1000, price="1.10")
    office.take(procedure, "report")
    assert differential(house, bea, ada).amount == 80


@pytest.mark.rule("ExtraMOT Sec.506.3", "ExtraMOT Sec.506.6")
def test_a_partial_delivery_needs_consent_and_the_rest_is_bought_in(bonds):
    house, procedure = bonds, bonds.procedure
    ada, bea = house.office(house.ada), house.office(house.bea)
    house.lacks(house.bea, holds=4000)
    bea.take(procedure, "offer", qty=4000, day="2026-03-10")
    house.work()
    assert (state_of(procedure), house.position(house.ada)) == ("consent", (0, 0))
    assert bea.on(procedure, "agree").status_code == 403
    ada.take(procedure, "agree")
    house.work()
    house.at("03-12T10:00:00")
    assert (house.position(house.ada), ada.get(f"settlement/procedures/{procedure}/")["remaining_qty"]) == (
        (4000, -4000),
        6000,
    )
    execute(house, procedure, 10_000, "101")
    ada.take(procedure, "report")
    assert (differential(house, house.bea, house.ada).amount, state_of(procedure)) == (60, "executed")


@pytest.mark.rule("ExtraMOT Sec.506.4", "ExtraMOT Sec.506.5")
def test_a_late_delivery_needs_a_days_notice_and_then_consent(bonds):
    house, procedure = bonds, bonds.procedure
    ada, bea = house.office(house.ada), house.office(house.bea)
    house.at("03-11T10:00:00")
    bea.take(procedure, "offer", qty=3000, day="2026-03-12")
    house.at("03-12T10:00:00")
    assert statuses(procedure.balance)[-1] == ("sent", 3000, 3000)
    assert "from 13 Mar 2026" in reason(bea.on(procedure, "offer", qty=1000, day="2026-03-12"), "ExtraMOT Sec.506.4")
    execute(house, procedure, 5000, "100")
    ada.take(procedure, "report")
    house.at("03-13T10:00:00")
    assert statuses(procedure.balance)[-1] == ("cancelled", 3000, 3000)
    reason(bea.on(procedure, "offer", qty=6000, day="2026-03-13"), "ExtraMOT Sec.506.5")
    house.holds.clear()
    bea.take(procedure, "offer", qty=5000, day="2026-03-13")
    ada.take(procedure, "refuse")
    house.work()
    assert state_of(procedure) == "executing"
    bea.take(procedure, "offer", qty=5000, day="2026-03-16")
    ada.take(procedure, "agree")
    house.work()
    assert (state_of(procedure), Balance.objects.get(pk=procedure.balance_id).settled_qty) == ("executed", 5000)


def test_an_offset_or_a_cash_adjustment_of_the_agents_trade_reaches_the_differential(bonds):
    house, procedure = bonds, bonds.procedure
    house.at("03-12T10:00:00")
    first, second = (execute(house, procedure, 4000, "101") for _ in range(2))
    house.office(house.ada).take(procedure, "report")
    remedies = [(first, "cash_adjustment", 4000, Decimal("100.50")), (second, "offset", 1000, Decimal(101))]
    publish([RemedyOrdered(*each, "ExtraMOT 6021", "A mistake.") for each in remedies], actor=house.staff.user)
    house.floor.catch_up()
    house.work()
    assert differential(house, house.bea, house.ada).amount == 20
    assert [(fill.trade_id, qty) for fill, qty in unused_fills(procedure)] == [(second, 3000)]


def test_a_change_to_the_agents_trade_reaches_the_differential(bonds):
    house, procedure = bonds, bonds.procedure
    house.at("03-12T10:00:00")
    first, second = (execute(house, procedure, 4000, "101") for _ in range(2))
    house.office(house.ada).take(procedure, "report")
    house.amend(first, "100.50")
    house.amend(second)
    house.work()
    assert differential(house, house.bea, house.ada).amount == 20
    assert list(Balance.objects.filter(kind="agent").values_list("qty", "amount")) == [(0, 0), (4000, 4020)]
    house.office(house.ada).take(procedure, "withdraw", note="We have agreed to wait.")
    house.work()
    assert (state_of(procedure), statuses(procedure.balance)[-1]) == ("withdrawn", ("sent", 6000, 6000))


@pytest.mark.rule("AIM Sec.507")
def test_a_notice_is_passed_along_a_chain_that_never_loops(open_house):
    house = fail(open_house())
    ada, bea, (eva, fay) = house.ada, house.bea, (house.floor.join() for _ in range(2))
    house.trade(bea, eva, 600, "9.80")
    house.trade(eva, fay, 600, "9.70")
    house.trade(fay, ada, 600, "9.90")
    house.lacks(eva, fay, ada)
    root = notice(house, "03-10T17:00:00")
    assert house.office(bea).on(root, "pass-on", source=house.balance(bea, eva).pk, qty=700).status_code == 400
    second = house.office(bea).take(root, "pass-on", source=house.balance(bea, eva).pk)
    third = house.office(eva).take(second, "pass-on", source=house.balance(eva, fay).pk)
    assert "loop" in reason(house.office(fay).on(third, "pass-on", source=house.balance(fay, ada).pk), "AIM Sec.507.1")
    assert (third.qty, third.executes_at) == (600, root.executes_at)
    assert "Pass on" in forms_of(house.office(fay), third)[0]
    assert ada.firm.name not in house.office(eva).page(second.get_absolute_url())
    assert str(second) not in house.office(ada).page(root.get_absolute_url())
    house.at("03-17T10:00:00")
    execute(house, root, 1000, "10.30")
    house.office(ada).take(root, "report")
    assert [differential(house, *pair).amount for pair in ((bea, ada), (eva, bea), (fay, eva))] == [300, 300, 360]
    assert [state_of(each) for each in (root, second, third)] == ["executed"] * 3
    assert "differential of 360.00" in forms_of(house.office(fay), third)[-1]


@pytest.mark.rule("AIM Sec.507.1")
def test_a_clients_sale_is_not_passed_on(open_house):
    house = open_house()
    ada, bea, house.cleo, eva = house.ada, house.bea, house.floor.join(), house.floor.join()
    register_code(bea.firm, 77, "client")
    house.trade(ada, bea, 1000, "10.00", capacity="client", client_code=77)
    house.trade(bea, eva, 1000, "10.00")
    house.lacks(bea, eva)
    root = notice(house, "03-10T17:00:00")
    assert "own account" in reason(
        house.office(bea).on(root, "pass-on", source=house.balance(bea, eva).pk), "AIM Sec.507.1"
    )


@pytest.mark.rule("AIM Sec.504", "AIM Sec.507.2")
def test_what_the_agent_cannot_buy_is_settled_in_cash_along_the_chain(open_house):
    """The thirtieth trading day after 5 March is 20 April."""
    house = fail(open_house())
    ada, bea, eva = house.ada, house.bea, house.floor.join()
    house.lacks(eva)
    house.next_morning()
    house.trade(bea, eva, 1000, "9.90")
    root = notice(house, "03-10T17:00:00")
    child = house.office(bea).take(root, "pass-on", source=house.balance(bea, eva).pk)
    house.at("04-20T10:00:00")
    execute(house, root, 400, "10.20")
    house.close()
    assert not Balance.objects.filter(kind="cash_settlement").exists()
    house.at("04-21T08:00:00")
    paid = [
        house.balance(*pair, kind).amount
        for kind in ("differential", "cash_settlement")
        for pair in ((bea, ada), (eva, bea))
    ]
    assert paid == [80, 120, 120, 180]
    assert [state_of(each) for each in (root, child)] == ["cash_settled"] * 2


@pytest.mark.rule("AIM Sec.502.2", "AIM Sec.508", "AIM Sec.509")
def test_a_sell_out_for_lack_of_cash(open_house):
    house = fail(open_house())
    house.holds.clear()
    house.cannot_pay.add(house.ada.firm.name)
    procedure = notice(house, "03-05T17:00:00", "sell-out", by=house.bea)
    house.at("03-06T09:59:00")
    assert "from 6 Mar 2026, 10:00" in reason(
        house.office(house.cleo).on(procedure, "execute", trades=[1]), "AIM Sec.508.3"
    )
    house.at("03-06T10:00:00")
    execute(house, procedure, 1000, "9.70")
    house.office(house.bea).take(procedure, "report")
    house.cannot_pay.clear()
    house.close()
    house.at("03-11T10:00:00")
    assert [house.position(each) for each in (house.bea, house.ada, house.cleo)] == [(-1000, 10_000), (0, -300), (0, 0)]


@pytest.mark.rule("AIM Sec.510")
def test_cash_by_ten_ends_a_sell_out(open_house):
    house = fail(open_house())
    house.holds.clear()
    house.cannot_pay.add(house.ada.firm.name)
    procedure = notice(house, "03-05T17:00:00", "sell-out", by=house.bea)
    house.cannot_pay.clear()
    house.at("03-06T09:50:00")
    assert (state_of(procedure), house.position(house.bea)) == ("delivered", (-1000, Decimal(10_000)))
