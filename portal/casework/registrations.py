from collections.abc import Iterator

from django.db.models import F
from django.utils.translation import gettext_lazy as _

from portal import registry
from portal.accounts.models import User
from portal.casework.documents import verify_documents
from portal.casework.queries import cases_waiting_for
from portal.casework.tasks import send_reminders
from portal.casework.workflows import workflows

MOST_ON_HOME_PAGE = 30


def waiting_cases(user: User) -> Iterator[registry.Task]:
    for case in cases_waiting_for(user).order_by(F("deadline").asc(nulls_last=True), "pk")[:MOST_ON_HOME_PAGE]:
        title = f"{case} · {case.title}"
        yield registry.Task(title, case.stage.next_step, case.get_absolute_url(), case.deadline, case.deadline_rule)


def may_see_cases(user: User) -> bool:
    return any(user.has_role(*each.staff_roles, *each.party_roles, *each.panel_roles) for each in workflows.values())


registry.menu.append(registry.MenuItem("work", _("Cases"), "cases", 10, when=may_see_cases))
registry.work_queues.append(waiting_cases)
registry.jobs["case_reminders"] = send_reminders
registry.verifiers.append(verify_documents)
