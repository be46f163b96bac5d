from tests.access import visitors_of, wrongly_admitted
from tests.factories import code_of, make_member, manager_of
from tests.fix.routes import ACTIONS, ROUTES
from trading.fix.actions import create_session


def test_each_route_admits_exactly_its_roles(venue):
    firm = make_member()
    session, _ = create_session(firm, access_code=code_of(firm), actor=manager_of(firm))
    clients = visitors_of(firm)
    assert wrongly_admitted(ROUTES, {"session": [session.pk]}, clients) == {}
    posts = {clients["other_firm"].post(f"/api/v1/fix-sessions/{session.pk}/{name}/").status_code for name in ACTIONS}
    assert posts == {403, 404}
