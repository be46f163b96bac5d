"""Transaction reports for firms outside MiFIR. The expected values are model-labelled."""

import random
from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction

from portal.audit.models import AuditEntry
from tests.factories import make_instrument, make_member, new_lei, signed_in
from tests.membership.desk import problems
from tests.regulatory.office import FRENCH, ITALIAN, Supervision, home_of, identify, register, reporter, texts
from tests.trading.floor import Trader, refusal
from trading.contracts.actions import amend_contract
from trading.demo.past import PastFloor
from trading.models import Trade
from trading.regulatory.models import ReportLine, Transaction
from trading.regulatory.transactions import supplying
from trading.regulatory.transactions.reviewing import follow_trades
from trading.regulatory.transactions.verification import verify_reports

REPORTS = "/transaction-reports/"
PRICE = "Tx/Pric/Pric/MntryVal/Amt"
BUYER, SELLER = "Buyr/AcctOwnr/Id", "Sellr/AcctOwnr/Id"


def kinds(records):
    return [f"{each.tag} {each.findtext('TxId')}" for each in records]


@pytest.mark.rule("AIM Sec.145.8", "AIM 1454")
def test_the_venue_reports_for_a_firm_outside_mifir_once_it_has_supplied_what_is_missing(open_floor, staff):
    floor = open_floor()
    bank, fund = floor.ada, Trader(floor.instrument.isin, firm=make_member(category="d"))
    desk = reporter(fund.firm)
    identify(bank, fund)
    register(fund.firm, 500, FRENCH, "client")
    assert dict(staff.rows(f"{REPORTS}firms/", "firm", "is_outside")) == {
        **{bank.firm.pk: False, floor.bea.firm.pk: False, fund.firm.pk: True}
    }
    fund.order("own", "buy", 300, "10.00")
    bank.order("s", "sell", 300, "10.00")
    fund.order("client", "sell", 200, "10.02", capacity="client", client_code=500)
    bank.order("b", "buy", 200, "10.02")
    follow_trades()
    assert staff.rows(REPORTS, "trade", "side", "lacks", "due_on") == [
        (2, "sell", ["country", "person:500", "short_sale"], "2026-03-03"),
        (1, "buy", ["country"], "2026-03-03"),
    ]
    assert reporter(bank.firm).rows(REPORTS) == []
    assert all(words in home_of(desk) for words in ("Transactions that lack data: 2", "3 Mar 2026"))
    assert desk.user.notifications.filter(url=REPORTS).count() == 1
    assert "person/?short_code=500" in signed_in(desk.user).get(REPORTS).text
    nothing = staff.try_to_generate()
    assert refusal(nothing) == "AIM Sec.145.8"
    assert f"Trade 2, Sell, {fund.firm}: Country of the firm's head office; Names and" in nothing.json()["reason"]

    desk.add(f"{REPORTS}country/", country="lu")
    assert "lacks the venue's own LEI" in staff.try_to_generate().json()["reason"]
    staff.name_venue()
    (own,) = staff.send_file()
    assert texts(staff.envelope, "Hdr/AppHdr/Fr//Othr/Id", "Hdr/AppHdr/To//Othr/Id") == (staff.lei, "IT")
    assert texts(own, "ExctgPty", "InvstmtPtyInd", "SubmitgPty", f"{BUYER}/LEI", f"{SELLER}/MIC") == (
        *(fund.firm.lei, "false", staff.lei, fund.firm.lei, "EXGM"),
    )
    assert texts(own, "Tx/TradDt", "Tx/TradgCpcty", "Tx/Qty/Unit", PRICE, "Tx/CtryOfBrnch", "ExctgPrsn//Othr/Id") == (
        *("2026-03-02T09:00:00.000000Z", "DEAL", "300", "10", "LU", ITALIAN),
    )
    assert staff.rows(f"{REPORTS}files/", "new_count", "held_count") == [(1, 1)]

    marie = {"short_code": 500, "first_names": "Marie", "surname": "Curie-Fictive"}
    assert list(problems(desk.post(f"{REPORTS}person/", **marie))) == ["birth_date"]
    assert "identifier" in desk.post(f"{REPORTS}person/", **marie, birth_date="1975-03-15").json()["reason"]
    desk.add(f"{REPORTS}person/", **marie, birth_date="1975-03-14")
    assert staff.send_file() == []
    assert reporter(bank.firm).post(f"{REPORTS}5/supply/", short_sale="SESH").status_code == 404
    desk.add(f"{REPORTS}5/supply/", short_sale="SESH")
    (sale,) = staff.send_file()
    assert texts(sale.find(f"{SELLER}/Prsn"), "FrstNm", "Nm", "BirthDt", "Othr/Id", "Othr/SchmeNm/Prtry") == (
        *("MARIE", "CURIE-FICTIVE", "1975-03-14", FRENCH, "CONCAT"),
    )
    assert texts(sale, "Tx/TradgCpcty", "AddtlAttrbts/ShrtSellgInd") == ("AOTC", "SESH")
    assert "Curie" not in str(list(AuditEntry.objects.values_list("details", "subject")))
    assert "Nothing waits" in staff.try_to_generate().json()["reason"]

    floor.clock("2026-03-03T10:00:00")
    amend_contract(Trade.objects.get(pk=1), reason="An error.", actor=staff.user)
    amend_contract(Trade.objects.get(pk=2), price=Decimal("10.04"), reason="An error.", actor=staff.user)
    floor.catch_up()
    follow_trades()
    assert staff.rows(REPORTS, "state", "due_on") == [("ready", "2026-03-04")] * 2
    assert "Transactions to report: 2" in home_of(staff)
    told = dict(staff.standing)
    assert kinds(staff.send_file()) == ["Cxl EXGM1B", "Cxl EXGM2S", "New EXGM2S"]
    assert (
        "Withdraw that first"
        in staff.post(f"{REPORTS}files/{desk.get(f'{REPORTS}5/')['lines'][0]['file']}/withdraw/", reason="No.").text
    )
    staff.add(f"{staff.last_file}withdraw/", reason="It was rejected.")
    staff.standing = told
    assert kinds(staff.send_file()) == ["Cxl EXGM1B", "Cxl EXGM2S", "New EXGM2S"]
    assert (staff.standing["EXGM2S"].findtext(PRICE), desk.rows(REPORTS, "state")) == (
        *("10.04", [("reported",), ("cancelled",)]),
    )

    staff.decide(fund.firm, "firm")
    staff.decide(bank.firm)
    assert kinds(staff.send_file()) == ["New EXGM2B", "Cxl EXGM2S"]
    assert staff.standing["EXGM2B"].findtext("Tx/CtryOfBrnch") == "IT"
    line = ReportLine.objects.get(reference="EXGM2B")
    with transaction.atomic():
        line.pk = None
        line.save()
        assert verify_reports().problems == ["EXGM2B was reported twice."]
        transaction.set_rollback(True)


