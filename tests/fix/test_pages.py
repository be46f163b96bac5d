"""A firm manages its sessions in the portal and over REST."""

import re

import pytest
from django.core.exceptions import ValidationError
from django.forms import model_to_dict

from portal.accounts.actions import set_roles
from portal.accounts.roles import Role
from portal.audit.models import AuditEntry
from portal.monitoring.metrics import venue_figures
from tests.factories import code_of, make_application, make_member, make_user, manager_of, signed_in
from tests.membership.desk import Desk, problems, staff_desk
from trading.fix.actions import create_session
from trading.fix.models import FixMessage, FixSession


@pytest.mark.rule("AIM Sec.660.1")
def test_a_firm_gets_its_password_once_and_sees_its_messages_without_it(echoes, gateway):
    firm = make_member()
    officer = make_user(Role.COMPLIANCE_OFFICER, firm=firm)
    browser = signed_in(officer)
    form = {"kind": "trading", "access_code": code_of(firm), "comp_id": "DESK-1", "submission": "one"}
    page = browser.post("/fix-sessions/new/", form)
    password, session = re.search(r'id="secret">(\w+)<', page.text)[1], FixSession.objects.get()
    assert "no-store" in page["Cache-Control"]
    assert browser.post("/fix-sessions/new/", form).url == session.get_absolute_url()

    # The session outlasts whoever made it.
    set_roles(officer, [], actor=manager_of(firm))
    client, browser = gateway.client_for(session, password), signed_in(manager_of(firm))
    client.logon()
    client.ask("D", {58: "<b>|35=A"})
    shown = browser.get(session.get_absolute_url()).text
    assert ("Connected" in shown, re.search(r"testserver:\d+", page.text)[0] in shown) == (True, True)
    assert "DESK-1" in browser.get("/fix-sessions/?connected=yes").text
    assert "DESK-1" not in browser.get("/fix-sessions/?connected=no").text
    listed = browser.get(f"/fix-sessions/{session.pk}/messages/?is_sent=False").text
    assert ("│554=***│" in listed, "│58=&lt;b&gt;|35=A│" in listed, "│35=8│" in listed) == (True, True, False)
    rows = Desk(firm).rows(f"/fix-sessions/{session.pk}/messages/", "is_sent", "seq", "type")
    assert rows == [(True, 2, "8"), (False, 2, "D"), (True, 1, "A"), (False, 1, "A")]
    stored = [model_to_dict(row) for model in (FixSession, FixMessage, AuditEntry) for row in model.objects.all()]
    assert password not in str(stored)

    board = signed_in(make_user(Role.SUPERVISION_STAFF)).get("/control/").text
    assert "Members connected by FIX: 1 of 1." in board
    (connected,) = (each for each in venue_figures() if each.name == "mezzanotte_fix_sessions_connected")
    assert {each.labels["kind"]: each.value for each in connected.samples}["trading"] == 1

    assert Desk(firm).post(f"/fix-sessions/{session.pk}/reset/").status_code == 400
    client.logout()
    Desk(firm).add(f"/fix-sessions/{session.pk}/reset/")
    assert gateway.client_for(session, password).logon()[34] == "1"


def test_each_change_over_rest_is_checked_and_audited(venue):
    desk = Desk(make_member())
    staff, code = staff_desk(desk.firm), code_of(desk.firm)
    made = desk.add("/fix-sessions/new/", access_code=code, comp_id="ONE")
    assert (made["sender"], made["target"], made["username"]) == ("ONE", "MEZZANOTTE", "one")
    for wrong in (
        {"comp_id": "ONE"},
        {"comp_id": "A\x0135=D"},
        {"access_code": code_of(make_member())},
        {"cancels_on_disconnect": True},
    ):
        answer = desk.post("/fix-sessions/new/", **{"access_code": code, "kind": "drop_copy"} | wrong)
        assert set(problems(answer)) == set(wrong)

    url = f"/fix-sessions/{made['id']}/"
    desk.add(f"{url}options/", cancels_on_disconnect=True)
    desk.add(f"{url}options/", execution_code=7)
    assert desk.add(f"{url}password/")["password"] != made["password"]
    staff.add(f"{url}limit/", rate_limit=5000)
    staff.add(f"{url}disable/", reason="It floods the venue.")
    assert desk.post(f"{url}enable/").status_code == 400
    staff.add(f"{url}enable/")
    (shown,) = desk.rows("/fix-sessions/", "cancels_on_disconnect", "execution_code", "rate_limit", "is_enabled")
    assert shown == (True, 7, 5000, True)
    assert Desk(make_member()).rows("/fix-sessions/") == []
    audited = AuditEntry.objects.filter(subject="ONE").order_by("pk").values_list("action", flat=True)
    expected = ["created", "changed", "changed", "password_changed", "limited", "disabled", "enabled"]
    assert list(audited) == [f"fix_session.{each}" for each in expected]


def test_an_applicant_has_no_session_but_a_conformance_test(venue):
    firm = make_application().firm
    with pytest.raises(ValidationError, match="no such access code"):
        create_session(firm, market="AIM", actor=manager_of(firm))
    session, _ = create_session(firm, kind="conformance", market="AIM", actor=manager_of(firm))
    assert signed_in(manager_of(firm)).get(session.get_absolute_url()).status_code == 200
