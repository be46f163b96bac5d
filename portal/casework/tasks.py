from datetime import timedelta

from django.db import transaction

from portal import clock
from portal.casework.models import Case
from portal.casework.queries import people_waited_for
from portal.language.phrases import compose, phrase
from portal.notifications.actions import notify

# Days before a deadline on which its people are reminded. The last is the day after it has passed.
REMINDER_DAYS = (7, 1, -1)


@transaction.atomic
def send_reminders() -> None:
    today = clock.today()
    near = Case.objects.filter(deadline__lte=today + timedelta(days=max(REMINDER_DAYS))).exclude(reminded_on=today)
    for case in near.select_for_update(skip_locked=True, no_key=True):
        if case.deadline is None:
            continue
        latest = max(day for days in REMINDER_DAYS if (day := case.deadline - timedelta(days=days)) <= today)
        if case.reminded_on is None or case.reminded_on < latest:
            text = (
                phrase("%(case)s was due by %(day)s (%(rule)s).")
                if case.is_overdue
                else phrase("%(case)s is due by %(day)s (%(rule)s).")
            )
            facts = {"case": compose("{} {}", case, case.title), "day": case.deadline, "rule": case.deadline_rule}
            notify(people_waited_for(case), text % facts, case.get_absolute_url())
            case.reminded_on = today
            case.save(update_fields=["reminded_on"])
