"""What discipline puts on each person's home page, besides their cases."""

from collections.abc import Iterator
from datetime import timedelta

from django.urls import reverse
from django.utils.translation import gettext as _

from membership.discipline.appeals.subjects import appeal_by, unappealed_measures
from membership.discipline.board.models import Seat, Term
from membership.discipline.board.queries import MEMBERS, board_rules, sitting_people
from membership.discipline.models import Appeal, Proceeding
from membership.discipline.roles import SECRETARIES
from membership.queries import FIRM_MANAGERS
from portal import clock
from portal.accounts.models import User
from portal.registry import Task

# How long before a term's end the next is asked for.
RENEWAL_WARNING = timedelta(days=60)


def discipline_tasks(user: User) -> Iterator[Task]:
    if user.has_role(*FIRM_MANAGERS):
        for measure in unappealed_measures(user).confirmed_from(clock.today()):
            if (last := appeal_by(measure)).day >= clock.today():
                yield Task(_("You may appeal a measure"), str(measure), reverse("appeal_measure"), last.day, last.rule)
    if user.has_role(*SECRETARIES):
        yield from _board_tasks()


def _board_tasks() -> Iterator[Task]:
    """A venue that has never had a proceeding, an appeal or a Board is not reminded."""
    today, url, rule = clock.today(), reverse("appeals_board"), board_rules().articles["appeals_board"]
    last = Term.objects.first()
    if last is None:
        if Proceeding.objects.exists() or Appeal.objects.exists():
            yield Task(_("Appoint the Appeals Board"), _("Nobody can hear an appeal until then."), url)
    elif last.ends_on <= today + RENEWAL_WARNING:
        yield Task(_("Appoint the Appeals Board"), _("It needs a new term."), url, last.ends_on, rule)
    elif Seat.objects.on(today).count() < MEMBERS and last.starts_on <= today:
        yield Task(_("Appoint a substitute to the Appeals Board"), _("A seat is vacant."), url)
    elif sitting_people().count() < Seat.objects.on(today).count():
        yield Task(_("A member of the Appeals Board has not joined"), _("You can invite them again."), url)
