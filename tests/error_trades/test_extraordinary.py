"""The figures are worked out from the articles, and model-labelled."""

import io
from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse
from pypdf import PdfReader

from portal.notices.models import Notice
from portal.rates.models import Rate
from settlement.models import Balance, Charge
from tests.error_trades.mistake import JUDGED, Mistake, sweep
from tests.factories import signed_in
from tests.settlement.house import reason
from trading.models import DayPrice


def read_pdf(office, reference):
    content = signed_in(office.user).get(f"/errors/{reference}/pdf/").getvalue()
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())


@pytest.mark.rule("AIM Sec.605", "AIM Sec.620", "AIM Sec.630", "AIM Sec.640", "AIM Sec.650", "AIM 6021.4")
@pytest.mark.rule("AIM 6022", "AIM 6023", "AIM 6028", "AIM 6029")
def test_a_mistyped_order_is_corrected_on_the_tape_in_the_days_prices_and_in_settlement(open_house, client):
    house = open_house()
    ada, bea, cleo, isin = house.ada, house.bea, house.floor.join(), house.instrument.isin
    for price in ("9.90", "10.00", "10.02", "10.03"):
        house.trade(bea, cleo, 100, price)
    trades = sweep(ada, "buy", [(bea, 1000, "10.40"), (bea, 10_000, "10.80"), (cleo, 6000, "10.88")])
    mistake = Mistake(house, ada, trades, "extraordinary")
    assert mistake.prices() == {
        "contracts_before": "10.0167",
        "contracts_after": None,
        "opening_price": None,
        "reference_price": "10.00",
    }
    assert "Set the theoretical" in reason(mistake.post("decide", way="cancellation", **JUDGED), "AIM Sec.630")
    assert "from 3 to 10" in reason(mistake.post("assess", method="contracts_before", count=2), "AIM Sec.630")
    assert reason(mistake.post("assess", method="objective_value", value="10", source="A model"), "AIM Sec.630")
    assert mistake.assess("contracts_before", count=10)["upper"] == "10.49"
    outcome = mistake.assess("reference_price")
    assert (outcome["lower"], outcome["upper"], outcome["beyond"]) == ("9.50", "10.50", trades[1:])
    assert (outcome["loss_in_euro"], mistake.verdicts()) == ("13280.00", [None, None, True, True, True])
    assert house.staff.page(f"/cases/{mistake.reference}/").count("<rect x=") == 2

    assert mistake.answer(bea, "object", "Our price was fair.").status_code == 200
    answer = mistake.case_of(bea)
    own = [house.office(ada).page(url) for url in (f"/cases/{mistake.reference}/", "/cases/", "/notifications/")]
    theirs = [house.office(bea).page(url) for url in (f"/cases/{answer}/", "/cases/", "/notifications/", "/")]
    assert not any(word in " ".join(own) for word in (bea.firm.name, cleo.firm.name, "was fair", "Theoretical"))
    assert not any(word in " ".join(theirs) for word in (ada.firm.name, cleo.firm.name, "at the desk"))
    rows = [(each["counterparty"], each["answer"]) for each in mistake.read()["contracts"]]
    assert rows == [("Counterparty 1", "objects"), ("Counterparty 1", "objects"), ("Counterparty 2", "")]
    assert mistake.step("disclose").status_code == 200
    assert mistake.read()["contracts"][2]["counterparty"] == cleo.firm.name
    assert house.office(bea).get(f"error-answers/{answer}/")["contracts"][0]["counterparty"] == ada.firm.name

    house.close()
    house.next_morning()
    assert reason(mistake.post("decide", way="cancellation", reasons="No boxes."), "AIM Sec.620.1")
    assert "9.50 and 10.50" in reason(
        mistake.post("decide", way="correction", price="10.60", **JUDGED), "AIM Sec.640.2"
    )
    assert reason(mistake.post("decide", way="correction", price="10.495", **JUDGED), "AIM Sec.203")
    mistake.decide(way="correction", price="10.50", **JUDGED)
    assert mistake.post("decide", way="cancellation", **JUDGED).status_code == 400
    tape = client.get(f"/api/v1/instruments/{isin}/trades/").json()["results"]
    assert [(each["price"], each["corrected_from"]) for each in tape[:3]] == [
        ("10.50", "10.88"),
        ("10.50", "10.80"),
        ("10.40", None),
    ]
    today = client.get(f"/api/v1/instruments/{isin}/trades/?published_since=2026-03-03T00:00:00Z").json()
    assert today["results"] == tape[:2]
    assert "10.88" in client.get(reverse("tape", args=[isin])).text
    # 3,995 for the first 400 shares, 10,400 and 168,000: 182,395 for 17,400.
    day = DayPrice.objects.get()
    assert (day.official_price, day.volume, day.trade_count) == (Decimal("10.4825"), 17_400, 7)
    assert house.floor.book("official_price") == ("10.4825",)
    assert (house.balance(ada, bea).amount, house.balance(ada, cleo).amount) == (115_400, 63_000)
    assert "corrected from 10.80 to 10.50" in house.office(bea).page(f"/trades/{trades[1]}/")
    notice = Notice.objects.get(rule="AIM 6028")
    assert [row[0] for row in notice.annex[1:]] == [str(each) for each in trades[1:]]
    assert ada.firm.name not in client.get(notice.get_absolute_url()).text
    assert list(Charge.objects.values_list("customer", "amount", "rule")) == [(ada.firm.pk, 250, "AIM Sec.650")]
    record = read_pdf(house.office(bea), answer)
    assert ("The price set is 10.50" in record, "10.88" in record, "Fee" in record) == (True, False, False)
    again = {"procedure": "joint", "explanation": "Again."}
    assert "corrected already" in reason(house.office(bea).post("errors/new/", trades=trades[1:2], **again), "AIM 6021")
    assert reason(house.staff.post(f"trades/{trades[1]}/cancel/", reason="Again."), "AIM 6021")


