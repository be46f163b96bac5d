"""Steps of a path that takes days, on which the venue's jobs do their part."""

from tests.browser.accessibility import violations
from tests.support import eventually


def soon_sees(person, text):
    page = person.page
    page.wait_for_load_state()
    eventually(lambda: text in page.inner_text("main") or page.wait_for_timeout(500) or not page.reload(), text, 120)
    assert violations(person.page) == []


def move(demo, day, at):
    demo.command("move-clock", at, "--day", str(day)).check_returncode()


def open_case(person, words):
    person.menu("Cases")
    person.page.locator("#results tr", has_text=words).first.get_by_role("link").click()
