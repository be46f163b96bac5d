import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests import chromium
from tests.browser.person import Person


@pytest.fixture(scope="module")
def chromium_browser():
    # By module: Playwright runs an event loop, under which Django refuses the other tests their database.
    with sync_playwright() as playwright:
        path = chromium.find(playwright)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(chromium.INSTALL_HINT)
        expect.set_options(timeout=30_000)
        browser = playwright.chromium.launch(executable_path=path, args=chromium.ARGUMENTS)
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium_browser):
    """Opens a venue in a browser of its own. Any script error or blocked resource fails the test."""
    people = []

    def open_browser(venue, role=None, **options):
        people.append(Person(chromium_browser.new_context(base_url=venue.url, **options), venue))
        return people[-1].sign_in_as(role) if role else people[-1]

    yield open_browser
    for person in people:
        person.page.context.close()
    assert [fault for person in people for fault in person.faults] == []
