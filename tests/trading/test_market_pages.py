"""The worked example on each market's page in the manual is what the engine does."""

import re
from decimal import Decimal

import pytest

from portal.rulebook.markets import all_markets
from tests.support import ROOT
from tests.trading.engine.desk import Desk


def rows(page, first_column):
    table = re.search(rf"^\| {first_column} \| S.*\n.*\n((?:\|.*\n)+)", page, re.MULTILINE)[1]
    return [line.replace(",", "").strip("| ").split(" | ") for line in table.splitlines()]


@pytest.mark.parametrize("market", all_markets())
def test_the_worked_example(market):
    page = (ROOT / "docs" / "markets" / f"{market.lower()}.md").read_text()
    desk = Desk("08:30:00", market)
    if quote := re.search(r"The provider quotes (\S+) to (\S+)\.", page):
        desk.quote("q", *quote.groups())
    for id, side, qty, price in rows(page, "Order"):
        desk.order(id, int(qty), None if price == "market" else price, side=side)
    desk.clock("09:06:00")
    assert [(buy, sell, qty, Decimal(price)) for buy, sell, price, qty in desk.trades] == [
        (buy, sell, int(qty), Decimal(price)) for buy, sell, qty, price in rows(page, "Buy")
    ]