@pytest.mark.rule("AIM Sec.620.2", "AIM Sec.620.3", "AIM Sec.620.4", "AIM Sec.640.2", "AIM 6023.3")
def test_each_condition_refuses_under_its_own_article(open_house):
    house = open_house()
    ada, bea = house.ada, house.bea

    def refused(trades, rule):
        mistake = Mistake(house, ada, trades, "extraordinary")
        mistake.assess("reference_price")
        said = reason(mistake.post("decide", way="cancellation", **JUDGED), rule)
        assert mistake.step("refuse", "It falls short.").status_code == 200
        assert (mistake.case_of(bea).state, mistake.read()["state"]) == ("stands", "refused")
        return said

    house.trade(bea, ada, 100, "10.00")
    assert "0 of 1" in refused(sweep(ada, "sell", [(bea, 50_000, "9.50")]), "AIM Sec.640.2")
    first = sweep(ada, "sell", [(bea, 20_000, "9.375")])
    assert "exceeds 12,500 euro. 12,500.00" in refused(first, "AIM Sec.620.2")
    house.floor.clock("10:01:00")
    second = sweep(ada, "sell", [(bea, 20_000, "9.375")])
    assert "exceeds 25,000 euro. 25,000.00" in refused(first + second, "AIM Sec.620.2")
    house.floor.clock("10:01:01")
    third = sweep(ada, "sell", [(bea, 20_000, "9.375")])
    assert "61.000 seconds" in refused(first + second + third, "AIM Sec.620.3")
    assert not Charge.objects.exists()


@pytest.mark.rule("AIM Sec.630", "AIM Sec.640.2")
def test_a_mistake_in_the_auction_takes_the_static_limit_and_can_use_the_opening_price(open_house):
    house = open_house()
    house.floor.clock("2026-03-03T08:30:00")
    house.ada.order("early", "buy", 1000, "10.70")
    house.bea.order("other", "sell", 100, "10.70")
    house.floor.clock("2026-03-03T09:10:00")
    sheet = Mistake(house, house.ada, [house.ada.trades("id")[0][0]], "extraordinary").worksheet()
    options = {each["method"]: each for each in sheet["options"]}
    assert (sheet["phase"], options["opening_price"]["price"]) == ("auction", "10.70")
    assert [options["reference_price"]["outcome"][name] for name in ("upper", "beyond")] == ["11.00", []]


