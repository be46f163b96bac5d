from decimal import Decimal

import pytest

from instruments.models import Appointment
from portal import clock
from portal.rulebook.markets import Parameter, amend_markets
from settlement.fees.models import Charge
from tests.membership.desk import Desk
from trading.surveillance.detectors.job import catch_up
from trading.surveillance.models import Alert, Checkpoint

TERMS = {"most": 5, "most_if_quoting": 20, "free_orders": 8, "per_order": "0.25", "most_per_day": "3.00"}


@pytest.mark.rule("AIM 1451", "ExtraMOT 1451")
@pytest.mark.parametrize(("market", "rule"), [("AIM", "AIM 1451"), ("EXTRAMOT", "ExtraMOT 1451")])
def test_orders_beyond_the_allowance_are_charged_once_up_to_the_days_cap(open_pit, market, rule):
    pit = open_pit(market)
    amend_markets([(market, "order_ratio", Parameter(rule, TERMS, clock.today()))])
    ada, bea, lot, price = pit.ada, pit.bea, pit.instrument.lot, pit.instrument.admission_price
    Appointment.objects.create(
        instrument=pit.instrument, firm_id=bea.organisation_id, role="market_maker", starts_on=clock.today()
    )

    def flood(trader, messages):
        order = pit.order(trader, "buy", lot, price - 1)
        pit.change(trader, order, *(price - 1 - number % 2 for number in range(1, messages)))
        pit.cancel(trader, order)

    # Two contracts allow Ada 10 orders, and Bea, who is bound to quote, 40.
    for _ in range(2):
        pit.trade(ada, bea, lot, price)
    flood(ada, 8), flood(bea, 38)
    assert pit.alerts("ratio") == []
    flood(ada, 7)
    assert [each.figures["messages"] for each in pit.alerts("ratio")] == [17]
    pit.list()
    flood(ada, 18)
    catch_up()
    assert not Charge.objects.exists()
    pit.at("19:00:00")
    catch_up()
    Checkpoint.objects.all().delete()
    catch_up()
    # 7 orders too many cost 1.75. The other 10 would cost 2.50, of which the cap leaves 1.25.
    names, own = ("orders", "contracts", "allowance", "excess", "fee"), Desk(ada.organisation.firm)
    assert sorted(own.rows("/order-ratios/", *names)) == [(17, 2, 10, 7, "1.75"), (18, 0, 8, 10, "1.25")]
    assert Desk(bea.organisation.firm).rows("/order-ratios/", *names) == [(40, 2, 40, 0, "0.00")]
    assert list(Charge.objects.values_list("customer", "rule", "amount")) == [(ada.organisation_id, rule, Decimal(3))]
    assert own.user.notifications.filter(text__contains="3.00 euro").count() == 1
    assert sorted(each.figures["fee"] for each in Alert.objects.filter(detector="ratio")) == ["1.25", "1.75"]


@pytest.mark.rule("SeDeX 1451")
def test_the_shipped_terms_charge_a_cent_for_each_order_past_a_thousand(open_pit):
    pit = open_pit("SEDEX")
    order = pit.order(pit.ada, "buy", 10, "0.90")
    pit.change(pit.ada, order, *["0.91", "0.90"] * 502)
    pit.at("19:00:00")
    catch_up()
    assert list(Charge.objects.values_list("rule", "amount")) == [("SeDeX 1451", Decimal("0.05"))]
