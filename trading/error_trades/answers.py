"""Each counterparty is told in a case of its own, so that no firm learns another's name (AIM Sec.605.3, 6022)."""

from django.utils.translation import gettext_lazy as _

from portal.accounts.models import User
from portal.audit.actions import record
from portal.casework.actions import close_by_itself, open_case
from portal.casework.models import Case
from portal.casework.queries import people_of_parties
from portal.casework.workflows import Deadline, State, Transition, Workflow
from portal.language.phrases import compose, phrase, worded
from portal.notifications.actions import notify
from portal.rulebook.refusal import RuleViolation
from trading.error_trades.models import Answer, ErrorRequest
from trading.error_trades.page import answer_context
from trading.error_trades.queries import STAFF
from trading.orders.queries import FIRM_VIEWERS


def ask_counterparties(request: ErrorRequest) -> None:
    """Call it with the request's case locked. Answers to any earlier terms end."""
    for answer in current_answers(request):
        close_by_itself(answer.case, "replaced", summary=phrase("Other terms have been proposed, in a new case"))
    request.answers.update(is_current=False)
    items, case = request.items.exclude(counterparty=request.firm_id).select_related("counterparty"), request.case
    for number, firm in enumerate(dict.fromkeys(each.counterparty for each in items), 1):
        own = open_case(
            WORKFLOW,
            title=phrase("An error in your contracts in %(symbol)s") % {"symbol": request.instrument.symbol},
            summary=phrase("Another firm has reported an error. Say whether your firm agrees"),
            parties=[firm],
            deadline=Deadline(case.deadline, case.deadline_rule) if case.deadline else None,
            actor=None,
        )
        Answer.objects.create(case=own, request=request, firm=firm, number=number, terms=worded(lambda: request.terms))


def current_answers(request: ErrorRequest) -> list[Answer]:
    """Locked, so that none changes while it is relied on."""
    cases = Case.objects.filter(error_answer__request=request, closed_at=None).order_by("pk")
    return [each.error_answer for each in list(cases.select_for_update(no_key=True, of=["self"]))]


def _answer(case: Case, position: str, note: str, actor: User) -> None:
    answer = case.error_answer
    request = answer.request
    if position == Answer.Position.AGREES and request.procedure == request.Procedure.JOINT and not note:
        raise RuleViolation(request.rule, _("A joint request is explained by both firms. Say why your firm joins it."))
    answer.position = position
    answer.save()
    summary = compose("{}: {}", answer, worded(answer.get_position_display))
    request.case.timeline.create(actor=None, summary=summary)
    record("error.answered", request, actor=actor, firm=answer.firm_id, position=position)
    people = [*people_of_parties(request.case), *User.objects.with_role(STAFF)]
    notify(people, compose("{} {}: {}", request.case, request.case.title, summary), request.get_absolute_url())


_DECIDES = _("Market supervision decides. Until then your firm can change its answer.")
WORKFLOW = Workflow(
    kind="error_answer",
    label=_("Answer about an error"),
    prefix="ERA",
    staff_roles=STAFF,
    party_roles=FIRM_VIEWERS,
    template="error_trades/facts.html",
    context=answer_context,
    states={
        "asked": State(_("Waiting for its answer"), _("The firm agrees or objects."), FIRM_VIEWERS, "warn"),
        "agreed": State(_("Agreed"), _DECIDES, waits_for_job=True),
        "objected": State(_("Objected"), _DECIDES, waits_for_job=True),
        "corrected": State(_("Measure taken"), tone="good"),
        "stands": State(_("The contracts stand"), tone="quiet"),
        "replaced": State(_("Replaced by other terms"), tone="quiet"),
    },
    transitions={
        "agree": Transition(
            _("Agree"),
            _("Agreed"),
            ("asked", "objected"),
            "agreed",
            FIRM_VIEWERS,
            deadline=lambda case: None,
            explanation=_("Your firm consents to the measure. Only market supervision reads your note."),
            effect=lambda case, note, actor: _answer(case, Answer.Position.AGREES, note, actor),
        ),
        "object": Transition(
            _("Object"),
            _("Objected"),
            ("asked", "agreed"),
            "objected",
            FIRM_VIEWERS,
            deadline=lambda case: None,
            is_main=False,
            explanation=_(
                "Only market supervision reads your note. In the extraordinary procedure it needs no consent."
            ),
            needs_note=True,
            effect=lambda case, note, actor: _answer(case, Answer.Position.OBJECTS, note, actor),
        ),
    },
)
