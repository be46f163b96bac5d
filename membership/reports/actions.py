from collections.abc import Collection
from datetime import date

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from membership.firms.models import Firm
from membership.queries import FIRM_MANAGERS, SUPERVISORS, firms_for, member_markets
from membership.records.actions import check_day
from membership.reports.models import Report
from membership.reports.workflow import BREAKDOWN, NOTICE, STAFF, UPDATE
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import FIRM_ROLES, Role
from portal.casework.actions import open_case
from portal.casework.workflows import Deadline
from portal.language.phrases import compose, worded

Kind = Report.Kind
# Staff enter what a firm tells them by letter or by phone.
AUTHORS: dict[str, tuple[Role, ...]] = {
    Kind.CHANGE: (*FIRM_MANAGERS, *STAFF),
    Kind.CORPORATE_ACTION: (*FIRM_MANAGERS, *STAFF),
    Kind.BREAKDOWN: (*FIRM_ROLES, *SUPERVISORS),
    Kind.RESIGNATION: FIRM_MANAGERS,
    Kind.UPDATE_REQUEST: STAFF,
}
WORKFLOWS = {Kind.BREAKDOWN.value: BREAKDOWN, Kind.UPDATE_REQUEST.value: UPDATE}


@transaction.atomic
def open_report(
    kind: str,
    firm: Firm,
    *,
    details: str,
    effective_on: date | None = None,
    due_on: date | None = None,
    markets: Collection[str] = (),
    actor: User,
) -> Report:
    """With no markets, it is about all of the firm's. `due_on` is the day by which a request is to be answered."""
    if not actor.has_role(*AUTHORS[kind]) or not firms_for(actor).filter(pk=firm.pk).exists():
        raise PermissionDenied
    rulebooks = [market for market in member_markets(firm) if not markets or market.code in markets]
    if not rulebooks:
        raise ValidationError(_("The firm is not a member of any market."))
    if due_on:
        check_day("due_on", due_on)
    if kind == Kind.RESIGNATION:
        rule = rulebooks[0].parameter("resignation_notice", on=clock.today()).rule
    else:
        rule = rulebooks[0].articles[kind if kind in WORKFLOWS else "change_notice"]
    day = due_on or (effective_on if effective_on and effective_on >= clock.today() else None)
    label, deadline = worded(str, Kind(kind).label), Deadline(day, rule) if day else None
    workflow = WORKFLOWS.get(kind, NOTICE)
    case = open_case(
        workflow,
        title=compose("{}: {}", firm, label),
        summary=label,
        parties=[firm],
        note=details,
        deadline=deadline,
        actor=actor,
    )
    codes = [market.code for market in rulebooks]
    return Report.objects.create(
        case=case, firm=firm, kind=kind, markets=codes, rule=rule, details=details, effective_on=effective_on
    )
