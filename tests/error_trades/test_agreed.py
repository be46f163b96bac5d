"""The ordinary procedure and joint requests."""

from decimal import Decimal

import pytest
from django.core.management import call_command

from portal import registry
from portal.accounts.roles import Role
from settlement.models import Charge, Invoice
from tests.concurrency import at_once
from tests.error_trades.mistake import JUDGED, Mistake, sweep
from tests.settlement.house import Office, reason
from trading.models import Amendment, DayPrice


@pytest.mark.rule("AIM Sec.610", "AIM 6021.1", "AIM 6021.2", "AIM 6021.3", "AIM 6021.4", "AIM 6021.5", "AIM 6029")
def test_each_of_the_five_measures_reaches_settlement_and_the_invoice(open_house, sequencer):
    """Ada buys 1,000 at 10.40 from each of five firms. The day is closed, and its instructions are sent."""
    house = open_house()
    ada, makers = house.ada, [house.bea, *(house.floor.join() for _ in range(4))]
    trades = sweep(ada, "buy", [(each, 1000, "10.40") for each in makers])
    house.close()
    house.next_morning()
    measures = [
        {"way": "offset", "qty": 300},
        {"way": "transfer", "price": "10.10"},
        {"way": "cash_adjustment", "price": "10.25"},
        {"way": "correction", "price": "10.20"},
        {"way": "cancellation"},
    ]
    gains = ["0.00", "300.00", "-150.00", "-200.00", "0.00"]
    for maker, trade, terms, gain in zip(makers, trades, measures, gains, strict=True):
        mistake = Mistake(house, ada, [trade], "ordinary", **terms)
        assert reason(mistake.post("decide", **JUDGED), "AIM Sec.610.3")
        assert house.office(maker).get(f"error-answers/{mistake.case_of(maker)}/")["contracts"][0]["gain"] == gain
        mistake.answer(maker)
        mistake.decide(**JUDGED)
        assert mistake.case_of(maker).state == "corrected"
    assert ada.trades("side", "qty", "price", "kind", "trade_date", "is_cancelled")[3:] == [
        ("buy", 1000, "10.20", "continuous", "2026-03-02", False),
        ("buy", 1000, "10.40", "continuous", "2026-03-02", True),
        ("sell", 300, "10.40", "offset", "2026-03-02", False),
        ("sell", 1000, "10.10", "transfer", "2026-03-02", False),
    ]
    assert list(Amendment.objects.values_list("old_price", flat=True)) == [Decimal("10.40")] * 2
    assert "the seller pays the buyer 150.00" in house.office(makers[2]).page(f"/settlement/contracts/{trades[2]}/")
    assert "Offset of 300 at 10.40" in house.office(makers[0]).page("/notifications/")
    sequencer.stop()
    call_command("rebuild_tables")
    sequencer.start()
    assert [str(each) for each in DayPrice.objects.values_list("official_price", "volume").get()] == [
        "10.350000",
        "4000",
    ]
    house.at("03-06T10:00:00")
    assert [house.position(each) for each in makers] == [
        (-700, 7280),
        (0, 300),
        (-1000, 10_250),
        (-1000, 10_200),
        (0, 0),
    ]
    house.floor.clock("2026-04-01T10:00:00")
    Office(Role.MEMBERSHIP_STAFF).do("invoices/issue/", month="2026-03")
    house.work()
    lines = Invoice.objects.get(customer=ada.firm).lines
    assert list(lines.filter(kind="charge").values_list("amount", flat=True)) == [250] * 5
    assert lines.get(kind="trading").item_count == 4


