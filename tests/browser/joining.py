"""A firm's steps from sign-up to admission, and those of the staff who decide."""

from tests.factories import new_lei
from tests.support import PDF, eventually

SCAN = {"name": "authorisation.pdf", "mimeType": "application/pdf", "buffer": PDF}
BANK = {"AIM Italia": True, "To deal on its own account": True, "Where is it authorised?": "Italy"}
OWN_ACCOUNT = {
    "SeDeX": True,
    "Nothing: it trades only": True,
    "Is it a società": "Yes",
    "Are its financial": "Yes",
    "Where is it established?": "Italy",
}
DECLARANT = {"Name of the legal representative": "Zoe Prova"}
# Each box of a section is ticked too.
SECTIONS = {
    "Participation requirements": {"Number of trading staff": "4"},
    "Direct electronic access": {"Will the firm give": "No", "Will it sponsor": "No"},
    "Testing of algorithms": {"Will the firm use": "Yes", "Environments": "Our simulator"},
    "High-frequency trading": {"Will the firm use": "No"},
    "Systems and conformance test": {"Only through": True},
    "Outsourcing and Service Providers": {"The venue itself": True, "Does a third party": "No"},
    "Kill function": {"In both": True},
    "Integrity": {"Its directors": "Zoe Prova"} | DECLARANT,
    "Internal audit": {"No, and it asks": True, "The firm's size": "Three people."} | DECLARANT,
    "Financial resources": {"Financial resources, in euro": "50000", "Does the firm have audited": "No"} | DECLARANT,
}
DIRECT = {"Directly": True, "BIC": "test it m0", "Securities account": "1", "That participant": True}


def request_services(visit, demo, name, email, eligibility):
    firm = visit(demo)
    firm.sign_up("Zoe Prova", email)
    firm.click("Apply for membership")
    firm.send(eligibility, "Continue")
    firm.send({"Legal name": name, "LEI": "12345", "Registered office": "Milano"}, "Continue")
    firm.sees("An LEI has 20 letters and digits")
    papers = {} if eligibility is OWN_ACCOUNT else {"Authority": "An authority", "Copy of the authorisation": SCAN}
    firm.send({"LEI": new_lei()} | papers, "Continue")
    firm.sees(name, "#text-to-sign")
    firm.send({"The firm's legal representative": True, "I am that person": True}, "Sign and send")
    firm.sees("Your request is filed as MEM-")
    return firm


def tick_every_box(person):
    for box in person.page.locator("main input[type=checkbox]:visible").all():
        box.check()


def answer_sections(firm):
    for title in [title for title in firm.page.locator("#sections a").all_inner_texts() if title in SECTIONS]:
        firm.click(title)
        questions = firm.page.inner_text("main")
        firm.fill(
            {
                label: answer
                for label, answer in SECTIONS[title].items()
                if label != "Will it sponsor" or label in questions
            }
        )
        tick_every_box(firm)
        firm.click("Save")
        firm.sees(f"“{title}” is saved")


def name_people(firm):
    """The form offers the next empty post each time."""
    firm.click("People in the required posts")
    for name in ("Olga", "Ivo"):
        firm.click("Name a person")
        firm.send({"Full name": f"{name} Prova", "Email": f"{name}@test.example", "Phone": "02 0000 0000"}, "Save")
    firm.click("Back to the application")


def say_how_it_settles(firm, answers):
    firm.page.locator("#sections").get_by_role("link", name="Settlement").click()
    firm.click("Say how the firm settles")
    firm.send(answers, "Save")
    firm.click("Back to the application")


def send_documentation(firm):
    firm.click("Check and send the")
    firm.click("Send the documentation")
    firm.sees("its receipt is below")


def decide(visit, demo, staff, name, proposal):
    staff.menu("Home")
    staff.click(name)
    staff.click("Checklist")
    tick_every_box(staff)
    staff.click("Save")
    staff.click("Propose a decision")
    staff.send(proposal | {"Reasons": "In order."}, "Send for approval")
    approver = visit(demo, "approver")
    approver.click(name)
    approver.click("Approve the decision")
    approver.click("Approve")
    approver.sees("The decision is taken")


def admit_the_firm(visit, demo, name, email):
    """A bank, to AIM."""
    firm, staff = request_services(visit, demo, name, email, BANK), visit(demo, "membership_staff")
    staff.click(name)
    with staff.page.expect_download() as download:
        staff.click("authorisation.pdf")
    assert download.value.path().read_bytes() == PDF
    staff.click("Acknowledge the request")
    staff.click("Acknowledge the request")
    eventually(lambda: firm.mailed_link(email, "/cases/MEM"), "the mail that the worker sends")
    firm.menu("Home")
    firm.click(name)
    answer_sections(firm)
    name_people(firm)
    say_how_it_settles(firm, DIRECT)
    send_documentation(firm)
    firm.sees("(AIM 1013)")
    decide(visit, demo, staff, name, {"Admit the firm": True})
    firm.page.reload()
    firm.sees("EXGM", ".access-code")
    return firm


def accept(visit, demo, name, email):
    person = visit(demo)
    person.sign_up(name, email)
    person.click("Accept your invitation")
    person.click("Accept")
    return person


def invite(visit, demo, manager, email):
    manager.menu("People")
    manager.click("Invite a colleague")
    manager.send({"Email address": email, "Trader": True, "Back office": True}, "Send the invitation")
    return accept(visit, demo, "Tea Prova", email)
