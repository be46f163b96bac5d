from datetime import date

from tests.access import visitors_of, wrongly_admitted
from tests.factories import make_instrument, make_member
from tests.regulatory.office import Supervision, identify, reporter
from tests.regulatory.routes import ROUTES
from tests.trading.floor import Trader
from trading.demo.past import PastFloor
from trading.regulatory.models import Quality, ReportFile
from trading.regulatory.positions.actions import file_positions
from trading.regulatory.quality.publishing import publish_quality


def test_each_route_admits_only_its_roles(venue, venue_time):
    instrument, staff, firm = make_instrument(), Supervision(), make_member("AIM", "SEDEX")
    ada, bea = Trader(instrument.isin, firm=firm), Trader(instrument.isin)
    identify(ada, bea)
    with PastFloor() as floor:
        floor.trade(instrument, ada.user, bea.user, 100, 10)
        venue_time.set("2026-03-02T19:00")
        floor.catch_up()
    publish_quality()
    staff.name_venue()
    staff.decide(firm)
    staff.send_file()
    arguments = {
        "export": [staff.export()["id"]],
        "file": [ReportFile.objects.get().pk],
        "transaction": [2],
        "quality": [Quality.objects.get().pk],
        "positions": [file_positions(date(2026, 3, 2), [], actor=reporter(firm).user).pk],
    }
    clients = visitors_of(firm)
    assert wrongly_admitted(ROUTES, arguments, clients) == {}
    assert clients["supervision_staff"].post("/api/v1/commodity-positions/").status_code == 403
