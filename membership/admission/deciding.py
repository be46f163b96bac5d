"""What staff do with an application, from the review to the start date."""

from collections.abc import Collection, Mapping
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from membership.admission import conformance, letters
from membership.admission.eligibility import admission_option
from membership.admission.models import Application, Verdict
from membership.admission.queries import REQUEST, asks_for_exemption, unchecked, yet_to_start
from membership.admission.sections import AFTER, sections_of
from membership.admission.workflow import WORKFLOW, latest_extension, open_sections
from membership.codes.models import AccessCode, new_access_code
from membership.codes.queries import first_code
from membership.firms.models import Membership
from membership.measures.winding_up import wind_up
from membership.records.actions import begin, check_day
from membership.standing import tell_engine
from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.casework.actions import check_step, lock_case, propose_decision, review_decision, take_step
from portal.casework.models import Decision
from portal.language.phrases import compose, phrase, worded
from portal.rulebook.refusal import RuleViolation
from portal.web.vocabulary import term


def _lock(application: Application, step: str, actor: User) -> None:
    transition = WORKFLOW.transitions[step]
    case = lock_case(application.case, actor=actor, roles=transition.roles)
    application.firm.lock()
    application.refresh_from_db(fields=["editable_sections", "checked", "extended_until"])
    check_step(case, transition, actor)


def acknowledge_request(application: Application, *, note: str = "", actor: User) -> None:
    take_step(application.case, "acknowledge", actor=actor, note=note)


@transaction.atomic
def tick_checklist(application: Application, *, checked: Collection[str], actor: User) -> None:
    """A section that the firm is revising cannot be found in order yet."""
    _lock(application, "propose", actor)
    closed = [name for name in (REQUEST, *sections_of(application)) if name not in application.editable_sections]
    if conformance.SECTION in checked:
        # Staff may yet refuse the markets that lack a test.
        conformance.check_tested(application, conformance.tested_before_decision(application.markets), one_will_do=True)
    application.checked = [name for name in closed if name in checked]
    application.save(update_fields=["checked"])
    record("membership.checklist_ticked", application, actor=actor, checked=application.checked)


@transaction.atomic
def request_information(application: Application, *, sections: Collection[str], question: str, actor: User) -> None:
    """The time to decide keeps running: only an extension moves it (AIM 1013)."""
    _lock(application, "ask", actor)
    names = [name for name in sections_of(application) if name in sections]
    if not names:
        raise ValidationError({"sections": _("Choose at least one of the application's sections.")})
    open_sections(application.case, names)
    note = phrase("Reopened: %(sections)s.") % {"sections": worded(lambda: ", ".join(map(term, names)))}
    take_step(application.case, "ask", actor=actor, note=compose("{}\n\n{}", question, note))


@transaction.atomic
def extend_review(application: Application, *, until: date, reason: str, actor: User) -> None:
    """Extend the time to decide: once, and by a month at most."""
    _lock(application, "extend", actor)
    case = application.case
    latest = latest_extension(case)
    if case.deadline is None or not case.deadline < until <= latest.day:
        problem = _("The new deadline must be after %(current)s, and no later than %(latest)s.")
        days = {"current": date_format(case.deadline or until), "latest": date_format(latest.day)}
        raise RuleViolation(latest.rule, problem % days)
    case.deadline, case.reminded_on = until, None
    case.save()
    note = phrase("New deadline: %(day)s. %(reason)s") % {"day": until, "reason": reason}
    take_step(case, "extend", actor=actor, note=note)
    application.extended_until = until
    application.save(update_fields=["extended_until"])


