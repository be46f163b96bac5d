"""A member says that another's irregular behaviour has harmed it, which is a ground for a measure (AIM 6011.5)."""

from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.providers.forms import InstrumentsField
from membership.models import Firm
from membership.queries import FIRM_MANAGERS, members_of
from portal import clock
from portal.accounts.access import only, require_role
from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES
from portal.casework.actions import open_case
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow
from portal.language.phrases import compose, phrase
from portal.rulebook.refusal import RuleViolation
from portal.web.actions import ActionView
from portal.web.forms import MomentField, TextField
from trading.control.forms import TargetForm
from trading.control.queries import CONTROLLERS
from trading.control.targets import Target

COMPLAINANTS = (*FIRM_MANAGERS, *TRADING_ROLES)


@transaction.atomic
def complain(target: Target, *, at: datetime, details: str, actor: User) -> Case:
    """Only the firm and supervision see the case. Whoever it is about does not."""
    require_role(actor, *COMPLAINANTS)
    firm: Firm | None = members_of(target.market.code).filter(pk=actor.organisation_id or 0).first()
    if firm is None:
        raise RuleViolation(target.market.articles["not_member"], _("Your firm is not a member of this market."))
    if at > clock.now():
        raise ValidationError({"at": _("This moment has not come yet.")})
    title = compose("{} · {} · {}", firm.name[:100], target, at)
    return open_case(WORKFLOW, title=title, summary=phrase("Complaint made"), parties=[firm], note=details, actor=actor)


WORKFLOW = Workflow(
    kind="complaint",
    label=_("Complaint about trading"),
    prefix="CPL",
    staff_roles=CONTROLLERS,
    party_roles=COMPLAINANTS,
    template="control/complaint.html",
    context=lambda case, viewer: {"complaint": case.timeline.earliest("pk").body},
    states={
        "open": State(_("Under review"), _("Market supervision looks into it, and answers."), CONTROLLERS),
        "answered": State(_("Answered"), tone="good"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
    },
    transitions={
        "answer": Transition(
            _("Answer and close"),
            _("Answered"),
            ("open",),
            "answered",
            CONTROLLERS,
            explanation=_("The firm reads your answer, so name no other firm and no inquiry in it."),
            needs_note=True,
        ),
        "withdraw": Transition(_("Withdraw"), _("Withdrawn"), ("open",), "withdrawn", COMPLAINANTS, is_main=False),
    },
)


class ComplaintForm(TargetForm):
    instrument_class = None  # type: ignore[assignment]
    instruments = InstrumentsField(required=False, help_text=_("ISINs or symbols. With none, choose the market."))
    at = MomentField(label=_("When it happened, in Milan's time"))
    details = TextField(label=_("What happened, and how it harmed your firm"))


class ComplaintView(ActionView):
    access = only(*COMPLAINANTS)
    form_class = ComplaintForm
    title = _("Make a complaint")
    submit_label = _("Send the complaint")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("Tell market supervision of another member's irregular trading. That member is not shown it.")]

    def get_success_url(self) -> str:
        return str(self.success_url or reverse("home"))

    def perform(self, data: dict[str, Any]) -> None:
        case = complain(data["target"], at=data["at"], details=data["details"], actor=self.actor)
        self.success_url, self.made = case.get_absolute_url(), {"case": case.reference}
        self.done_message = _("It is filed as %(case)s. %(next)s") % {"case": case, "next": case.stage.next_step}
