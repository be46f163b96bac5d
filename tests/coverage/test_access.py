from tests.access import visitors_of, wrongly_admitted
from tests.coverage.routes import ROUTES
from tests.factories import make_instrument, make_issuer, make_member


def test_each_route_admits_only_its_roles(venue):
    issuer = make_issuer()
    bond = make_instrument(market="EXTRAMOT", issuer_id=issuer.organisation_id)
    visitors = visitors_of(make_member(), issuer=issuer)
    assert wrongly_admitted(ROUTES, {"bond": [bond.isin]}, visitors) == {}
