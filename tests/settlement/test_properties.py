"""Whatever happens to a day's contracts, nothing is made or lost. This counts from the trades and the XML."""

import random
from collections import Counter
from decimal import Decimal
from itertools import pairwise

import pytest
from lxml import etree

from portal import clock
from settlement.models import Balance, Execution, Message, Procedure, Withdrawal
from trading.models import Trade

# A close numbers its balances in whatever order the database groups them, which no seed decides.
IN_TURN = ("settlement_date", "buyer_id", "seller_id", "qty")


class Game:
    def __init__(self, house, seed):
        self.house, self.chance, self.done = house, random.Random(seed), Counter()
        self.firms = [house.ada, house.bea, house.floor.join(), house.floor.join()]
        self.agent, self.dealer = house.floor.join(), house.floor.join()
        self.of = {each.firm.pk: house.office(each) for each in (*self.firms, self.agent, self.dealer)}

    def price(self):
        return str(self.house.instrument.admission_price + Decimal(self.chance.randint(-3, 3)) / 25)

    def attempt(self, firm, subject, action, **body):
        """Most are refused, and a refusal must change nothing."""
        status = self.of[firm].on(subject, action, **body).status_code
        assert status in (200, 400, 403, 422)
        self.done[action] += status == 200

    def trade(self):
        self.house.trade(
            *self.chance.sample(self.firms, 2), self.chance.randint(1, 9) * self.house.instrument.lot, self.price()
        )

    def amend(self):
        if standing := list(Trade.objects.filter(is_cancelled=False, settlement_date__gte=clock.today())):
            trade, price = self.chance.choice(standing), self.chance.choice([None, self.price(), self.price()])
            if Decimal(price or 0) != trade.price:
                self.house.amend(trade.pk, price)
                self.done["amend"] += 1

    def chase(self, balance):
        if self.chance.random() < 0.3:
            self.attempt(balance.receiver.pk, balance, "partial")
        # The firm in the middle of the chain waits for a notice to pass on.
        if self.chance.random() < 0.6 and balance.receiver != self.firms[1].firm:
            self.attempt(balance.receiver.pk, balance, "buy-in", agent=self.agent.firm.pk)

    def advance(self, procedure):
        state, lot = procedure.case.state, self.house.instrument.lot
        if state == "appointing":
            self.attempt(
                self.agent.firm.pk,
                procedure,
                "accept",
                **({"is_independent": True} if procedure.article("independence") else {}),
            )
        sources = Balance.objects.filter(buyer=procedure.seller, is_open=True, kind="contracts", procedures=None)
        for source in sources.order_by("-qty", *IN_TURN)[:1]:
            self.attempt(procedure.seller_id, procedure, "pass-on", source=source.pk)
        if state == "executing":
            trade = self.house.trade(self.agent, self.dealer, self.chance.randint(1, 20) * lot, self.price())
            self.attempt(self.agent.firm.pk, procedure, "execute", trades=[trade])
            self.attempt(procedure.buyer_id, procedure, "report")

    def play_day(self, number):
        house, chance = self.house, self.chance
        house.holds = {each.firm.name: chance.choice([0, 0, house.instrument.lot]) for each in self.firms[1:]}
        house.at(f"{clock.today()}T16:30:00")
        # One chain, so that some notice can be passed on.
        for buyer, seller in pairwise(self.firms[:3] if number == 0 else []):
            house.trade(buyer, seller, 20 * house.instrument.lot, self.price())
        for _ in range(2 if number < 2 else 0):
            self.trade()
        for procedure in Procedure.objects.filter(is_live=True).order_by("pk"):
            self.advance(procedure)
        late = Balance.objects.filter(is_open=True, kind="contracts", settlement_date__lt=clock.today())
        for balance in late.order_by(*IN_TURN):
            if balance.owed_qty and balance.valid_until:
                self.chase(balance)
        if chance.random() < 0.7:
            self.amend()
        house.close(answers=chance.random() < 0.7)
        house.floor.clock(f"{house.instrument.rules.calendar.add(clock.today(), 1)}T08:00:00")


def moved():
    """By each firm's LEI: what the depository confirmed, read from the XML on both sides."""
    found = Counter()
    for message in Message.objects.filter(kind="sese.025"):
        assert message.status == "applied", message.summary
        asked, done = (
            etree.fromstring(bytes(each.content))
            for each in (message.instruction.messages.get(kind="sese.023"), message)
        )
        qty, cash = int(done.findtext(".//{*}SttldQty/{*}Qty/*")), Decimal(done.findtext(".//{*}SttldAmt/{*}Amt") or 0)
        cash *= 1 if done.findtext(".//{*}CdtDbtInd") == "CRDT" else -1
        for side, sign in (("RcvgSttlmPties", 1), ("DlvrgSttlmPties", -1)):
            lei = asked.findtext(f".//{{*}}{side}//{{*}}LEI")
            found[lei, "securities"] += sign * qty
            found[lei, "cash"] -= sign * cash
    return found


def expected(per):
    """Each contract, then for each buy-in: the part that was taken out, the agent's delivery and the differential."""
    found = Counter()

    def move(buyer, seller, qty, cash):
        for firm, sign in ((buyer, 1), (seller, -1)):
            found[firm.lei, "securities"] += sign * qty
            found[firm.lei, "cash"] -= sign * cash

    for trade in Trade.objects.filter(is_cancelled=False):
        fill = trade.fills.get(side="buy")
        move(fill.firm, fill.counterparty, trade.qty, trade.qty * trade.price / per)
    for each in Execution.objects.filter(trade__is_cancelled=False):
        move(each.procedure.buyer, each.agent, each.qty, each.qty * each.trade.price / per)
    for procedure in Procedure.objects.all():
        taken = list(Withdrawal.objects.filter(procedure=procedure))
        original, cost = (
            sum(each.original for each in taken),
            sum(each.whole_qty * each.execution.trade.price / per for each in taken),
        )
        move(
            procedure.seller, procedure.buyer, sum(each.whole_qty for each in taken), original + max(cost - original, 0)
        )
    return found


@pytest.mark.parametrize(("market", "seed", "days"), [("AIM", 1, 13), ("EXTRAMOT", 3, 10)])
def test_securities_and_cash_sum_to_zero_and_balances_equal_their_contracts(open_house, market, seed, days):
    house = open_house(market, is_guaranteed=False)
    game = Game(house, seed)
    for number in range(days):
        game.play_day(number)
    assert min(game.done[each] for each in ("amend", "partial", "buy-in", "pass-on", "execute", "report")) > 0, (
        game.done
    )
    for procedure in Procedure.objects.filter(is_live=True, parent=None):
        game.attempt(procedure.buyer_id, procedure, "report")
        game.attempt(procedure.buyer_id, procedure, "withdraw", note="The game is over.")
    house.holds.clear()
    house.close()
    house.at(f"{house.instrument.rules.calendar.add(clock.today(), 4)}T10:00:00")
    assert not Balance.objects.filter(is_open=True).exists()
    assert Message.objects.filter(kind="sese.025").count() >= 10
    found = moved()
    assert [sum(value for (_lei, what), value in found.items() if what == each) for each in ("securities", "cash")] == [
        0,
        0,
    ]
    assert found == expected(100 if market == "EXTRAMOT" else 1)
