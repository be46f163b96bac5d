from collections.abc import Sequence
from datetime import date, datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from membership.models import Firm
from membership.queries import members_of
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import Organisation, User
from portal.casework.actions import lock_case, open_case, take_step
from portal.casework.documents import store_document
from portal.casework.models import Case
from portal.files.uploads import Upload
from portal.language.phrases import compose, phrase, verbatim, worded
from portal.rulebook.markets import Market
from portal.rulebook.refusal import RuleViolation
from trading.surveillance.access import RESPONDENTS, WATCHERS
from trading.surveillance.inquiries.actions import check_bound, lock_inquiry
from trading.surveillance.inquiries.models import Inquiry
from trading.surveillance.requests.models import Request, Requirement
from trading.surveillance.requests.workflow import AHEAD, WORKFLOW, check_discreet, deadline_of


def _due_day(market: Market, given: date | None, rule: str) -> date:
    """One that falls on a closed day runs to the next trading day."""
    today = clock.today()
    if given and not today <= given <= today.replace(year=today.year + 1, day=1):
        raise RuleViolation(rule, _("The day for the answer must be today or later, and within a year."))
    return market.calendar.on_or_after(given or market.time_limit("information_answer", on=today).ends(today))


def _check_to_come(at: datetime, rule: str) -> None:
    if at <= clock.now():
        raise RuleViolation(rule, _("The time has already passed."))


def _is_firm(party: Organisation) -> bool:
    return Firm.objects.filter(pk=party.pk).exists()


def _send(request: Request, subject: str, actor: User) -> Case:
    require_role(actor, *WATCHERS)
    check_discreet(subject=subject, text=request.text, place=request.place, provider=request.provider)
    check_bound(request.rules, request.party, request.rule)
    if inquiry := request.inquiry:
        lock_inquiry(inquiry, actor=actor)
        if inquiry.market != request.market:
            raise ValidationError({"market": _("%(inquiry)s is about another market.") % {"inquiry": inquiry}})
    kind = worded(request.get_kind_display)
    request.case = open_case(
        WORKFLOW,
        title=verbatim(subject),
        summary=compose("{} ({})", kind, request.rule),
        parties=[request.party],
        note=request.text,
        deadline=deadline_of(request),
        state="asked" if request.due_on else "called",
        actor=actor,
    )
    request.save()
    if inquiry:
        inquiry.case.timeline.create(
            actor=actor, summary=compose("{}: {}, {}", request, kind, request.party), body=request.text
        )
    return request.case


@transaction.atomic
def request_information(
    *,
    market: str,
    party: Organisation,
    subject: str,
    text: str,
    due_on: date | None = None,
    inquiry: Inquiry | None = None,
    actor: User,
) -> Case:
    request = Request(kind=Request.Kind.INFORMATION, market=market, party=party, text=text, inquiry=inquiry)
    request.due_on = _due_day(request.rules, due_on, request.rule)
    return _send(request, subject, actor)


@transaction.atomic
def call_meeting(
    *,
    market: str,
    party: Organisation,
    subject: str,
    text: str,
    at: datetime,
    place: str,
    inquiry: Inquiry | None = None,
    actor: User,
) -> Case:
    request = Request(
        kind=Request.Kind.MEETING, market=market, party=party, text=text, at=at, place=place, inquiry=inquiry
    )
    if not _is_firm(party) and not request.rules.option("summons_issuers", on=clock.today()):
        reason = _("On %(market)s, only a member can be called to a meeting.") % {"market": request.rules.name}
        raise RuleViolation(request.rule, reason)
    _check_to_come(at, request.rule)
    return _send(request, subject, actor)


@transaction.atomic
def order_inspection(
    *,
    market: str,
    party: Organisation,
    subject: str,
    text: str,
    at: datetime,
    place: str,
    requirements: Sequence[str],
    provider: str = "",
    inquiry: Inquiry | None = None,
    actor: User,
) -> Case:
    """Of a member alone, and only to verify the conditions of its membership. Never to look into its trading."""
    visit = {"at": at, "place": place, "requirements": list(requirements), "provider": provider}
    request = Request(kind=Request.Kind.INSPECTION, market=market, party=party, text=text, inquiry=inquiry, **visit)
    if not members_of(market).filter(pk=party.pk).exists():
        raise RuleViolation(request.rule, _("Only the premises of one of the market's members can be inspected."))
    if not requirements:
        reason = _("An inspection may only verify conditions of membership. Choose those that this one verifies.")
        raise RuleViolation(request.rule, reason)
    if provider and set(requirements) != {Requirement.SYSTEMS}:
        reason = _("A provider's premises can be inspected only for the technological systems that it manages.")
        raise RuleViolation(f"{request.rules.articles['inquiry']}.4", reason)
    _check_to_come(at, request.rule)
    return _send(request, subject, actor)


@transaction.atomic
def answer_request(case: Case, *, answer: str, upload: Upload | None = None, actor: User) -> None:
    """A late answer is taken, and recorded as late."""
    lock_case(case, actor=actor, roles=RESPONDENTS, states=["asked"])
    if case.deadline and case.is_overdue:
        late = phrase("Answered after the deadline of %(day)s (%(rule)s).")
        answer = compose("{}\n\n{}", answer, late % {"day": case.deadline, "rule": case.deadline_rule})
    take_step(case, "answer", note=answer, actor=actor)
    if upload:
        store_document(case, upload, label=phrase("Answer"), actor=actor)


@transaction.atomic
def set_due_day(case: Case, step: str, *, note: str, due_on: date | None, actor: User) -> None:
    """With a further question, or to allow more time for the last."""
    lock_case(case, actor=actor, roles=WATCHERS, states=WORKFLOW.transitions[step].sources)
    request = case.verification
    request.due_on = _due_day(request.rules, due_on, request.rule)
    if case.deadline and request.due_on <= case.deadline:
        raise RuleViolation(request.rule, _("It already has until %(day)s.") % {"day": date_format(case.deadline)})
    request.text = note if step == "ask_more" else request.text
    request.save()
    due = phrase("Answer by %(day)s.") % {"day": request.due_on}
    take_step(case, step, note=compose("{}\n\n{}", note, due), actor=actor)


@transaction.atomic
def reschedule(case: Case, *, at: datetime, place: str, note: str = "", actor: User) -> None:
    lock_case(case, actor=actor, roles=WATCHERS, states=AHEAD)
    request = case.verification
    _check_to_come(at, request.rule)
    check_discreet(place=place)
    request.at, request.place = at, place
    request.save()
    take_step(case, "reschedule", note=compose("{}, {}\n\n{}", at, place, note), actor=actor)