@pytest.mark.rule("ExtraMOT Sec.145.8", "ExtraMOT 1455")
def test_a_bond_has_its_net_amount_and_an_aggregated_order_a_report_for_each_client(open_floor, staff):
    coupon = {"coupon_rate": Decimal("3.65"), "coupon_frequency": 1, "maturity": date(2031, 2, 22)}
    floor = open_floor("EXTRAMOT", **coupon)
    ada, desk, company = floor.ada, reporter(floor.ada.firm), new_lei()
    identify(ada)
    for code, long_code in ((1, "AGGR"), (500, company), (501, "GBAB123456C")):
        register(ada.firm, code, long_code, "client")
    staff.decide(ada.firm)
    ada.order("b", "buy", 50_000, "100.50", capacity="client", client_code=1)
    floor.bea.order("s", "sell", 50_000, "100.50")
    follow_trades()
    assert desk.rows(REPORTS, "lacks") == [(["allocations"],)]
    assert refusal(desk.post(f"{REPORTS}2/supply/", allocations="500=30000, 501=10000")) == "ExtraMOT Sec.145.8"
    assert list(problems(desk.post(f"{REPORTS}2/supply/", allocations="500=30000, 9=20000"))) == ["allocations"]
    desk.add(f"{REPORTS}2/supply/", allocations="500=30000, 501=20000")
    assert desk.rows(REPORTS, "lacks") == [(["scheme:501", "person:501"],)]
    person = {"first_names": "Zoë", "surname": "O'Fable", "birth_date": "1990-05-01", "branch_country": "GB"}
    desk.add(f"{REPORTS}person/", short_code=501, scheme="NIDN", **person)
    staff.add(f"{REPORTS}submitter/", lei=staff.lei)
    assert "central counterparty's LEI" in staff.try_to_generate().json()["reason"]
    assert (staff.rows(f"{REPORTS}files/"), ReportLine.objects.count()) == ([], 0)
    staff.name_venue()
    # It settles on 4 March, ten days after the coupon: 0.10 has accrued on each 100.
    paths = (f"{BUYER}/*", f"{SELLER}/*", "Tx/Qty/NmnlVal", "Tx/Pric/Pric/Pctg", "Tx/NetAmt", "Tx/TradVn")
    assert [texts(each, *paths) for each in staff.send_file()] == [
        ("INTC", staff.clearing_lei, "50000", "100.5", "50300", "XMOT"),
        (company, "INTC", "30000", "100.5", "30180", "XOFF"),
        ("", "INTC", "20000", "100.5", "20120", "XOFF"),
    ]
    desk.add(f"{REPORTS}person/", short_code=501, surname="O'Tale")
    assert kinds(staff.send_file()) == ["Cxl XMOT1BC501", "New XMOT1BC501"]
    desk.add(f"{REPORTS}2/supply/", allocations="", client_code=500)
    assert kinds(staff.send_file()) == ["Cxl XMOT1B", "Cxl XMOT1BC500", "Cxl XMOT1BC501", "New XMOT1B"]


