"""Suspending and resuming in one call, and the two ways in which a membership ends."""

from collections.abc import Collection
from datetime import date

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from membership.firms.models import Firm, Membership
from membership.measures.announcements import tell_the_market
from membership.measures.kinds import SUSPENSION, suspensions_of
from membership.measures.models import SANCTION, ConsobMessage, Measure
from membership.measures.winding_up import wind_up
from membership.queries import FIRM_MANAGERS, SUPERVISORS, people_to_tell
from membership.records.actions import add_record, check_day, end_record
from membership.reports.actions import open_report
from membership.reports.models import Report
from membership.standing import tell_engine
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.billing import charges
from portal.casework.models import Case
from portal.language.phrases import phrase
from portal.notifications.actions import notify
from portal.rulebook.refusal import RuleViolation

EXCLUDERS = (Role.MEMBERSHIP_STAFF,)
# On these the rules let a firm be excluded at once. On any other it must first have been suspended for a time.
AT_ONCE = ("authorisation", "insolvency")
AFTER_SUSPENSION = "lasting_suspension"


def suspend_member(membership: Membership, *, ground: str, reason: str, actor: User) -> Measure:
    terms = {"market": membership.market, "kind": SUSPENSION, "ground": ground, "reason": reason}
    return add_record(Measure(firm=membership.firm, since=clock.today(), **terms), actor=actor)


@transaction.atomic
def resume_member(membership: Membership, *, reason: str, actor: User) -> None:
    """End each suspension that is in force. A sanction stays, and is refused if there is nothing else."""
    require_role(actor, *SUPERVISORS)
    suspensions = suspensions_of(membership.firm, membership.market).on(clock.today())
    if not suspensions:
        raise ValidationError(_("The firm is not suspended. Nothing was changed."))
    for suspension in suspensions.exclude(ground=SANCTION) or suspensions:
        end_record(suspension, until=clock.today(), reason=reason, actor=actor)


def _lock(membership: Membership) -> None:
    membership.firm.lock()
    membership.refresh_from_db()
    if membership.ends_on and membership.ends_on <= clock.today():
        raise ValidationError(_("This membership has already ended. Nothing was changed."))


@transaction.atomic
def exclude_member(membership: Membership, *, ground: str, reason: str, actor: User) -> None:
    require_role(actor, *EXCLUDERS)
    _lock(membership)
    firm, market, today = membership.firm, membership.rules, clock.today()
    review = market.time_limit("suspension_review", on=today)
    if ground not in AT_ONCE:
        days = [each.review_on for each in suspensions_of(firm, market.code).on(today) if each.review_on]
        if not days or today <= min(days):
            problem = _("The firm can be excluded only once a suspension has lasted %(months)d months.") % {
                "months": review.months
            }
            when = _("That is after %(day)s.") % {"day": date_format(min(days))} if days else ""
            raise RuleViolation(review.rule, f"{problem} {when}".strip())
    rule = market.suspension_grounds[ground] if ground in AT_ONCE else review.rule
    end_membership(membership, rule=rule, reason=reason, actor=actor)
    tell_the_market(
        firm, market, phrase("Exclusion of %(firm)s"), phrase("%(firm)s is excluded from trading on %(market)s."), actor
    )


def end_membership(membership: Membership, *, rule: str, reason: str, actor: User | None) -> None:
    """Today. Part of an action that holds the firm's lock."""
    firm, market = membership.firm, membership.rules
    _set_end(membership, clock.today(), rule, reason, actor, has_resigned=False)
    wind_up(firm)
    text = phrase("%(firm)s is excluded from %(market)s (%(rule)s): %(reason)s")
    notify(
        people_to_tell(firm),
        text % {"firm": firm, "market": market.name, "rule": rule, "reason": reason},
        firm.get_absolute_url(),
    )


def _set_end(
    membership: Membership, day: date, rule: str, reason: str, actor: User | None, *, has_resigned: bool
) -> None:
    membership.ends_on, membership.end_rule, membership.end_reason = day, rule, reason
    membership.has_resigned = has_resigned
    membership.save()
    record("membership.end_set", membership, actor=actor, ends_on=day, rule=rule, reason=reason, resigned=has_resigned)
    tell_engine(membership.firm, actor=actor)


def _announce_leaving(membership: Membership, day: date, actor: User) -> None:
    body = phrase("At its own request, %%(firm)s is no member of %%(market)s from %(day)s.") % {"day": day}
    tell_the_market(membership.firm, membership.rules, phrase("Resignation of %(firm)s"), body, actor)


@transaction.atomic
def resign(firm: Firm, *, markets: Collection[str], effective_on: date, details: str, actor: User) -> Report:
    """It takes effect on its day with no further step, unless the venue postpones it."""
    require_role(actor, *FIRM_MANAGERS)
    if actor.organisation_id != firm.pk:
        raise PermissionDenied
    firm.lock()
    check_day("effective_on", effective_on)
    memberships = list(firm.memberships.filter(market__in=markets, ends_on=None))
    if len(memberships) != len(set(markets)):
        raise ValidationError({"markets": _("The firm has already resigned from one of these, or is no member of it.")})
    for membership in memberships:
        notice = membership.rules.time_limit("resignation_notice", on=clock.today())
        if effective_on < (earliest := notice.ends(clock.today())):
            problem = _("A resignation from %(market)s can take effect on %(day)s at the earliest.")
            raise RuleViolation(notice.rule, problem % {"market": membership.rules.name, "day": date_format(earliest)})
        _set_end(membership, effective_on, notice.rule, details, actor, has_resigned=True)
        _announce_leaving(membership, effective_on, actor)
        if (dues := membership.rules.find("dues_on_resignation", on=clock.today())) and dues.value:
            charges.get().call_in(firm, rule=dues.rule)
    return open_report(
        Report.Kind.RESIGNATION, firm, details=details, effective_on=effective_on, markets=list(markets), actor=actor
    )


@transaction.atomic
def postpone_resignation(membership: Membership, *, until: date, reason: str, actor: User) -> None:
    require_role(actor, *EXCLUDERS)
    _lock(membership)
    market = membership.rules
    power = market.find("resignation_postponement", on=clock.today())
    if power is None:
        rule = market.time_limit("resignation_notice", on=clock.today()).rule
        raise RuleViolation(rule, _("On this market a resignation cannot be postponed."))
    check_day("until", until)
    if not membership.has_resigned or membership.ends_on is None or until <= membership.ends_on:
        raise ValidationError({"until": _("Give a day after that on which a resignation takes effect.")})
    _set_end(membership, until, membership.end_rule, membership.end_reason, actor, has_resigned=True)
    text = phrase("Your firm's resignation from %(market)s is postponed to %(day)s (%(rule)s): %(reason)s")
    text %= {"market": market.name, "day": until, "rule": power.rule, "reason": reason}
    record("membership.resignation_postponed", membership, actor=actor, reason=reason)
    notify(people_to_tell(membership.firm), text, membership.firm.get_absolute_url())
    _announce_leaving(membership, until, actor)
    reports = Report.objects.filter(
        firm=membership.firm_id, kind=Report.Kind.RESIGNATION, markets__contains=[market.code]
    )
    Case.objects.filter(report__in=reports, closed_at=None).update(deadline=until, reminded_on=None)


@transaction.atomic
def mark_sent(message: ConsobMessage, *, actor: User) -> None:
    require_role(actor, *SUPERVISORS)
    if ConsobMessage.objects.filter(pk=message.pk, sent_at=None).update(sent_at=clock.now(), sent_by=actor):
        record("consob.message_sent", message, actor=actor)
