from django.db import transaction
from django.utils.translation import gettext as _

from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.database import copy_rows, lock_until_commit
from portal.files.importing import Problem, ReadOptions, read_upload, refuse_problems
from portal.jobs import sweep_after_commit
from portal.rates.importer import read_rates
from portal.rates.models import Rate
from portal.templatetags.figures import exact

LOADERS = (Role.MEMBERSHIP_STAFF, Role.SUPERVISION_STAFF, Role.ADMINISTRATOR)


@transaction.atomic
def load_rates(content: bytes, *, replaces: bool = False, actor: User) -> int:
    """All or nothing. Gives the number of rates that are new or changed."""
    require_role(actor, *LOADERS)
    reading = read_upload(read_rates, content, ReadOptions(today=clock.today()))
    lock_until_commit("rates")
    days = [each.day for each in reading.rows]
    known = {(each.day, each.currency): each for each in Rate.objects.filter(day__range=(min(days), max(days)))}
    new, changed, problems = [], [], []
    for number, each in zip(reading.numbers, reading.rows, strict=True):
        if (old := known.get((each.day, each.currency))) is None:
            new.append(Rate(day=each.day, currency=each.currency, per_euro=each.per_euro))
        elif old.per_euro != each.per_euro:
            cause = _("The rate that is stored for that day is %(rate)s.") % {"rate": exact(old.per_euro.normalize())}
            problems.append(Problem(number, each.currency, cause))
            changed.append((old, each.per_euro))
    if not replaces:
        refuse_problems(problems)
    before = {str(old): old.per_euro for old, _rate in changed}
    for old, rate in changed:
        Rate.objects.filter(pk=old.pk).update(per_euro=rate)
    copy_rows(Rate, new)
    if new or changed:
        record(
            "rates.loaded",
            Rate.objects.latest("pk"),
            actor=actor,
            new=len(new),
            before=before,
            days=[min(days), max(days)],
        )
        sweep_after_commit()
    return len(new) + len(changed)