@pytest.mark.rule("SeDeX Sec.604", "SeDeX Sec.620", "SeDeX Sec.630", "SeDeX 6020", "SeDeX 6021", "SeDeX 6022")
@pytest.mark.rule("SeDeX 6023", "SeDeX 6028", "SeDeX 6029")
def test_a_providers_wrong_quotes_in_dollars_are_adjusted_in_cash(open_house):
    house = open_house("SEDEX", instrument_class="leverage_b", currency="USD", request_period_ms=0)
    ada, provider, trades = house.ada, house.bea, []
    provider.quote("a", "1.00", "1.02")
    provider.quote("b", "1.01", "1.04")
    for name in "cd":
        provider.quote(name, "0.80", "0.82", qty=6250)
        assert ada.order(name, "buy", 6250, "0.82").json()["status"] == "filled"
        trades.append(ada.trades("id")[-1][0])
    provider.quote("e", "1.01", "1.03")
    mistake = Mistake(house, provider, trades, "extraordinary")
    assert [mistake.prices()[name] for name in ("quotes_before", "quotes_after")] == ["1.0175", "1.02"]
    terms = {"leverage": "5", "underlying": "equity"}
    assert "USD on 27 Feb 2026" in mistake.post("assess", method="quotes_after", **terms).text
    Rate.objects.create(day=date(2026, 2, 27), currency="USD", per_euro=Decimal("1.2"))
    Rate.objects.create(day=date(2026, 3, 2), currency="USD", per_euro=Decimal("1.25"))
    outcome = mistake.assess("quotes_after", **terms)
    assert [outcome[name] for name in ("percent", "lower", "loss", "loss_in_euro")] == [
        "10.00",
        "0.918",
        "2500.00",
        "2000.00",
    ]
    mistake.decide(way="cash_adjustment", price="0.918", **JUDGED)
    assert (
        house.office(ada).get(f"error-answers/{mistake.case_of(ada)}/")["contracts"][0]["counterparty"]
        == "Not disclosed"
    )
    assert (mistake.read()["fee"], ada.trades("price")) == ("1000.00", [("0.82",), ("0.82",)])
    house.close()
    house.at("03-05T10:00:00")
    assert house.position(provider) == (-12_500, Decimal("0.918") * 12_500)


@pytest.mark.rule("N2016 IA.11.1.3", "N2016 IA.11.1.5", "ExtraMOT Sec.620", "ExtraMOT Sec.630", "ExtraMOT 6023")
@pytest.mark.parametrize(
    ("market", "upper", "in_euro"), [("EXTRAMOT", "103.51", "0.00"), ("MOT", "102.01", "24916.67")]
)
def test_a_bonds_loss_is_on_its_nominal_value_at_its_markets_rate(open_house, market, upper, in_euro):
    house = open_house(market, currency="USD")
    Rate.objects.create(day=date(2026, 2, 27), currency="USD", per_euro=Decimal("1.2"))
    Rate.objects.create(day=date(2026, 3, 2), currency="USD", per_euro=Decimal("1.25"))
    for price in ("100.00", "100.01", "100.02"):
        house.trade(house.bea, house.ada, 1000, price)
    trades = sweep(house.ada, "buy", [(house.bea, 1000, "101.50"), (house.bea, 1_000_000, "103.00")])
    mistake = Mistake(house, house.ada, trades, "extraordinary")
    outcome = mistake.assess("contracts_before")
    assert (outcome["upper"], outcome["loss_in_euro"]) == (upper, in_euro)
    outcome = mistake.assess("objective_value", value="99", source="A dealer's valuation")
    # 25 on the first contract if it is beyond, and 40,000 on the second.
    assert outcome["loss_in_euro"] == {"EXTRAMOT": "32000.00", "MOT": "33354.17"}[market]
    measure = {"way": "cash_adjustment", "price": "100.90"} | JUDGED
    assert "disclose" in reason(mistake.post("decide", **measure), "ExtraMOT 6022")
    mistake.step("disclose")
    mistake.decide(**measure)
    assert max(Balance.objects.filter(kind="adjustment", buyer=house.bea.firm).values_list("amount")) == (21_000,)


@pytest.mark.rule("AIM 6021.5")
def test_a_cancelled_auctions_price_no_longer_steers_the_book(open_house):
    house = open_house()
    floor, names = house.floor, ("opening_price", "static_price", "dynamic_price", "reference_price")

    def cross(at, until, price):
        floor.clock(at)
        for number in "12":
            house.ada.order(f"b{number}{at}", "buy", 100, price)
            house.bea.order(f"s{number}{at}", "sell", 100, price)
        floor.clock(until)
        return [each[0] for each in house.ada.trades("id")[-2:]]

    def cancel(trade):
        house.staff.do(f"trades/{trade}/cancel/", reason="A slip.")
        floor.catch_up()
        return floor.book(*names)

    first, second = cross("2026-03-03T08:30:00", "2026-03-03T09:10:00", "10.90")
    assert cancel(first) == ("10.90", "10.90", "10.90", "10.00")
    assert cancel(second) == (None, "10.00", "10.00", "10.00")
    house.trade(house.ada, house.bea, 100, "9.80")
    first, second = cross("2026-03-03T17:31:00", "2026-03-04T09:10:00", "10.60")
    assert cancel(first) == (None, "10.60", "10.60", "10.60")
    assert cancel(second) == (None, "9.80", "9.80", "9.80")
    assert DayPrice.objects.get(day="2026-03-03").reference_price == Decimal("9.80")
