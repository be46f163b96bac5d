"""What a settlement agent can do about a firm that it settles for."""

from datetime import date

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from membership.measures.consob import tell_consob
from membership.measures.models import Measure
from membership.queries import SUPERVISORS, member_markets, people_to_tell
from membership.records.actions import begin, check_day, finish
from membership.routes.models import SettlementArrangement
from membership.routes.queries import settlement_routes
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.language.phrases import phrase, verbatim, worded
from portal.notifications.actions import notify


def arrangements_with(agent: User) -> QuerySet[SettlementArrangement]:
    own = agent.organisation_id if agent.has_role(Role.SETTLEMENT_AGENT) else None
    return SettlementArrangement.objects.confirmed_from(clock.today()).filter(agent=own or 0).select_related("firm")


def _lock(arrangement: SettlementArrangement, actor: User) -> None:
    arrangement.firm.lock()
    if not arrangements_with(actor).filter(pk=arrangement.pk).exists():
        raise PermissionDenied
    arrangement.refresh_from_db()


@transaction.atomic
def have_suspended(arrangement: SettlementArrangement, *, reason: str, actor: User) -> list[Measure]:
    """At once and unchecked, on the whole of each market where the agent settles anything (1100.2, SeDeX Sec.150)."""
    _lock(arrangement, actor)
    firm, today, measures = arrangement.firm, clock.today(), []
    arrangements = list(SettlementArrangement.objects.on(today).filter(firm=firm))
    for market in member_markets(firm):
        rule = market.articles["agent_suspension"]
        is_suspended = Measure.objects.on(today).filter(firm=firm, market=market.code, rule=rule).exists()
        if arrangement in settlement_routes(arrangements, market, today).values() and not is_suspended:
            why = _("At the request of its settlement agent, %(agent)s: %(reason)s") % {
                "agent": arrangement.agent,
                "reason": reason,
            }
            terms = {"kind": Measure.Kind.SUSPENSION, "ground": "settlement", "rule": rule, "reason": why}
            measures.append(begin(Measure(firm=firm, market=market.code, since=today, **terms), actor=actor))
            _tell_consob(measures[-1], market.articles["consob_report"], actor)
    if not measures:
        raise ValidationError(_("The firm is already suspended at your request, or trades nowhere through you today."))
    return measures


def _tell_consob(measure: Measure, rule: str, actor: User) -> None:
    facts = {
        "firm": measure.firm,
        "lei": measure.firm.lei,
        "market": worded(measure.get_market_display),
        "reason": measure.reason,
    }
    message = tell_consob(
        rule=rule,
        subject=phrase("Suspension of %(firm)s from %(market)s") % facts,
        body=phrase("%(firm)s (LEI %(lei)s) is suspended from trading on %(market)s. %(reason)s") % facts,
        actor=actor,
    )
    notify(User.objects.with_role(SUPERVISORS), verbatim(message.body), measure.firm.get_absolute_url())


@transaction.atomic
def withdraw_as_agent(arrangement: SettlementArrangement, *, until: date, reason: str, actor: User) -> None:
    _lock(arrangement, actor)
    check_day("until", until)
    finish(arrangement, until=min(until, arrangement.ends_on or until), reason=reason, actor=actor, keeps_changes=True)
    text = phrase("%(agent)s stops settling for your firm on %(day)s. %(reason)s")
    text %= {"agent": arrangement.agent, "day": until, "reason": reason}
    notify(people_to_tell(arrangement.firm), text, arrangement.firm.get_absolute_url())
