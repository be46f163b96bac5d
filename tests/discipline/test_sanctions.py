"""What a sanction does at the engine, and what the public is told of it."""

import pytest

from membership.models import ConsobMessage, Measure
from portal.accounts.roles import Role
from portal.notices.models import Notice
from tests.discipline.docket import FINED, TEXTS, WARNED, Docket, done, in_each_text, seat_board
from tests.factories import signed_in
from tests.membership.desk import staff_desk
from tests.trading.floor import refusal


@pytest.mark.rule(*in_each_text("C010.4", "C014"), "AIM C040")
@pytest.mark.parametrize(("market", "price"), [("AIM", "9.90"), ("SEDEX", "1.00"), ("EXTRAMOT", "99.90")])
def test_a_suspension_reaches_the_engine_allows_a_close_out_and_ends_by_itself(open_floor, market, price):
    floor = open_floor(market)
    ada = floor.ada
    it, resting = Docket(floor.time, market, ada.manager), ada.order("a", "buy", 1000, price).json()
    published = Notice.objects.count()
    suspended = FINED | {"measures": ["suspension"], "suspension_days": 2}
    assert refusal(it.answered().step(it.staff, "propose", **suspended | {"publication": "none"})) == f"{it.text} C040"
    it.decide(suspended)
    assert refusal(ada.order("b", "buy", 1000, price)) == f"{it.text} C010.4"
    assert ada.get(f"orders/{resting['id']}/")["end_cause"] == "member_suspended"
    assert Notice.objects.count() == published

    staff, bar = staff_desk(ada.firm, Role.SUPERVISION_STAFF), Measure.objects.get()
    assert refusal(staff.send("delete", f"measures/{bar.pk}/", reason="A favour.")) == f"{it.text} C010.4"
    lifted = signed_in(staff.user).post(f"/members/{ada.firm.memberships.get().pk}/resume/", {"reason": "A favour."})
    assert "only an appeal or an arbitration" in lifted.text
    staff.add("close-outs/", market=market, isin=ada.isin, side="buy", qty=1000, reason="It is short.")
    assert f"({it.text} C014)" in ada.manager.notifications.first().text
    assert ada.order("c", "buy", 1000, price).status_code == 201
    floor.clock("2026-03-03T10:00:00")
    assert ada.order("d", "buy", 1000, price).status_code == 422
    floor.clock("2026-03-04T10:00:00")
    assert ada.order("e", "buy", 1000, price).status_code == 201


@pytest.mark.rule("AIM C010.5", "AIM C014", "AIM C095")
def test_an_exclusion_bars_at_once_and_ends_the_membership_once_it_is_final(open_floor):
    floor = open_floor()
    chair = seat_board()[0]
    excluded = FINED | {"measures": ["exclusion"]}
    ada, bea = (Docket(floor.time, "AIM", each.manager).answered().decide(excluded) for each in (floor.ada, floor.bea))
    assert refusal(floor.ada.order("a", "buy", 100, "9.90")) == "AIM C010.5"
    done(bea.appeal().rule(chair, "reduced", measures=["suspension"], suspension_days=3, loser="venue"))
    assert refusal(floor.bea.order("a", "buy", 100, "9.90")) == "AIM C010.5"
    done(bea.on_appeal(bea.approver, "follow"))
    assert refusal(floor.bea.order("b", "buy", 100, "9.90")) == "AIM C010.4"

    ada.on("2026-03-17")
    assert floor.ada.firm.memberships.get().ends_on is None
    ada.on("2026-03-18")
    floor.catch_up()
    assert [str(each.firm.memberships.get().ends_on) for each in (floor.ada, floor.bea)] == ["2026-03-18", "None"]
    assert floor.ada.order("c", "buy", 100, "9.90").status_code == 422
    assert floor.bea.order("c", "buy", 100, "9.90").status_code == 201


@pytest.mark.rule(*in_each_text("C011", "C012.8", "C021", "C031", "C040", "C041"))
@pytest.mark.parametrize("market", TEXTS)
def test_publication_waits_for_its_day_and_never_names_a_warning(venue, venue_time, market):
    it = Docket(venue_time, market)
    name, rule = it.firm.name, f"{it.text} C011"
    it.on("2026-03-06")
    it.open(allegation=f"{name} moved a price.")
    assert refusal(it.step(it.staff, "propose", **WARNED | {"publication": "named"})) == rule
    assert refusal(it.step(it.staff, "propose", **WARNED | {"public_summary": f"{name.upper()} did it."})) == rule
    it.decide(WARNED)
    assert (it.read("notified_on", "appeal_by"), it.charges()) == ((None, "2026-03-23"), [])
    assert refusal(it.step(it.party, "full-text", extent="acts")) == rule
    done(it.step(it.party, "full-text", extent="decision"))

    it.answered()
    assert (
        "Written warning"
        in signed_in(it.staff.user).get(f"/proceedings/{it.case}/propose/").context["form"]["record"].value()
    )
    both = it.decide(FINED | {"measures": ["warning", "fine"], "record": "One warning."}).case
    it.answered().decide(FINED | {"measures": ["censure"], "publication": "none"})
    # The fifteenth day is a Saturday, so an appeal can still come on Monday.
    it.on("2026-03-23")
    assert it.notices() == []
    it.on("2026-03-24")
    it.on("2026-03-24")
    assert it.read("state", "notice") == ("sanctioned", None)
    it.case = both
    done(it.step(it.party, "full-text", extent="acts"))
    assert refusal(it.step(it.party, "full-text", extent="acts")) == f"{it.text} C041"

    texts = [f"{each.title} {each.body}" for each in it.notices()]
    assert [(name in text, "warning" in text, "20,000.00" in text) for text in texts] == [
        (True, False, True),
        (False, True, False),
        (False, True, False),
        (True, False, True),
    ]
    assert "the party moved a price" in texts[2]
    assert all(words in texts[3] for words in ("We deny it.", "It is proven.", "On repetition."))


@pytest.mark.rule(*in_each_text("C015"))
def test_the_use_of_fines_is_told_to_consob_and_the_market(venue, venue_time):
    it = Docket(venue_time)
    for market in TEXTS:
        done(it.approver.post("/proceedings/use-of-fines/", market=market, use="Investor education."))
    told = [(f"{text} C015", "Investor education.") for text in TEXTS.values()]
    assert [(each.rule, each.body) for each in it.notices()] == told
    assert list(ConsobMessage.objects.order_by("pk").values_list("rule", "body")) == told
