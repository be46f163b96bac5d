"""Market control, from its pages and routes to the engine and back to the members."""

import pytest
from django.test import Client

from portal import registry
from portal.notices.models import Notice
from portal.notifications.models import Notification
from tests.factories import make_instrument, signed_in
from tests.instruments.office import done, said
from tests.trading.floor import fields, refusal
from trading.feed.messages import news_message
from trading.models import Intervention, JournalEntry, Trade


def step(client, case, name, note="A reason."):
    return client.post(f"/api/v1/cases/{case}/steps/{name}/", {"note": note}, content_type="application/json")


@pytest.mark.rule("AIM 6010", "AIM Sec.660")
def test_a_suspension_by_name_is_journalled_announced_and_restarted_with_an_auction(open_floor):
    floor = open_floor()
    floor.ada.order("a", "sell", 100, "10")
    preview = signed_in(floor.control.user).get("/control/suspend/", {"instruments": floor.instrument.symbol}).text
    assert "Open orders in them: 1. Firms that own those: 1." in preview
    assert "reason" in said(floor.measure("suspend", reason=""))
    done(floor.measure("suspend", reason="A rumour."))
    floor.instrument.refresh_from_db()
    assert (floor.instrument.status, floor.book("phase")) == ("suspended", ("suspended",))
    assert JournalEntry.objects.get(command__contains="A rumour.").actor == floor.control.user
    assert "A rumour." in floor.instrument.notices.latest("pk").body
    assert "A rumour." in news_message("public")["items"][0]["text"]
    assert refusal(floor.measure("auction")) == "AIM 6010.2"
    done(floor.measure("resume", method="auction", minutes=3))
    floor.instrument.refresh_from_db()
    assert floor.instrument.status == "listed"
    assert floor.book("phase", "phase_ends_at") == ("volatility_auction", "2026-03-02T10:03:00+01:00")


@pytest.mark.rule("AIM 6010", "AIM Sec.600")
def test_each_measure_reaches_a_class_and_no_other(open_floor):
    floor, warrant = open_floor(), make_instrument(instrument_class="warrant")
    shares = {"instruments": "", "market": "AIM", "instrument_class": "share"}
    floor.catch_up()
    done(floor.measure("limits", static_limit="20", **shares))
    done(floor.measure("prices", dynamic_price="11"))
    assert floor.book("static_limits", "dynamic_limits") == (["8.00", "12.00"], ["10.45", "11.55"])
    done(floor.measure("conditions", conditions="stressed", minutes=30, **shares))
    assert floor.book("conditions") == ("stressed",)
    assert refusal(floor.measure("end-conditions", conditions="exceptional")) == "AIM Sec.403.5"
    done(floor.measure("end-conditions", conditions="stressed", **shares))
    assert refusal(floor.measure("delay", phase="opening_auction", minutes=5)) == "AIM 6010.1"
    done(floor.measure("delay", phase="closing_auction", minutes=5, **shares))
    done(floor.measure("prolong", minutes=5, **shares))
    assert floor.book("conditions", "phase_ends_at") == (None, "2026-03-02T17:40:00+01:00")
    done(floor.measure("suspend", **shares))
    assert "With its class or market" in signed_in(floor.control.user).get("/control/").text
    done(floor.measure("resume", method="cancel_only", **shares))
    assert refusal(floor.ada.order("a", "buy", 100, "10")) == "AIM Sec.660.5"
    done(floor.measure("close", **shares))
    assert floor.book("phase") == ("closed",)
    other = floor.ada.get(f"instruments/{warrant.isin}/book/")
    assert fields(other, "phase", "phase_ends_at", "static_limits") == (
        "continuous",
        "2026-03-02T17:30:00+01:00",
        ["7.00", "13.00"],
    )
    assert (
        Notice.objects.filter(rule__in=Intervention.objects.values("rule")).count() >= Intervention.objects.count() == 9
    )
    for bad in ({"instruments": ""}, {"market": "MOT"}, {"instrument_class": "bond"}, {"instruments": "NOPE"}):
        assert floor.measure("suspend", **bad).status_code == 400