@pytest.mark.rule("SeDeX Sec.155.8", "SeDeX 1454")
def test_a_commodity_trade_says_whether_it_reduces_risk_and_codes_supplied_for_its_order_reach_it(open_floor, staff):
    floor = open_floor("SEDEX", underlying_kind="commodities", request_period_ms=0)
    desk = reporter(floor.ada.firm)
    register(floor.ada.firm, 900, "ALGO-1.2", "algorithm")
    floor.bea.quote("q", "1.000", "1.020")
    floor.ada.order("b", "buy", 10, "1.020")
    staff.decide(floor.ada.firm)
    staff.name_venue()
    assert desk.rows(REPORTS, "lacks") == [(["investment_code", "execution_code", "reduces_risk"],)]
    assert refusal(staff.try_to_generate()) == "SeDeX Sec.155.8"
    desk.add("/incomplete-orders/supply/", investment_code=900, execution_code=900)
    assert desk.add(f"{REPORTS}flags/", reduces_risk="no", instrument=floor.instrument.isin)["count"] == 1
    (report,) = staff.send_file()
    assert texts(report, "InvstmtDcsnPrsn/Algo", "ExctgPrsn/Algo", "AddtlAttrbts/RskRdcgTx") == (
        "ALGO12",
        "ALGO12",
        "false",
    )


@pytest.mark.rule("AIM Sec.145.8")
def test_whatever_the_order_of_supplies_corrections_and_files_each_trade_is_reported_once(venue):
    instrument, staff, draw = make_instrument(), Supervision(), random.Random(3)
    seller, buyer = (Trader(instrument.isin) for _ in range(2))
    officer, prices, flags = reporter(seller.firm).user, {}, {}
    identify(seller, buyer)
    staff.name_venue()
    staff.decide(seller.firm)
    with PastFloor() as floor:
        for step in range(64):
            act, number = draw.choice("tttpccssssffffj"), draw.choice([*prices] or [0])
            if act == "t" or not number:
                floor.trade(instrument, buyer.user, seller.user, 100, 10)
                prices[Trade.objects.first().pk] = Decimal(10)
            elif act in "pc" and not Trade.objects.get(pk=number).amendments.exists():
                price = 10 + Decimal(step) / 100 if act == "p" or draw.random() < 0.5 else None
                amend_contract(Trade.objects.get(pk=number), price=price, reason="An error.", actor=staff.user)
                floor.catch_up()
                prices = {each: price for each, price in (prices | {number: price}).items() if price}
            elif act == "s" and (sale := Transaction.objects.filter(fill__trade=number).first()):
                flags[number] = draw.choice(["SELL", "SESH"])
                supplying.supply_details(sale, {"short_sale": flags[number]}, actor=officer)
            elif act == "f":
                told = dict(staff.standing)
                if staff.send_file() and draw.random() < 0.3:
                    staff.add(f"{staff.last_file}withdraw/", reason="It never arrived.")
                    staff.standing = told
            else:
                follow_trades()
    staff.send_file()
    assert {
        name: (Decimal(each.findtext(PRICE)), each.findtext(".//ShrtSellgInd")) for name, each in staff.standing.items()
    } == {f"EXGM{number}S": (price, flags[number]) for number, price in prices.items() if number in flags}
    incomplete = Transaction.objects.filter(state="incomplete").values_list("fill__trade", flat=True)
    assert (set(incomplete), verify_reports().problems) == (prices.keys() - flags.keys(), [])
    assert len(staff.standing) > 1
    assert ReportLine.objects.filter(digest="").count() > 2
