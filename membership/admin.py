from typing import Any

from django.contrib import admin
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from membership.actions import resume_member, suspend_member
from membership.admission.actions import approve
from membership.admission.workflow import APPROVERS, OUTCOMES, WORKFLOW
from membership.forms import SuspensionForm
from membership.models import (
    AccessCode,
    Application,
    Contact,
    Firm,
    Membership,
    SettlementArrangement,
    Suspension,
    TraderProfile,
)
from membership.queries import FIRM_VIEWERS, SUPERVISORS
from membership.views import effect_of_suspension
from portal.accounts.models import User
from portal.casework.actions import check_step
from portal.web.admin import ViewOnlyAdmin, bulk_action
from portal.web.forms import ReasonForm

admin.site.register(
    [AccessCode, Contact, SettlementArrangement, Suspension, TraderProfile], ViewOnlyAdmin, roles=FIRM_VIEWERS
)
admin.site.register(
    Firm, ViewOnlyAdmin, roles=FIRM_VIEWERS, list_display=["name", "lei"], search_fields=["name", "lei"]
)


def _describe_proposal(application: Application) -> str:
    decision = application.case.pending_decision()
    proposal = f"{OUTCOMES[decision.outcome]}. {decision.reasons}" if decision else _("No decision is proposed.")
    return f"{application}: {proposal}"


def _proposal_id(application: Application) -> str:
    decision = application.case.pending_decision()
    return str(decision.pk) if decision else ""


def _approve(application: Application, data: dict[str, Any], actor: User) -> None:
    check_step(application.case, WORKFLOW.transitions["approve"], actor)
    decision = application.case.pending_decision()
    if decision is None:
        raise ValidationError(_("No decision is proposed."))
    approve(decision, actor=actor)


@admin.register(Application)
class ApplicationAdmin(ViewOnlyAdmin):
    roles = FIRM_VIEWERS
    list_display = ["case", "firm", "market", "status", "completed_on"]
    list_select_related = ["case", "firm"]
    search_fields = ["case__reference", "firm__name"]
    actions = [
        bulk_action(
            "approve",
            _("Approve the proposed decision"),
            APPROVERS,
            _approve,
            describe=_describe_proposal,
            version=_proposal_id,
        )
    ]

    @admin.display(description=_("status"), ordering="case__state")
    def status(self, application: Application) -> str:
        return str(application.case.status)


@admin.register(Membership)
class MembershipAdmin(ViewOnlyAdmin):
    roles = FIRM_VIEWERS
    list_display = ["firm", "market", "admitted_on", "suspended_under"]
    search_fields = ["firm__name"]
    actions = [
        bulk_action(
            "suspend",
            _("Suspend"),
            SUPERVISORS,
            lambda membership, data, actor: suspend_member(membership, **data, actor=actor),
            form_class=SuspensionForm,
            describe=lambda membership: f"{membership}: {effect_of_suspension(membership)}",
        ),
        bulk_action(
            "resume",
            _("Resume"),
            SUPERVISORS,
            lambda membership, data, actor: resume_member(membership, **data, actor=actor),
            form_class=ReasonForm,
        ),
    ]
