from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from portal import clock, registry
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import STAFF_ROLES, Role
from portal.audit.actions import record
from portal.casework.actions import open_case
from portal.casework.models import Case, Decision
from portal.casework.workflows import Deadline, State, Transition, Workflow
from portal.database import lock_until_commit
from portal.language.phrases import compose, phrase, worded
from portal.notices.actions import publish_notice
from portal.parameters.figures import differences, plain
from portal.parameters.loading import refresh_rulebook
from portal.parameters.models import ParameterChange
from portal.rulebook.calendars import ONE_DAY
from portal.rulebook.markets import Market, Parameter, get_market
from portal.rulebook.time_limits import add_months
from portal.web.parameter_labels import parameter_label

SCHEDULERS = (Role.SUPERVISION_STAFF, Role.LISTING_STAFF, Role.MEMBERSHIP_STAFF)
APPROVERS = (Role.APPROVER,)
MONTHS_AHEAD = 24


def checked(market: Market) -> Market:
    try:
        for check in registry.rulebook_checks:
            check(market)
    except ValueError as error:
        raise ValidationError(_("The venue could not run on these values. %(cause)s") % {"cause": error}) from error
    return market


def latest_version(market: Market, key: str) -> Parameter:
    """A variant that has no version yet starts from the parameter's first."""
    return (market.parameters.get(key) or market.parameters[key.partition(".")[0]][:1])[-1]


@transaction.atomic
def schedule_change(
    market: Market,
    key: str,
    *,
    value: Any,
    day: date,
    is_placeholder: bool = False,
    reason: str,
    rule: str = "",
    actor: User,
) -> Case:
    require_role(actor, *SCHEDULERS)
    latest, today = latest_version(market, key), clock.today()
    if not max(today + ONE_DAY, latest.since) <= day <= add_months(today, MONTHS_AHEAD):
        problem = _("Give a day in the next two years, from %(day)s on. A day's rules are fixed before it starts.")
        raise ValidationError({"day": problem % {"day": date_format(max(today + ONE_DAY, latest.since))}})
    if value == plain(latest.value) and is_placeholder == latest.placeholder:
        raise ValidationError(_("These are already its values. Nothing was changed."))
    checked(market.with_version(key, Parameter(latest.rule, value, day)))
    case = open_case(
        WORKFLOW,
        title=compose("{} · {}", market.name, worded(parameter_label, key)),
        summary=phrase("Change scheduled"),
        parties=[],
        note=reason,
        deadline=Deadline(day - ONE_DAY, rule or latest.rule),
        actor=actor,
    )
    case.decisions.create(outcome="change", reasons=reason, proposed_by=actor)
    terms = {
        "rule": rule or latest.rule,
        "before": plain(latest.value),
        "value": value,
        "is_placeholder": is_placeholder,
    }
    ParameterChange.objects.create(case=case, market=market.code, key=key, day=day, **terms)
    return case


def _approve(case: Case, note: str, actor: User) -> None:
    lock_until_commit("parameters")
    refresh_rulebook()
    change, decision = case.parameter_change, case.decisions.get()
    market = get_market(change.market)
    latest = latest_version(market, change.key)
    if change.day <= clock.today():
        raise ValidationError(_("Its day has come, and that day's rules are fixed. Refuse it, and schedule another."))
    if plain(latest.value) != change.before or latest.since > change.day:
        raise ValidationError(_("Another change to this parameter has been approved since. Refuse this one."))
    checked(market.with_version(change.key, change.as_parameter()))
    facts = {"name": worded(parameter_label, change.key), "day": change.day, "reason": decision.reasons}
    change.notice = publish_notice(
        market=market.code,
        rule=change.rule,
        title=phrase("Change of a parameter: %(name)s") % facts,
        body=phrase("It applies from %(day)s. %(reason)s") % facts,
        annex=[
            [phrase("Figure"), phrase("Before"), phrase("After")],
            *worded(lambda: list(differences(change.before, change.value))),
        ],
        actor=actor,
    )
    change.save()
    case.decisions.update(status=Decision.Status.APPROVED, reviewed_by=actor, reviewed_at=clock.now())
    record(
        "parameter.changed",
        change,
        actor=actor,
        key=change.key,
        day=change.day,
        before=change.before,
        after=change.value,
    )
    transaction.on_commit(refresh_rulebook)


def _page(case: Case, viewer: User) -> dict[str, Any]:
    change = case.parameter_change
    return {"change": change, "differences": differences(change.before, change.value)}


WORKFLOW = Workflow(
    kind="parameter",
    label=_("Change of a parameter"),
    prefix="PAR",
    staff_roles=STAFF_ROLES,
    party_roles=(),
    template="parameter_change.html",
    context=_page,
    states={
        "proposed": State(
            _("Waiting for approval"), _("A second person approves it, by the day before it applies."), APPROVERS
        ),
        "approved": State(_("Approved"), tone="good"),
        "refused": State(_("Refused"), tone="bad"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
    },
    transitions={
        "approve": Transition(
            _("Approve"),
            _("Approved, and announced in a Notice"),
            ("proposed",),
            "approved",
            APPROVERS,
            needs_second_person=True,
            explanation=_("A Notice goes out now, and the change applies on its day."),
            effect=_approve,
        ),
        "refuse": Transition(
            _("Refuse"), _("Refused"), ("proposed",), "refused", APPROVERS, needs_note=True, is_main=False
        ),
        "withdraw": Transition(_("Withdraw"), _("Withdrawn"), ("proposed",), "withdrawn", SCHEDULERS, is_main=False),
    },
)
