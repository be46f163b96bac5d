from django.urls import reverse

from portal import registry
from tests.coverage.marks import on_markets
from tests.factories import signed_in
from tests.settlement.test_other_markets import Fail

COVER = {"qty": 2000, "source": "borrowed", "details": "From our custodian.", "is_assured": True}
follow = registry.jobs["failing_sellers"]


@on_markets(SEDEX="1401", EXTRAMOT="1401")
def test_a_failing_seller_is_warned_and_supervision_sees_its_sales_against_its_cover(open_house, market):
    fail = Fail(open_house, market)
    house, ada, eva, rule = fail.house, fail.ada, fail.eva, f"{fail.name} 1401"
    office, trader, screen = house.office(eva), signed_in(eva.user), reverse("screen", args=[house.instrument.isin])
    # Cleo's sale fails too, but for Bea's lack of cash.
    fail.trade(fail.bea, fail.cleo, 1000, "1")
    house.lacks(eva)
    house.cannot_pay.add(fail.bea.firm.name)
    house.at("03-03T10:00:00")
    follow()
    assert house.staff.rows("settlement/cover/") == []

    house.at("03-05T10:00:00")
    follow()
    follow()
    ((duty, firm, cited),) = house.staff.rows("settlement/cover/", "id", "firm", "rule")
    assert (firm, cited) == (eva.firm.pk, rule)
    for user in (eva.user, office.user):
        assert user.notifications.filter(text__contains=rule).count() == 1
    assert "need cover" in trader.get("/").text
    assert "failing to deliver" in trader.get(screen).text
    assert "failing to deliver" not in signed_in(ada.user).get(screen).text

    fail.trade(ada, eva, 3000, "1")
    declare = f"settlement/cover/{duty}/declare/"
    assert house.office(ada).post(declare, **COVER).status_code == 404
    assert office.post(declare, **COVER | {"is_assured": False}).status_code == 400
    office.do(declare, **COVER)
    assert house.staff.rows("settlement/cover/", "sold_qty", "covered_qty") == [(3000, 2000)]
    assert "declared cover for: 1" in house.staff.page("/")
    assert eva.firm.name in house.staff.page("/settlement/cover/?only=uncovered")
    assert declare in office.page("/settlement/cover/")
    assert trader.post(f"/{declare}", COVER | {"qty": 1000}).status_code == 302
    assert "declared cover for" not in house.staff.page("/")
    assert "From our custodian." in house.staff.page("/settlement/cover/declarations/")

    house.holds.clear()
    house.at("03-06T10:00:00")
    follow()
    house.floor.clock("2026-03-06T11:00:00")
    fail.trade(ada, eva, 1000, "1")
    assert office.rows("settlement/cover/", "sold_qty", "covered_qty") == [(3000, 3000)]
    assert "failing to deliver" not in trader.get(screen).text
    assert office.post(declare, **COVER).status_code == 400
