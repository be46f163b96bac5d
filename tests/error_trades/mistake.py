"""A firm's mistake on a running floor, and the people who handle it."""

from itertools import count

from portal.casework.models import Case
from trading.models import Trade

_ids = count()
JUDGED = {"is_prompt": True, "is_evident": True, "reasons": "A plain slip."}


def sweep(taker, side, offers):
    """Each offer is a maker, a quantity and a price. One order takes them all. Gives the trades' numbers."""
    for maker, qty, price in offers:
        assert maker.order(f"m{next(_ids)}", "sell" if side == "buy" else "buy", qty, price).status_code == 201
    order = taker.order(f"t{next(_ids)}", side, sum(each[1] for each in offers), offers[-1][2]).json()
    assert order.get("status") == "filled", order
    return list(Trade.objects.filter(fills__order=order["id"]).order_by("pk").values_list("pk", flat=True))


class Mistake:
    def __init__(self, house, trader, trades, procedure, **terms):
        self.house, self.office = house, house.office(trader)
        body = {"trades": trades, "procedure": procedure, "explanation": "A slip at the desk."} | terms
        self.reference = self.office.do("errors/new/", **body)["case"]

    def read(self):
        return self.office.get(f"errors/{self.reference}/")

    def worksheet(self):
        return self.house.staff.get(f"errors/{self.reference}/worksheet/")

    def prices(self):
        return {each["method"]: each["price"] for each in self.worksheet()["options"]}

    def verdicts(self):
        return [each["is_met"] for each in self.worksheet()["conditions"]]

    def post(self, action, **body):
        return self.house.staff.post(f"errors/{self.reference}/{action}/", **body)

    def assess(self, method, **body):
        self.house.staff.do(f"errors/{self.reference}/assess/", method=method, **body)
        return self.worksheet()["outcome"]

    def decide(self, **body):
        self.house.staff.do(f"errors/{self.reference}/decide/", **body)
        self.house.floor.catch_up()
        self.house.work()

    def step(self, name, note="Because."):
        return self.house.staff.post(f"cases/{self.reference}/steps/{name}/", note=note)

    def case_of(self, trader):
        return Case.objects.filter(error_answer__request__case__reference=self.reference, parties=trader.firm).first()

    def answer(self, trader, step="agree", note="We see it too."):
        return self.house.office(trader).post(f"cases/{self.case_of(trader)}/steps/{step}/", note=note)
