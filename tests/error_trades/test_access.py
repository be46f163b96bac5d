from tests.access import visitors_of, wrongly_admitted
from tests.error_trades.mistake import Mistake, sweep
from tests.error_trades.routes import ROUTES


def test_each_route_admits_exactly_its_roles(open_house):
    house = open_house()
    mistake = Mistake(house, house.ada, sweep(house.ada, "buy", [(house.bea, 100, "10.10")]), "joint")
    mistake.answer(house.bea)
    mistake.decide(reasons="Both ask.")
    arguments = {"request": [mistake.reference], "answer": [mistake.case_of(house.bea).reference]}
    clients = visitors_of(house.ada.firm, counterparty=house.bea.user)
    assert wrongly_admitted(ROUTES, arguments, clients) == {}
