"""A request for information, a meeting or an inspection (AIM 1210.1 to 1210.4). Its party sees it, and answers."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal import clock
from portal.accounts.models import User
from portal.casework.discretion import names_a_secret
from portal.casework.models import Case
from portal.casework.workflows import Deadline, State, Transition, Workflow
from portal.language.phrases import compose
from portal.rulebook.calendars import local_date
from portal.rulebook.refusal import RuleViolation
from portal.web.facts import facts_of, in_words
from trading.surveillance.access import RESPONDENTS, WATCHERS
from trading.surveillance.inquiries.actions import note_handlers
from trading.surveillance.requests.models import Request

# Of a meeting or an inspection that is still to come.
AHEAD = ("called", "confirmed", "other_time")


def check_discreet(**texts: str) -> None:
    """What the party will read must not lead it to an alert or an inquiry."""
    problem = _("The firm or issuer reads this. Take out the reference to an alert or an inquiry.")
    if found := {name: problem for name, text in texts.items() if names_a_secret(text)}:
        raise ValidationError(found)


def deadline_of(request: Request) -> Deadline | None:
    day = request.due_on or (request.at and local_date(request.at))
    return Deadline(day, request.rule) if day else None


def _follow(done: StrOrPromise) -> Callable[[Case, str, User], None]:
    """Each step is copied to the inquiry behind the request. Nothing ever goes the other way."""

    def effect(case: Case, note: str, actor: User) -> None:
        if actor.is_staff:
            check_discreet(note=note)
        if inquiry := case.verification.inquiry:
            summary, by = compose("{}: {}", case, done), actor if actor.is_staff else None
            inquiry.case.timeline.create(actor=by, summary=summary, body=note)
            staff = User.objects.filter(organisation=None)
            involved = staff.filter(pk__in=case.timeline.values("actor")) | staff.filter(pk=case.owner_id or 0)
            note_handlers(inquiry, involved, case)

    return effect


def _step(label: StrOrPromise, done: StrOrPromise, *args: Any, **options: Any) -> Transition:
    return replace(Transition(label, done, *args, **options), effect=_follow(done))


def _check_overdue(case: Case) -> None:
    if case.deadline and not case.is_overdue:
        reason = _("It has until %(day)s to answer.") % {"day": date_format(case.deadline)}
        raise RuleViolation(case.verification.rule, reason)


def _check_time_has_come(case: Case) -> None:
    request = case.verification
    if request.at and clock.now() < request.at:
        raise RuleViolation(request.rule, _("It is not until %(moment)s.") % {"moment": in_words(request.at)})


def _context(case: Case, viewer: User) -> dict[str, Any]:
    request = case.verification
    facts = facts_of(request, "party", "market", "text", "due_on", "at", "place", "provider", "requirements")
    inquiry = request.inquiry if viewer.has_role(*WATCHERS) else None
    return {"heading": request.get_kind_display(), "rule": request.rule, "facts": facts, "inquiry": inquiry}


def _own_deadline(case: Case) -> Deadline | None:
    return deadline_of(Request.objects.get(case=case))


WORKFLOW = Workflow(
    kind="verification",
    label=_("Verification by the venue"),
    prefix="VER",
    staff_roles=WATCHERS,
    party_roles=RESPONDENTS,
    template="surveillance/request.html",
    context=_context,
    states={
        "asked": State(_("Waiting for an answer"), _("The firm or issuer answers."), RESPONDENTS, "warn"),
        "answered": State(_("Answered"), _("The venue reads the answer, and may ask for more."), WATCHERS),
        "called": State(_("To be confirmed"), _("The firm or issuer says who will be there."), RESPONDENTS, "warn"),
        "other_time": State(_("Another time is asked for"), _("The venue sets the time."), WATCHERS, "warn"),
        "confirmed": State(_("Confirmed"), _("It takes place, and the venue records it."), WATCHERS),
        "complete": State(_("Complete"), tone="good"),
        "held": State(_("Held"), tone="good"),
        "unanswered": State(_("Not answered"), tone="bad"),
        "missed": State(_("Not attended, or access refused"), tone="bad"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
    },
    transitions={
        "answer": _step(
            _("Answer"),
            _("Answered"),
            ("asked",),
            "answered",
            RESPONDENTS,
            url_name="verification_answer",
            deadline=lambda case: None,
        ),
        "accept": _step(_("Accept the answer"), _("Answer accepted"), ("answered",), "complete", WATCHERS),
        "ask_more": _step(
            _("Ask for more"),
            _("More asked for"),
            ("answered",),
            "asked",
            WATCHERS,
            url_name="verification_ask_more",
            deadline=_own_deadline,
            is_main=False,
        ),
        "extend": _step(
            _("Allow more time"),
            _("More time allowed"),
            ("asked",),
            "asked",
            WATCHERS,
            url_name="verification_extend",
            deadline=_own_deadline,
            is_main=False,
        ),
        "unanswered": _step(
            _("Record that no answer came"),
            _("No answer came"),
            ("asked",),
            "unanswered",
            WATCHERS,
            guard=_check_overdue,
            explanation=_("Hindering the venue's verification can itself be sanctioned."),
            is_main=False,
        ),
        "confirm": _step(
            _("Confirm"),
            _("Confirmed"),
            ("called",),
            "confirmed",
            RESPONDENTS,
            explanation=_("Name those who will be there for you."),
            needs_note=True,
        ),
        "other_time": _step(
            _("Ask for another time"),
            _("Another time asked for"),
            ("called", "confirmed"),
            "other_time",
            RESPONDENTS,
            explanation=_("Say why, and when you could. The time stands until the venue changes it."),
            needs_note=True,
            is_main=False,
        ),
        "held": _step(
            _("Record the minutes"),
            _("Held"),
            AHEAD,
            "held",
            WATCHERS,
            guard=_check_time_has_come,
            explanation=_("The firm or issuer reads the minutes. Keep your own assessment to a staff note."),
            needs_note=True,
        ),
        "reschedule": _step(
            _("Set the time"),
            _("Time set"),
            AHEAD,
            "called",
            WATCHERS,
            url_name="verification_reschedule",
            deadline=_own_deadline,
            is_main=False,
        ),
        "missed": _step(
            _("Record that it was hindered"),
            _("Not attended, or access refused"),
            AHEAD,
            "missed",
            WATCHERS,
            guard=_check_time_has_come,
            explanation=_("Hindering the venue's verification can itself be sanctioned."),
            needs_note=True,
            is_main=False,
        ),
        "withdraw": _step(_("Withdraw"), _("Withdrawn"), ("asked", *AHEAD), "withdrawn", WATCHERS, is_main=False),
    },
)
