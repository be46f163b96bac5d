"""Takes the README's picture from a fresh demo."""

import tempfile
from decimal import Decimal
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests import chromium
from tests.browser.person import Person
from tests.real_venue import RealVenue
from tests.support import ROOT, eventually


def take(trader):
    trader.menu("Trading screen")
    eventually(lambda: trader.page.locator("#tape tr").count() > 8, "some trades", 180)
    bid = Decimal(trader.page.locator("#bids button").first.inner_text())
    orders = [
        ("Buy", "300", bid + Decimal("0.1")),
        ("Buy", "500", bid - Decimal("0.04")),
        ("Sell", "300", bid + Decimal("0.125")),
    ]
    for side, qty, price in orders:
        with trader.page.expect_response("**/ticket/"):
            trader.send({side: True, "Quantity": qty, "Price": str(price)}, "Send the order")
        trader.page.wait_for_timeout(600)
    trader.page.screenshot(path=ROOT / "docs/images/trading.png")


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        RealVenue(Path(folder), "--demo") as venue,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium.find(playwright), args=chromium.ARGUMENTS)
        context = browser.new_context(base_url=venue.url, viewport={"width": 1440, "height": 820})
        take(Person(context, venue).sign_in_as("trader"))
