"""The simulated firms as counterparties, so that a visitor alone can finish a request or a negotiated trade."""

from decimal import Decimal
from random import Random

from portal.accounts.models import User
from trading.demo.commands import if_allowed, new_id
from trading.engine.commands import BUY, SELL
from trading.liquidity.pricing import middle_of
from trading.negotiated.actions import confirm_trade
from trading.negotiated.queries import awaiting
from trading.requests.actions import respond
from trading.requests.queries import requests_for

FOUR_DECIMALS = Decimal("0.0001")


def take_turn(maker: User, taker: User, chance: Random) -> None:
    for trader in (maker, taker):
        for proposal in awaiting(trader):
            with if_allowed():
                confirm_trade(proposal, client_id=new_id(), actor=trader)
        for request in requests_for(trader).filter(open_qty__gt=0).exclude(replies__firm=trader.organisation_id):
            middle = middle_of(request.instrument.book)
            half = middle * chance.randint(3, 12) / 10_000
            bid = None if request.side == BUY else (middle - half).quantize(FOUR_DECIMALS)
            ask = None if request.side == SELL else (middle + half).quantize(FOUR_DECIMALS)
            with if_allowed():
                respond(request, client_id=new_id(), qty=request.qty, bid=bid, ask=ask, actor=trader)