def test_a_message_and_the_admins_bulk_action(open_floor):
    floor, second = open_floor(), make_instrument()
    done(floor.measure("message", instruments="", market="AIM", reason="For members only."))
    assert Notification.objects.filter(user=floor.ada.user, text__contains="For members only.").exists()
    assert "For members only." in signed_in(floor.ada.user).get("/announcements/").text
    assert "For members only." not in Client().get("/announcements/").text + str(news_message("public"))
    chosen = {"action": "auction", "_selected_action": [floor.instrument.isin, second.isin]}
    admin = signed_in(floor.control.user)
    assert "open orders: 0" in admin.post("/admin/trading/booksummary/", chosen).text
    admin.post("/admin/trading/booksummary/", chosen | {"confirmed": 1, "minutes": 5, "reason": "News."})
    floor.catch_up()
    assert [each["phase"] for each in floor.ada.get("instruments/")["results"]] == ["volatility_auction"] * 2


@pytest.mark.rule("AIM 6013")
def test_an_order_is_cancelled_only_if_its_owner_was_asked_and_did_not_act(open_floor):
    floor = open_floor()
    orders = {name: floor.ada.order(name, "buy", 100, "9").json()["id"] for name in ("ignored", "confirmed", "changed")}
    cases = {
        name: done(floor.control.post(f"/orders/{id}/query/", reason="Why?"))["case"] for name, id in orders.items()
    }
    assert Notification.objects.filter(user=floor.ada.user, text__contains="by 10:05:00").count() == 3
    assert step(floor.bea.client, cases["confirmed"], "confirm").status_code == 404
    done(step(floor.ada.client, cases["confirmed"], "confirm"))
    floor.ada.send("patch", f"orders/{orders['changed']}/", {"price": "9.50"})
    floor.clock("10:04:59")
    assert refusal(step(floor.control.client, cases["ignored"], "cancel")) == "AIM 6013"
    floor.clock("10:05:00")
    assert refusal(step(floor.control.client, cases["changed"], "cancel")) == "AIM 6013"
    assert step(floor.control.client, cases["confirmed"], "cancel").status_code == 400
    assert "Answer by" in signed_in(floor.ada.user).get(f"/cases/{cases['ignored']}/").text
    done(step(floor.control.client, cases["ignored"], "cancel"))
    floor.catch_up()
    assert [floor.ada.find(name)["end_cause"] for name in orders] == ["removed", "", ""]
    registry.jobs["close_answered_queries"]()
    assert floor.control.get(f"/cases/{cases['changed']}/")["state"] == "dealt_with"


@pytest.mark.rule("AIM Sec.150", "AIM 1400.5")
def test_one_trade_is_authorised_in_a_suspension_of_over_a_day(open_floor):
    floor = open_floor()
    done(floor.measure("suspend"))
    terms = {"side": "buy", "counterparty": floor.bea.firm.lei, "qty": 500, "price": "8"}

    def ask(agreed_on="2026-02-20"):
        body = terms | {"agreed_on": agreed_on, "reason": "An option was exercised."}
        return floor.ada.send("post", f"trading/{floor.instrument.isin}/suspended-trade/", body)

    assert refusal(ask()) == "AIM Sec.150.1"
    floor.clock("2026-03-04T10:00:00")
    assert refusal(ask("2026-03-03")) == "AIM Sec.150.1"
    case = done(ask())["case"]
    assert floor.ada.enter("negotiated-trades/", "early", **terms).status_code == 422
    done(step(floor.control.client, case, "authorise"))
    assert "Enter it as a negotiated trade" in signed_in(floor.bea.user).get(f"/cases/{case}/").text
    proposal = floor.ada.enter("negotiated-trades/", "x", **terms).json()
    floor.bea.send("post", f"negotiated-trades/{proposal['id']}/confirm/", {"client_id": "y"})
    assert (Trade.objects.get().qty, floor.book("phase")) == (500, ("suspended",))
    assert floor.ada.enter("negotiated-trades/", "again", **terms).status_code == 422
