"""Settlement and clearing, each met by an order through the real engine."""

import pytest

from membership.admission import documenting
from membership.demo.applying import answer
from membership.models import ConsobMessage
from portal.accounts.roles import Role
from portal.notifications.models import QueuedMail
from portal.rulebook.refusal import RuleViolation
from tests.factories import applicant_of, make_application, make_instrument, make_member, make_user, new_lei, signed_in
from tests.membership.desk import DIRECT, Desk, name_agent, problems, staff_desk
from tests.trading.floor import refusal


def end_all(firm, slug):
    for (id,) in Desk(firm).rows(f"{slug}/", "id"):
        assert Desk(firm).send("delete", f"{slug}/{id}/").status_code == 200


@pytest.mark.rule("AIM 1100")
def test_indirect_settlement_counts_only_once_the_agent_has_countersigned_with_its_own_sign_in(staff):
    application = make_application("documentation")
    firm, applicant = application.firm, applicant_of(application)
    answer(application, applicant, leaving_out=["settlement"])
    own = DIRECT | {"route": "indirect", "agent_name": "An Agent", "agent_email": applicant.email}
    assert list(problems(Desk(firm).post("settlement/", **own))) == ["may_be_suspended"]
    assert refusal(Desk(firm).post("settlement/", **own, may_be_suspended=True)) == "AIM 1100"
    agent, filed = name_agent(firm)
    with pytest.raises(RuleViolation, match="yet to countersign"):
        documenting.send_documentation(application, actor=applicant)
    other_agent, _ = name_agent(make_application("documentation").firm)
    pretenders = [
        Desk(firm, make_user(Role.APPLICANT, Role.SETTLEMENT_AGENT, firm=firm)),
        Desk(firm, staff),
        other_agent,
    ]
    assert [each.step(filed, "countersign").status_code for each in pretenders] == [403, 403, 404]
    assert agent.step(filed, "countersign").json()["state"] == "countersigned"
    documenting.send_documentation(application, actor=applicant)
    assert agent.client.get(f"/api/v1/cases/{application.case}/").status_code == 404


@pytest.mark.rule("AIM 1100", "AIM 6001.9")
@pytest.mark.parametrize("address", ["", "consob@test.example"])
def test_the_agent_has_its_client_suspended_and_consob_is_told(open_floor, settings, address):
    settings.CONSOB_EMAIL = address
    ada, supervisor = open_floor().ada, make_user(Role.SUPERVISION_STAFF)
    agent, filed = name_agent(ada.firm)
    assert agent.rows("/agent/clients/") == []
    agent.step(filed, "countersign")
    ada.order("a", "buy", 100, "9.90")
    agent.add(f"/agent/clients/{filed['id']}/suspend/", reason="Margin is overdue.")
    assert (refusal(ada.order("b", "buy", 100, "9.90")), ada.find("a")["status"]) == ("AIM 1100.2", "cancelled")
    message = ConsobMessage.objects.get()
    assert (message.rule, ada.firm.lei in message.body) == ("AIM 6001.9", True)
    assert QueuedMail.objects.filter(to="consob@test.example").exists() == bool(address)
    assert ("Tell Consob" in signed_in(supervisor).get("/").text) != bool(address)


@pytest.mark.rule("AIM 1017", "AIM 1100", "AIM 1020.6")
def test_when_the_agent_withdraws_orders_are_refused_and_staff_are_asked_to_suspend(open_floor):
    floor = open_floor()
    ada, supervisor = floor.ada, make_user(Role.SUPERVISION_STAFF)
    agent, filed = name_agent(ada.firm)
    agent.step(filed, "countersign")
    agent.add(f"/agent/clients/{filed['id']}/withdraw/", until="2026-03-03")
    assert ada.order("a", "buy", 100, "9.90").status_code == 201
    floor.clock("2026-03-03T10:00:00")
    assert refusal(ada.order("b", "buy", 100, "9.90")) == "AIM 1020.6"
    assert f"Suspend {ada.firm} from AIM Italia" in signed_in(supervisor).get("/").text
    Desk(ada.firm).add("settlement/", **DIRECT)
    assert ada.order("c", "buy", 100, "9.90").status_code == 201


@pytest.mark.rule("SeDeX Sec.135", "N2016 IA.3.1.2")
@pytest.mark.parametrize(
    ("market", "segments", "qty", "price", "rule"),
    [
        ("SEDEX", ("domestic", "icsd"), 100, "1.00", "SeDeX Sec.135.2"),
        ("MOT", ("domestic_mot", "euro_mot"), 1000, "99", "N2016 IA.3.1.2"),
    ],
)
def test_each_segment_can_have_its_own_route_or_none(open_floor, market, segments, qty, price, rule):
    floor = open_floor(market, segment=segments[0])
    ada, provider = floor.ada, {"liquidity_provider": floor.bea.firm} if market == "SEDEX" else {}
    abroad = make_instrument(market=market, segment=segments[1], **provider)
    end_all(ada.firm, "settlement")
    Desk(ada.firm).add("settlement/", **DIRECT, market=market, segment=segments[0])
    agent, filed = name_agent(ada.firm, market=market, segment=segments[1])
    assert ada.order("a", "buy", qty, price).status_code == 201
    assert refusal(ada.order("b", "buy", qty, price, isin=abroad.isin)) == rule
    agent.step(filed, "countersign")
    assert ada.order("c", "buy", qty, price, isin=abroad.isin).status_code == 201


@pytest.mark.rule("ExtraMOT 1020.6", "ExtraMOT Sec.135")
def test_a_guaranteed_bond_needs_a_clearing_route_and_another_does_not(open_floor):
    ada, unguaranteed = open_floor("EXTRAMOT").ada, make_instrument(market="EXTRAMOT", is_guaranteed=False)
    ada.order("a", "buy", 1000, "99")
    end_all(ada.firm, "clearing")
    assert (refusal(ada.order("b", "buy", 1000, "99")), ada.find("a")["end_cause"]) == (
        "ExtraMOT 1020.6",
        "not_permitted",
    )
    assert ada.order("c", "buy", 1000, "99", isin=unguaranteed.isin).status_code == 201
    assert set(problems(Desk(ada.firm).post("clearing/", route="general"))) == {
        "clearing_member",
        "clearing_member_lei",
        "is_agreed",
    }
    staff_desk(ada.firm).add(
        "clearing/", route="general", clearing_member="A Clearer", clearing_member_lei=new_lei(), is_agreed=True
    )
    assert ada.order("d", "buy", 1000, "99").status_code == 201


@pytest.mark.rule("AIM 1100")
def test_a_firm_cannot_undo_its_agents_withdrawal(venue):
    desk = Desk(make_member())
    agent, filed = name_agent(desk.firm)
    agent.step(filed, "countersign")
    coming = desk.add("settlement/", **DIRECT, since="2026-05-04")
    agent.add(f"/agent/clients/{filed['id']}/withdraw/", until="2026-04-01")
    assert desk.rows("settlement/", "route", "until") == [("indirect", "2026-04-01"), ("direct", None)]
    desk.send("delete", f"settlement/{coming['id']}/")
    assert desk.rows("settlement/", "route", "until") == [("indirect", "2026-04-01")]
