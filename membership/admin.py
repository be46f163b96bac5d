from typing import Any

from django.contrib import admin
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from membership import models
from membership.admission.deciding import approve
from membership.admission.review_views import describe
from membership.admission.workflow import APPROVERS, WORKFLOW
from membership.measures.actions import resume_member, suspend_member
from membership.measures.forms import SuspensionForm
from membership.measures.views import effect_of_suspension
from membership.models import Application, Firm, Membership
from membership.queries import FIRM_VIEWERS, SUPERVISORS, memberships_on, status_of
from portal import clock
from portal.accounts.models import User
from portal.casework.actions import check_step
from portal.web.admin import ViewOnlyAdmin, bulk_action
from portal.web.forms import ReasonForm

admin.site.register(
    [
        *(models.AccessCode, models.Algorithm, models.ClearingArrangement, models.CloseOut, models.Customer),
        *(models.CustomerSuspension, models.DirectAccess, models.Filing, models.FirmDetails, models.Measure),
        *(models.Report, models.ResponderAuthorisation, models.SectionAnswer),
        *(models.SettlementArrangement, models.TraderProfile, models.Verdict, models.Connection, models.Connector),
    ],
    ViewOnlyAdmin,
    roles=FIRM_VIEWERS,
)
admin.site.register(
    [models.CancelListEntry, models.ConsobMessage, models.DeletionRequest], ViewOnlyAdmin, roles=SUPERVISORS
)
admin.site.register(models.Person, ViewOnlyAdmin, roles=FIRM_VIEWERS, exclude=["national_id"])
admin.site.register(models.ShortCode, ViewOnlyAdmin, roles=FIRM_VIEWERS, exclude=["long_code"])
admin.site.register(models.ShortCodeImport, ViewOnlyAdmin, roles=FIRM_VIEWERS, exclude=["content"])
admin.site.register(
    Firm, ViewOnlyAdmin, roles=FIRM_VIEWERS, list_display=["name", "lei"], search_fields=["name", "lei"]
)


def _describe_proposal(application: Application) -> str:
    decision = application.case.pending_decision()
    proposal = ". ".join(describe(decision)) if decision else _("No decision is proposed.")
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
    list_display = ["case", "firm", "markets", "status", "completed_on"]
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
    list_display = ["firm", "market", "admitted_on", "ends_on", "status"]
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

    @admin.display(description=_("status"))
    def status(self, membership: Membership) -> str:
        today = clock.today()
        standing = memberships_on(today).filter(pk=membership.pk).first()
        return status_of(standing, today)[0] if standing else str(_("Ended"))
