"""Who may act as agent, and its acceptance and replacement (Sec.505, Sec.509)."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from membership.models import Firm
from membership.people.kinds import group_of
from membership.queries import memberships_on
from portal import clock
from portal.accounts.models import User
from portal.language.phrases import compose, phrase
from portal.rulebook.refusal import RuleViolation
from settlement.balances.models import Balance
from settlement.fails.timetable import Timetable
from settlement.procedures.models import Mandate, Procedure
from settlement.procedures.progress import asked_agent
from settlement.procedures.steps import step


def possible_agents() -> QuerySet[Firm]:
    """The firms that can trade today, on any of the venue's markets."""
    today = clock.today()
    trading = memberships_on(today).filter(suspended_under="", starts_on__lte=today)
    return Firm.objects.filter(pk__in=trading.values("firm")).order_by("name")


def check_agent(balance: Balance, kind: str, agent: Firm) -> None:
    articles, today = balance.terms.rules.articles, clock.today()
    rule = articles[f"{kind}_agent"]
    if agent.pk in (balance.buyer_id, balance.seller_id):
        raise RuleViolation(rule, _("The agent is a third firm: neither the buyer nor the seller."))
    if not possible_agents().filter(pk=agent.pk).exists():
        raise RuleViolation(rule, _("%(firm)s is not admitted to trading today.") % {"firm": agent})
    rule, seller = articles.get(f"{kind}_independence", ""), balance.deliverer
    if rule and seller and not group_of(agent, today).isdisjoint(group_of(seller, today)):
        raise RuleViolation(rule, _("%(firm)s is in the seller's group.") % {"firm": agent})


def answer_appointment(procedure: Procedure, *, accepts: bool, note: str = "", actor: User) -> None:
    with step(procedure, "accept" if accepts else "decline", actor=actor, note=note):
        mandate = asked_agent(procedure)
        assert mandate is not None
        if accepts:
            check_agent(procedure.balance, procedure.kind, mandate.firm)
        mandate.status = Mandate.Status.ACCEPTED if accepts else Mandate.Status.DECLINED
        mandate.save()
        _drop_if_never_acted(mandate)


def _drop_if_never_acted(mandate: Mandate) -> None:
    if not mandate.procedure.mandates.filter(firm=mandate.firm, status=Mandate.Status.ACCEPTED).exists():
        mandate.procedure.case.parties.remove(mandate.firm)


def _standing(procedure: Procedure) -> QuerySet[Mandate]:
    return procedure.mandates.filter(status=Mandate.Status.ACCEPTED).exclude(ends_on__lte=clock.today())


def first_day_of_new_agent(procedure: Procedure) -> date:
    """One that has accepted is replaced only once it could have executed, and on a day's notice."""
    if not _standing(procedure).exists():
        return clock.today()
    return Timetable.of(procedure.balance.terms).after(max(clock.today(), procedure.execution_day), 1)


def replace_agent(procedure: Procedure, *, agent: Firm, day: date | None = None, note: str = "", actor: User) -> None:
    first = first_day_of_new_agent(procedure)
    said = phrase("%(firm)s, from %(day)s.") % {"firm": agent, "day": day or first}
    with step(procedure, "replace", actor=actor, note=compose("{} {}", said, note)):
        rule, day = procedure.article("agent_change"), day or first
        check_agent(procedure.balance, procedure.kind, agent)
        if _standing(procedure).filter(firm=agent, ends_on=None).exists():
            raise ValidationError({"agent": _("It is already the agent.")})
        if _standing(procedure).exists() and clock.now() < procedure.executes_at:
            reason = _("An agent is replaced only if it fails to execute. Give notice from %(day)s.")
            raise RuleViolation(rule, reason % {"day": date_format(procedure.execution_day)})
        if day < first:
            reason = _("The other party needs a day's notice, so the new agent can act from %(day)s.")
            raise RuleViolation(rule, reason % {"day": date_format(first)})
        if asked := asked_agent(procedure):
            asked.status = Mandate.Status.REVOKED
            asked.save()
            _drop_if_never_acted(asked)
        _standing(procedure).exclude(ends_on__lt=day).update(ends_on=day)
        procedure.mandates.create(firm=agent, starts_on=day)
        procedure.case.parties.add(agent)
