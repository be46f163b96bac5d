"""Takes the README's pictures from a fresh demo: `python -m tests.browser.picture`."""

import tempfile
import time
from decimal import Decimal
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests import chromium
from tests.browser.person import Person
from tests.browser.trading import order
from tests.real_venue import RealVenue
from tests.support import ROOT

# The morning passes in steps of five minutes. In these steps, the specialist has no quote in a book.
STEPS = 48
LAPSES = {"XBREZ": range(8, 14), "XGINE": range(26, 29), "XCEDR": range(40, STEPS)}


def live_through_a_morning(venue, specialist):
    specialist.menu("Quoting monitor")
    for step in range(STEPS):
        if any(step == lapse.stop for lapse in LAPSES.values()):
            specialist.click("Quote all")
            specialist.click("Send the quotes")
        for symbol in [symbol for symbol, lapse in LAPSES.items() if step == lapse.start]:
            specialist.page.locator("#obligations tr", has_text=symbol).get_by_role("button", name="Pull").click()
        time.sleep(2)
        hour, minute = divmod(9 * 60 + 35 + 5 * step, 60)
        venue.command("move-clock", f"{hour:02}:{minute:02}").check_returncode()


def trade(trader):
    trader.menu("Trading screen")
    bid = Decimal(trader.page.locator("#bids button").first.inner_text())
    for side, qty, distance in [("Buy", "300", "0.1"), ("Buy", "500", "-0.04"), ("Sell", "300", "0.12")]:
        order(trader, side, qty, str(bid + Decimal(distance)))
        trader.page.wait_for_timeout(600)


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        RealVenue(Path(folder), "--demo") as venue,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium.find(playwright), args=chromium.ARGUMENTS)
        people = {
            role: Person(
                browser.new_context(base_url=venue.url, viewport={"width": 1440, "height": height}), venue
            ).sign_in_as(role)
            for role, height in (("trader", 900), ("specialist", 760))
        }
        live_through_a_morning(venue, people["specialist"])
        trade(people["trader"])
        for role, name in (("trader", "trading"), ("specialist", "monitor")):
            people[role].page.screenshot(path=ROOT / f"docs/images/{name}.png")
