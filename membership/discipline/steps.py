"""What each step of a disciplinary case does first, and the page that takes it."""

from datetime import date

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from membership.discipline.matter import Matter
from portal import clock
from portal.accounts.models import User
from portal.casework.actions import check_state, check_step, lock_case
from portal.casework.models import Case
from portal.casework.steps import CaseActionView, StepView
from portal.rulebook.refusal import RuleViolation
from portal.web.actions import ActionView


def check_in_time(last_day: date | None, rule: str, problem: StrOrPromise) -> None:
    """`problem` has a place for the day."""
    if last_day and clock.today() > last_day:
        raise RuleViolation(rule, problem % {"day": date_format(last_day)})


def check_turn(case: Case, name: str, actor: User) -> None:
    """The guard goes first, so that a late step is refused under its article even once the case has moved on."""
    step = case.workflow.transitions[name]
    if step.guard:
        step.guard(case)
    check_state(case, step.sources)
    if step.needs_second_person and step.applies and not step.applies(case, actor):
        raise ValidationError(_("You took part in investigating this, so another approver must decide."))
    check_step(case, step, actor)


def begin_step(matter: Matter, name: str, actor: User) -> None:
    """Lock the case, bring its record up to date, and refuse what cannot be done now."""
    case = matter.case
    lock_case(case, actor=actor, roles=case.workflow.transitions[name].roles)
    _refresh(matter, case)
    check_turn(case, name, actor)


def lock(matter: Matter) -> None:
    """For a job, or for a case that another leads to. Lock an arbitration, then its appeal, then its proceeding."""
    case = matter.case
    case.refresh_from_db(from_queryset=Case.objects.select_for_update(no_key=True))
    _refresh(matter, case)


def _refresh(matter: Matter, case: Case) -> None:
    matter.refresh_from_db()
    matter.case = case


class StepPage(StepView):
    def check(self) -> None:
        check_turn(self.case, self.step, self.actor)

    def get_title(self) -> StrOrPromise:
        return self.title


class OpensCase(ActionView):
    """A page that leads on to the case that it opens."""

    # Where it leads until then.
    list_name = ""

    def opened(self, matter: Matter) -> None:
        self.success_url, self.made = matter.get_absolute_url(), {"case": matter.case.reference}

    def get_success_url(self) -> str:
        return str(self.success_url or reverse(self.list_name))


class LeadsOn(OpensCase, CaseActionView):
    """The page of one case that opens another."""

    def get_success_url(self) -> str:
        return str(self.success_url or self.case.get_absolute_url())