@pytest.mark.rule(
    "ExtraMOT Sec.604", "ExtraMOT Sec.610", "ExtraMOT 6021", "ExtraMOT 6022", "ExtraMOT 6028", "ExtraMOT 6029"
)
def test_only_those_who_agree_to_the_present_terms_are_affected(open_house):
    house = open_house("EXTRAMOT")
    ada, bea, cleo = house.ada, house.bea, house.floor.join()
    trades = sweep(ada, "sell", [(bea, 5000, "99.50"), (cleo, 5000, "99.00")])
    mistake = Mistake(house, ada, trades, "ordinary", way="cancellation")
    mistake.answer(bea)
    first = mistake.case_of(bea)
    assert "lot of 1,000" in reason(mistake.post("propose", way="offset", qty=1500), "ExtraMOT 6021.1")
    mistake.office.do(f"errors/{mistake.reference}/propose/", way="offset", qty=7000)
    assert [each["measure_qty"] for each in mistake.read()["contracts"]] == [2000, 5000]
    assert house.office(bea).post(f"cases/{first}/steps/agree/").status_code == 400
    assert reason(mistake.post("decide", **JUDGED), "ExtraMOT Sec.610.3")
    mistake.answer(bea)
    mistake.answer(cleo)
    mistake.answer(bea, "object")
    mistake.decide(**JUDGED)
    assert (mistake.case_of(bea).state, mistake.case_of(cleo).state, mistake.read()["fee"]) == (
        "stands",
        "corrected",
        "250.00",
    )
    seen = house.office(cleo).get(f"error-answers/{mistake.case_of(cleo)}/")["contracts"]
    assert [(each["side"], each["counterparty"]) for each in seen] == [("buy", "Not disclosed")]
    house.close()
    house.at("03-05T10:00:00")
    assert [house.position(each) for each in (ada, bea, cleo)] == [(-5000, 4975), (5000, -4975), (0, 0)]


@pytest.mark.rule("AIM 6020.1", "AIM 6027", "ExtraMOT 6020.1", "ExtraMOT 6027", "SeDeX 6020.1", "SeDeX 6027")
@pytest.mark.rule("SeDeX Sec.610")
@pytest.mark.parametrize(("market", "text"), [("AIM", "AIM"), ("EXTRAMOT", "ExtraMOT"), ("SEDEX", "SeDeX")])
def test_a_joint_request_needs_both_firms_reasons_and_costs_nothing(open_house, market, text):
    house = open_house(market, **{"request_period_ms": 0} if market == "SEDEX" else {})
    ada, bea, price = house.ada, house.bea, str(house.instrument.admission_price)
    if market == "SEDEX":
        bea.quote("q", "1.00", price, qty=5000)
        ada.order("a", "buy", 1000, price), ada.order("b", "buy", 1000, price)
    else:
        sweep(ada, "buy", [(bea, 1000, price)] * 2)
    first, second = (each[0] for each in ada.trades("id"))
    mistake = Mistake(house, ada, [first], "joint")
    assert reason(mistake.post("decide", reasons="Asked."), f"{text} 6020.1")
    assert reason(mistake.answer(bea, note=""), f"{text} 6020.1")
    mistake.answer(bea)
    mistake.decide(reasons="Both firms ask.")
    assert (ada.trades("is_cancelled"), Charge.objects.count()) == ([(True,), (False,)], 0)
    ordinary = Mistake(house, ada, [second], "ordinary", way="cancellation")
    ordinary.answer(bea)
    assert reason(ordinary.post("decide", **JUDGED | {"is_evident": False}), f"{text} Sec.610.1")


