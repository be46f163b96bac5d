from django.utils.translation import gettext_lazy as _

from membership.discipline.appeals import workflow as appeals
from membership.discipline.appeals.deciding import lapse_appeals
from membership.discipline.arbitration import workflow as arbitration
from membership.discipline.demo import seed_discipline
from membership.discipline.proceedings import workflow as proceedings
from membership.discipline.proceedings.following import follow_proceedings
from membership.discipline.quoting import workflow as quoting
from membership.discipline.work import discipline_tasks
from portal import registry
from portal.accounts.models import User
from portal.casework import workflows
from portal.casework.models import Case
from portal.registry import MenuItem


def is_concerned(user: User) -> bool:
    """A firm or an issuer gets these entries with its first proceeding or appeal."""
    kinds = (proceedings.WORKFLOW.kind, appeals.WORKFLOW.kind)
    if user.organisation_id is None:
        return True
    return Case.objects.filter(kind__in=kinds, parties=user.organisation_id).exists()


for module in (proceedings, appeals, arbitration, quoting):
    workflows.register(module.WORKFLOW)
registry.work_queues.append(discipline_tasks)
registry.jobs |= {"disciplinary_time_limits": follow_proceedings, "lapse_appeals": lapse_appeals}
registry.demo_seeders.append(seed_discipline)
registry.menu += [
    MenuItem("supervision", _("Missed quoting obligations"), "breaches", 60),
    MenuItem("supervision", _("Disciplinary proceedings"), "proceedings", 62, is_concerned),
    MenuItem("supervision", _("Appeals"), "appeals", 64, is_concerned),
    MenuItem("supervision", _("Appeals Board"), "appeals_board", 66, is_concerned),
]
