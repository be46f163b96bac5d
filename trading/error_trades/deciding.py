"""Staff take one of the measures of AIM 6021. The journal, the market and the invoice follow."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from portal import clock
from portal.accounts.models import User
from portal.billing import charges
from portal.casework.actions import check_step, close_by_itself, lock_case, take_step
from portal.language.phrases import compose, phrase, worded
from portal.outbox.events import publish
from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures
from trading.contracts.actions import correction_of, is_guaranteed, lock_corrections
from trading.contracts.announcing import tell_market
from trading.contracts.models import Way
from trading.error_trades.answers import ask_counterparties, current_answers
from trading.error_trades.fee import error_fee
from trading.error_trades.models import Answer, ErrorRequest, Item
from trading.error_trades.queries import ASKERS, STAFF, is_multiple, items_of
from trading.error_trades.terms import PRICED, set_terms
from trading.error_trades.workflow import OPEN
from trading.error_trades.worksheet import Worksheet


def _standing(items: list[Item]) -> list[Item]:
    """Another measure, or a knock-out, may have reached some since the request."""
    found = [each for each in items if not each.trade.is_cancelled and not hasattr(each.trade, "correction")]
    if items and not found:
        rule = items[0].trade.instrument.rules.articles["error_measures"]
        raise RuleViolation(rule, _("These contracts have been cancelled or corrected since the request."))
    return found


@transaction.atomic
def propose_terms(
    request: ErrorRequest, *, way: str, price: Decimal | None = None, qty: int | None = None, actor: User
) -> None:
    """The procedure is the ordinary one from then on, and every counterparty is asked again."""
    lock_case(request.case, actor=actor, roles=ASKERS, states=OPEN)
    check_step(request.case, request.case.workflow.transitions["propose"], actor)
    request.refresh_from_db(fields=["is_disclosed"])
    request.procedure, request.has_firms_consent = request.Procedure.ORDINARY, not actor.is_staff
    set_terms(request, _standing(items_of(request)), way=way, price=price, qty=qty)
    take_step(request.case, "propose", note=worded(lambda: request.terms), actor=actor)
    ask_counterparties(request)


def _imposed(request: ErrorRequest, way: str, price: Decimal | None, qty: int | None) -> list[Item]:
    """In the extraordinary procedure: the contracts beyond the thresholds, if every condition is met."""
    sheet = Worksheet(request)
    if sheet.outcome is None:
        raise RuleViolation(sheet.scale.parameter("theoretical_prices").rule, _("Set the theoretical price first."))
    if unmet := next((each for each in sheet.conditions() if each.is_met is False), None):
        problem = _("This condition is not met: %(label)s. %(finding)s")
        raise RuleViolation(unmet.rule, problem % {"label": unmet.label, "finding": unmet.finding})
    bounds = sheet.outcome.thresholds
    if not way:
        raise ValidationError({"way": _("Choose the measure.")})
    if way in PRICED and price and not bounds.lower <= price <= bounds.upper:
        problem = _("The price must lie between the thresholds of %(lower)s and %(upper)s.")
        raise RuleViolation(
            bounds.rule, problem % {"lower": figures.price(bounds.lower), "upper": figures.price(bounds.upper)}
        )
    items = _standing(sheet.outcome.beyond)
    set_terms(request, items, way=way, price=price, qty=qty)
    return [each for each in items if each.measure_qty]


def _agreed(request: ErrorRequest, answers: list[Answer]) -> list[Item]:
    """Otherwise: those whose counterparty agrees."""
    willing = {request.firm_id, *(each.firm_id for each in answers if each.position == Answer.Position.AGREES)}
    items = [each for each in items_of(request) if each.measure_qty and each.counterparty_id in willing]
    is_joint = request.procedure == request.Procedure.JOINT
    rule = request.rule if is_joint else request.instrument.rules.articles["parties_agreement"]
    if not request.has_firms_consent:
        raise RuleViolation(rule, _("%(firm)s has not accepted these terms.") % {"firm": request.firm})
    if not items:
        raise RuleViolation(rule, _("No counterparty whose contracts it takes has agreed to the measure."))
    return _standing(items)


def _charge(request: ErrorRequest, items: list[Item]) -> None:
    market, firms = request.instrument.rules, {each.counterparty_id for each in items} - {request.firm_id}
    counts = {"counterparties": len(firms), "contracts": len(items)}
    is_run = request.is_extraordinary and is_multiple(items_of(request))
    request.fee, rule = error_fee(market, clock.today(), is_multiple=is_run, **counts)
    description = phrase("Handling of an error in %(symbol)s, %(case)s")
    description %= {"symbol": request.instrument.symbol, "case": request.case}
    if request.fee:
        key = f"error/{request.case}"
        charges.get().add(key, request.firm, market=market.code, description=description, rule=rule, amount=request.fee)


@transaction.atomic
def take_measure(
    request: ErrorRequest,
    *,
    way: str = "",
    price: Decimal | None = None,
    qty: int | None = None,
    is_prompt: bool = False,
    is_evident: bool = False,
    reasons: str,
    actor: User,
) -> None:
    """The terms are for the extraordinary procedure. The others take those that were agreed."""
    lock_corrections()
    lock_case(request.case, actor=actor, roles=STAFF, states=OPEN)
    request.refresh_from_db()
    answers, is_joint = current_answers(request), request.procedure == request.Procedure.JOINT
    if not (is_joint or (is_prompt and is_evident)):
        raise RuleViolation(request.rule, _("A measure needs a prompt request, and an evident mistake."))
    items = _imposed(request, way, price, qty) if request.is_extraordinary else _agreed(request, answers)
    if request.way == Way.CASH_ADJUSTMENT and is_guaranteed(items[0].trade) and not request.is_disclosed:
        problem = _("The firms would pay each other directly, so disclose their identities first.")
        raise RuleViolation(request.instrument.rules.articles["disclosure"], problem)
    reason = phrase("An error, handled under %(rule)s.") % {"rule": request.rule}
    events = [
        correction_of(each.trade, request.way, qty=each.measure_qty, price=request.price, reason=reason, actor=actor)
        for each in items
    ]
    request.items.exclude(pk__in=[each.pk for each in items]).update(measure_qty=0)
    if not is_joint:
        _charge(request, items)
    take_step(request.case, "decide", note=compose("{}\n\n{}", worded(lambda: request.terms), reasons), actor=actor)
    for answer in answers:
        if any(each.counterparty_id == answer.firm_id for each in items):
            close_by_itself(answer.case, "corrected", summary=phrase("Measure taken"), note=request.terms)
        else:
            close_by_itself(answer.case, "stands", summary=phrase("The measure leaves your contracts as they are"))
    request.notice = tell_market(
        [(each.trade, each.measure_qty) for each in items], request.way, request.price, actor=actor
    )
    request.save()
    publish(events, actor=actor)
