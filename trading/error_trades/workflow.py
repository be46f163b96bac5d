from django.db import transaction
from django.utils.translation import gettext_lazy as _

from portal import clock
from portal.accounts.models import User
from portal.casework.actions import close_by_itself
from portal.casework.models import Case
from portal.casework.queries import people_of_parties
from portal.casework.workflows import State, Transition, Workflow
from portal.language.phrases import compose, phrase
from portal.notifications.actions import notify
from trading.error_trades.answers import current_answers
from trading.error_trades.models import ErrorRequest
from trading.error_trades.page import request_context
from trading.error_trades.queries import STAFF
from trading.orders.queries import FIRM_VIEWERS

OPEN = ("requested",)


def _leave_standing(case: Case, note: str = "", actor: User | None = None) -> None:
    case.error_request.items.update(measure_qty=0)
    for answer in current_answers(case.error_request):
        close_by_itself(answer.case, "stands", summary=phrase("The request has ended. Your contracts stand"))


def _disclose(case: Case, note: str, actor: User) -> None:
    request = case.error_request
    request.is_disclosed = True
    request.save(update_fields=["is_disclosed"])
    summary = phrase("The other firm is %(firm)s (%(rule)s)")
    for answer in current_answers(request):
        text = summary % {"firm": request.firm, "rule": request.instrument.rules.articles["disclosure"]}
        answer.case.timeline.create(actor=actor, summary=text)
        notify(people_of_parties(answer.case), compose("{}: {}", answer.case, text), answer.case.get_absolute_url())


def _is_firms_own(case: Case, viewer: User) -> bool:
    """A firm cannot end or divert what the venue has begun on its own authority (AIM 6024)."""
    request = case.error_request
    return viewer.is_staff or not (request.is_by_venue and request.is_extraordinary)


def _awaits_consent(case: Case, viewer: User) -> bool:
    request = ErrorRequest.objects.get(case=case)
    return not (request.has_firms_consent or request.is_extraordinary)


def _accept(case: Case, note: str, actor: User) -> None:
    ErrorRequest.objects.filter(case=case).update(has_firms_consent=True)


def lapse_requests() -> None:
    for request in ErrorRequest.objects.filter(case__closed_at=None, case__deadline__lt=clock.today()):
        with transaction.atomic():
            case = Case.objects.select_for_update(no_key=True).get(pk=request.case_id)
            if case.closed_at is None:
                summary = phrase("The time to correct these contracts has passed (%(rule)s)") % {
                    "rule": case.deadline_rule
                }
                _leave_standing(case)
                close_by_itself(case, "lapsed", summary=summary)


WORKFLOW = Workflow(
    kind="error_trade",
    label=_("Error trade"),
    prefix="ERR",
    staff_roles=STAFF,
    party_roles=FIRM_VIEWERS,
    template="error_trades/request.html",
    context=request_context,
    states={
        "requested": State(
            _("With market supervision"), _("The counterparties answer, and staff decide."), STAFF, "warn"
        ),
        "corrected": State(_("Measure taken"), tone="good"),
        "refused": State(_("Refused"), tone="bad"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
        "lapsed": State(_("Out of time"), tone="quiet"),
    },
    transitions={
        "assess": Transition(
            _("Set the theoretical price"),
            _("Theoretical price set"),
            OPEN,
            "requested",
            STAFF,
            "error_assess",
            is_staff_only=True,
            is_main=False,
        ),
        "decide": Transition(_("Take the measure"), _("Measure taken"), OPEN, "corrected", STAFF, "error_decide"),
        "propose": Transition(
            _("Propose other terms"),
            _("Other terms proposed"),
            OPEN,
            "requested",
            FIRM_VIEWERS + STAFF,
            "error_propose",
            is_main=False,
            applies=_is_firms_own,
        ),
        "accept": Transition(
            _("Accept the terms"),
            _("Terms accepted"),
            OPEN,
            "requested",
            FIRM_VIEWERS,
            explanation=_("Your firm consents to the measure that market supervision has proposed."),
            effect=_accept,
            applies=_awaits_consent,
        ),
        "disclose": Transition(
            _("Disclose the firms"),
            _("Identities disclosed"),
            OPEN,
            "requested",
            STAFF,
            is_main=False,
            explanation=_("The firm learns each counterparty's name, and each of them learns the firm's."),
            needs_note=True,
            effect=_disclose,
            applies=lambda case, viewer: not case.error_request.is_disclosed,
        ),
        "refuse": Transition(
            _("Refuse"),
            _("Refused"),
            OPEN,
            "refused",
            STAFF,
            is_main=False,
            explanation=_("The contracts stand, and no fee is due. The firm reads your reasons."),
            needs_note=True,
            effect=_leave_standing,
        ),
        "withdraw": Transition(
            _("Withdraw the request"),
            _("Withdrawn"),
            OPEN,
            "withdrawn",
            FIRM_VIEWERS,
            is_main=False,
            explanation=_("The contracts stand, and no fee is due."),
            effect=_leave_standing,
            applies=_is_firms_own,
        ),
    },
)