@pytest.mark.rule("AIM 6020.2", "ExtraMOT 6020.2")
@pytest.mark.parametrize(
    ("market", "terms", "last", "late"),
    [
        ("AIM", {}, "03-09", "03-10"),
        ("EXTRAMOT", {}, "03-06", "03-07"),
        ("EXTRAMOT", {"is_guaranteed": False}, "03-09", "03-10"),
    ],
)
def test_a_fridays_contract_is_corrected_by_monday_or_at_once_if_it_is_guaranteed(
    open_house, market, terms, last, late
):
    house = open_house(market, **terms)
    house.floor.clock("2026-03-06T10:00:00")
    trades = sweep(house.ada, "buy", [(house.bea, 1000, str(house.instrument.admission_price))] * 2)
    house.floor.clock(f"2026-{last}T23:00:00")
    mistake = Mistake(house, house.ada, trades[:1], "joint")
    mistake.answer(house.bea)
    house.floor.clock(f"2026-{late}T00:00:01")
    rule = house.instrument.rules.articles["joint_cancellation"].replace(".1", ".2")
    assert "The last day" in reason(mistake.post("decide", reasons="Late."), rule)
    assert reason(mistake.office.post("errors/new/", trades=trades[1:], procedure="joint", explanation="Late."), rule)
    registry.jobs["lapse_error_requests"]()
    assert (mistake.read()["state"], mistake.case_of(house.bea).state) == ("lapsed", "stands")


@pytest.mark.rule("AIM Sec.605.1", "AIM 6024")
def test_a_request_is_for_the_firms_own_contracts_and_each_is_in_one_at_a_time(open_house):
    house = open_house()
    ada, bea, cleo = house.ada, house.bea, house.floor.join()
    (own,), (foreign,) = (sweep(each, "buy", [(bea, 100, "10")]) for each in (ada, cleo))

    def ask(office, **body):
        return office.post("errors/new/", **{"trades": [own], "procedure": "joint", "explanation": "A slip."} | body)

    office = house.office(ada)
    for number in (foreign, 999):
        assert f"Trade {number} is not one of" in reason(ask(office, trades=[own, number]), "AIM Sec.605.1")
    wrong = [
        {"trades": []},
        {"trades": ["x"]},
        {"procedure": "ordinary"},
        {"procedure": "ordinary", "way": "correction"},
    ]
    wrong += [{"procedure": "ordinary", "way": "correction", "price": "10"}, {"firm": cleo.firm.pk}]
    assert [ask(office, **body).status_code for body in wrong] == [400] * 6
    assert f'value="{own}" id="id_trades_0" checked' in office.page(f"/errors/new/?trade={own}")
    other = house.office(bea)
    assert sorted(at_once(lambda: ask(office).status_code, lambda: ask(other).status_code)) == [200, 422]
    made = ask(house.staff, trades=[foreign], firm=cleo.firm.pk).json()["case"]
    assert house.office(cleo).post(f"cases/{made}/steps/withdraw/").json()["state"] == "withdrawn"
    assert office.api.get(f"/api/v1/errors/{made}/").status_code == 404


@pytest.mark.rule("AIM 6024", "AIM Sec.610.3")
def test_the_firm_cannot_stop_the_venues_own_request_and_must_accept_its_terms(open_house):
    house = open_house()
    office, staff = house.office(house.ada), house.staff
    (trade,) = sweep(house.ada, "buy", [(house.bea, 100, "10")])
    assert reason(staff.post(f"trades/{trade}/correct/", price="10.005", reason="A slip."), "AIM Sec.203")
    assert "5.00 and 15.00" in reason(
        staff.post(f"trades/{trade}/correct/", price="1000", reason="A slip."), "AIM 2029"
    )
    body = {"trades": [trade], "firm": house.ada.firm.pk, "procedure": "extraordinary", "explanation": "We saw it."}
    case = staff.do("errors/new/", **body)["case"]
    assert office.post(f"cases/{case}/steps/withdraw/").status_code == 403
    assert office.post(f"errors/{case}/propose/", way="cancellation").status_code == 403
    staff.do(f"errors/{case}/propose/", way="correction", price="10.10")
    answer = house.office(house.bea).get("error-answers/")["results"][0]["reference"]
    house.office(house.bea).do(f"cases/{answer}/steps/agree/")
    assert "has not accepted" in reason(staff.post(f"errors/{case}/decide/", **JUDGED), "AIM Sec.610.3")
    office.do(f"cases/{case}/steps/accept/")
    staff.do(f"errors/{case}/decide/", **JUDGED)
    house.floor.catch_up()
    assert house.ada.trades("price") == [("10.10",)]
