import re

from playwright.sync_api import expect

from tests.support import PASSWORD, eventually


class Person:
    """Someone at a browser, who finds things by the words on the page."""

    def __init__(self, context, venue):
        self.page, self.venue, self.faults = context.new_page(), venue, []
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda m: "Content Security Policy" in m.text and self.faults.append(m.text))
        self.page.goto("/")

    def sign_in_as(self, role):
        self.page.goto("/accounts/login/")
        self.page.click(f"#as-{role}")
        return self

    def menu(self, label):
        self.page.locator("#menu").get_by_role("link", name=label, exact=True).click()
        # What is typed before the page's scripts have run starts no search.
        self.page.wait_for_load_state()

    @property
    def front(self):
        """The page, or the form that is open over it."""
        return self.page.locator("main:not(:has(dialog[open])), dialog[open]")

    def click(self, label):
        found = self.front.get_by_role("link", name=label).or_(self.front.get_by_role("button", name=label)).first
        if found.evaluate("link => 'dialog' in link.dataset && Boolean(document.getElementById('dialog'))"):
            self.open_form(found)
        else:
            found.click()

    def open_form(self, link):
        link.click()
        self.page.wait_for_selector("dialog[open]")

    def fill(self, answers):
        """True ticks a box or a choice, a path or a dict chooses a file, and a question takes a choice's words."""
        for label, answer in answers.items():
            group = self.front.get_by_role("group", name=re.compile(rf"^\s*{re.escape(label)}"))
            if isinstance(answer, str) and group.count():
                group.first.get_by_label(answer).first.check()
                continue
            field = self.front.get_by_label(re.compile(rf"^\s*{re.escape(label)}")).first
            if answer is True:
                field.check()
            elif not isinstance(answer, str):
                field.set_input_files(answer)
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(label=answer)
            else:
                field.fill(answer)

    def send(self, answers, button):
        self.fill(answers)
        self.click(button)

    def sees(self, text, within="main"):
        expect(self.page.locator(within)).to_contain_text(text)

    def sign_up(self, name, email):
        self.page.goto("/")
        self.click("Sign up to apply")
        self.send({"Email": email, "Full name": name, "Password": PASSWORD, "Password (again)": PASSWORD}, "Sign Up")
        self.page.goto(eventually(lambda: self.mailed_link(email, "confirm-email"), "the verification mail"))
        self.click("Confirm")

    def mailed_link(self, email, word):
        texts = [path.read_text() for path in (self.venue.data.path / "outbox").glob("*.eml")]
        links = [link for text in texts if f"To: {email}" in text for link in re.findall(rf"http\S+{word}\S*", text)]
        return links[0] if links else None