@transaction.atomic
def propose(
    application: Application,
    *,
    admitted: Collection[str],
    conditions: Mapping[str, str] | None = None,
    grants_exemption: bool = False,
    reasons: str,
    actor: User,
) -> Decision:
    """The firm is admitted to the markets in `admitted`, and refused on the rest."""
    _lock(application, "propose", actor)
    verdicts = [
        Verdict(
            market=code,
            is_admitted=code in admitted,
            conditions=(conditions or {}).get(code, "") if code in admitted else "",
        )
        for code in application.markets
    ]
    for market, verdict in zip(application.rulebooks, verdicts, strict=True):
        if verdict.conditions and not admission_option(market, "with_conditions"):
            raise RuleViolation(
                market.articles["decision"], _("%(market)s has no admission with conditions.") % {"market": market.name}
            )
    admits = any(verdict.is_admitted for verdict in verdicts)
    if admits:
        _check_conditions(application, admitted)
        if unchecked(application):
            raise ValidationError(_("Tick every item of the checklist before you propose an admission."))
        if asks_for_exemption(sections_of(application)) and not grants_exemption:
            reason = _("The firm has no internal audit function. Exempt it, or refuse the request.")
            raise RuleViolation(application.article("eligibility"), reason)
    outcome = "admitted" if admits else "refused"
    decision = propose_decision(application.case, "propose", outcome=outcome, reasons=reasons, actor=actor)
    for verdict in verdicts:
        verdict.decision = decision
        verdict.save()
    return decision


def _check_conditions(application: Application, markets: Collection[str]) -> None:
    """The records can have changed since the firm sent them: its agent may have withdrawn."""
    for section in sections_of(application).values():
        section.articles = {market: rule for market, rule in section.articles.items() if market.code in markets}
        if section.articles:
            section.check()
    conformance.check_tested(application, conformance.tested_before_decision(markets))


def send_back(decision: Decision, *, note: str, actor: User) -> None:
    review_decision(decision, "send_back", approve=False, note=note, actor=actor)


@transaction.atomic
def approve(decision: Decision, *, actor: User) -> None:
    application = decision.case.application
    _lock(application, "approve", actor)
    verdicts = list(decision.verdicts.filter(is_admitted=True))
    _check_conditions(application, [verdict.market for verdict in verdicts])
    Application.objects.filter(pk=application.pk).update(
        refused=[each.market for each in decision.verdicts.filter(is_admitted=False)]
    )
    wind_up(application.firm)
    memberships = [_admit(application, verdict, actor) for verdict in verdicts]
    review_decision(decision, "approve", approve=True, actor=actor)
    if decision.case.state == "systems":
        open_sections(decision.case, list(sections_of(application, AFTER)))
    letters.store_decision(decision, [(each, first_code(each)) for each in memberships], actor)


def _admit(application: Application, verdict: Verdict, actor: User) -> Membership:
    firm, today = application.firm, clock.today()
    membership = Membership(firm=firm, market=verdict.market, admitted_on=today, conditions=verdict.conditions)
    membership.starts_on = None if admission_option(membership.rules, "technical_check") else today
    membership.save()
    record(
        "membership.admitted", membership, actor=actor, case=application.case.reference, conditions=verdict.conditions
    )
    begin(AccessCode(firm=firm, market=verdict.market, code=new_access_code(verdict.market), since=today), actor=actor)
    return membership


@transaction.atomic
def confirm_start(application: Application, *, starts_on: date, findings: str, actor: User) -> None:
    """After the check of its systems and its settlement (SeDeX 1013)."""
    _lock(application, "start", actor)
    check_day("starts_on", starts_on)
    memberships = list(yet_to_start(application))
    _check_conditions(application, [each.market for each in memberships])
    conformance.check_tested(application, [each.market for each in memberships])
    for membership in memberships:
        market = membership.rules
        if not market.calendar.is_open(starts_on):
            raise ValidationError({"starts_on": _("%(market)s is closed on that day.") % {"market": market.name}})
        membership.starts_on = starts_on
        membership.save()
        record("membership.start_set", membership, actor=actor, starts_on=starts_on)
    note = phrase("The firm may trade from %(day)s. %(findings)s") % {"day": starts_on, "findings": findings}
    take_step(application.case, "start", actor=actor, note=note)
    letters.store_start(application, [(each, first_code(each)) for each in memberships], findings, actor)
    tell_engine(application.firm, actor=actor)
