"""A seller's late or partial delivery, during a buy-in (Sec.506)."""

from datetime import date

from django.core.exceptions import ValidationError
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from portal import clock
from portal.accounts.models import User
from portal.language.phrases import phrase, worded
from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures
from settlement.fails.timetable import Timetable
from settlement.procedures.models import Delivery, Procedure
from settlement.procedures.progress import awaited_qty, open_offers
from settlement.procedures.steps import step

Status = Delivery.Status


def _terms_of(procedure: Procedure, qty: int, day: date) -> tuple[str, str]:
    """Whether it needs the buyer's consent, and under which article."""
    articles = procedure.balance.terms.rules.articles
    if "late_delivery" not in articles:
        reason = _("This market has no late or partial delivery. All of it can be delivered up to %(day)s.")
        raise RuleViolation(procedure.article("delivery"), reason % {"day": date_format(procedure.last_delivery)})
    if day < procedure.execution_day:
        if qty == procedure.remaining_qty:
            raise ValidationError(_("This needs nobody's consent: the instruction stands, so deliver against it."))
        return Status.OFFERED, articles["partial_delivery"]
    if day > procedure.execution_day:
        return Status.OFFERED, articles["late_delivery"]
    if clock.today() == day:
        reason = _("A delivery today needed a day's notice. With the buyer's consent, you can deliver from %(day)s.")
        following = Timetable.of(procedure.balance.terms).after(day, 1)
        raise RuleViolation(articles["announced_delivery"], reason % {"day": date_format(following)})
    return Status.ANNOUNCED, articles["announced_delivery"]


def _check_qty(procedure: Procedure, qty: int) -> None:
    if qty > (most := procedure.remaining_qty - awaited_qty(procedure)):
        reason = _("Only %(most)s is left that is neither executed nor already promised.")
        rule = procedure.balance.terms.rules.articles["late_delivery"]
        raise RuleViolation(rule, reason % {"most": figures.quantity(max(most, 0))})


def _allow(delivery: Delivery, procedure: Procedure) -> None:
    _check_qty(procedure, delivery.qty)
    delivery.delivered_after = procedure.delivered_qty + awaited_qty(procedure) + delivery.qty
    if delivery.qty < procedure.balance.owed_qty and clock.now() < procedure.executes_at:
        procedure.balance.allows_partial = True
        procedure.balance.save()


def offer_delivery(procedure: Procedure, *, qty: int, day: date, actor: User) -> Delivery:
    note = phrase("%(qty)s by %(day)s.") % {"qty": worded(figures.quantity, qty), "day": day}
    with step(procedure, "offer", actor=actor, note=note):
        balance = procedure.balance
        if not clock.today() <= day <= (balance.valid_until or day) or not balance.terms.calendar.is_open(day):
            raise ValidationError({"day": _("Give a settlement day from today to the end of validity.")})
        status, rule = _terms_of(procedure, qty, day)
        _check_qty(procedure, qty)
        delivery = Delivery(procedure=procedure, qty=qty, day=day, status=status, rule=rule, delivered_after=0)
        if status == Status.ANNOUNCED:
            _allow(delivery, procedure)
        delivery.save()
    return delivery


def answer_offer(procedure: Procedure, *, agrees: bool, note: str = "", actor: User) -> None:
    with step(procedure, "agree" if agrees else "refuse", actor=actor, note=note):
        delivery = open_offers(procedure).get()
        if agrees:
            _allow(delivery, procedure)
        delivery.status = Status.AGREED if agrees else Status.DECLINED
        delivery.save()
