"""The steps of an admission that staff take."""


def open_case(person, reference):
    person.menu("Cases")
    person.click(reference)


def reference_of(person):
    return person.page.url.split("/cases/")[1].split("/")[0]


def decide(visit, demo, staff, answers=None):
    """From a case or its preview, to the case that has been carried out."""
    reference, approver = reference_of(staff), visit(demo, "approver")
    staff.click("Propose a decision")
    staff.send((answers or {}) | {"Reasons": "It is in order."}, "Propose it")
    staff.sees("Awaiting a second person")
    open_case(approver, reference)
    approver.click("Review and approve")
    approver.click("Approve")
    # The page follows the job by itself.
    approver.sees("Carried out, and announced in a Notice")
    staff.page.reload()
