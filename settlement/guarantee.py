"""The central counterparty's suspension of a firm suspends it here (ExtraMOT 6001.8)."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.fields import LeiField
from membership.measures.models import Measure
from membership.models import ClearingArrangement, Firm
from membership.queries import member_markets
from membership.records.actions import add_record
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.web.actions import ActionView
from portal.web.forms import TextField
from settlement.access import STAFF, SUPERVISION
from settlement.contracts.routes import Routes

GROUND = "central_counterparty"


@transaction.atomic
def follow_suspension(*, lei: str, reason: str, actor: User) -> list[Measure]:
    """On each market that it clears: the firm with this LEI, and each firm that clears through it there."""
    require_role(actor, *STAFF)
    today, measures = clock.today(), []
    clients = ClearingArrangement.objects.on(today).filter(clearing_member_lei=lei).values("firm")
    firms = list(Firm.objects.filter(Q(lei=lei) | Q(pk__in=clients)).order_by("pk"))
    routes = Routes(firm.pk for firm in firms)
    for firm in firms:
        for market in (each for each in member_markets(firm) if GROUND in each.suspension_grounds):
            clearing, terms = (
                routes.clearing(firm.pk, market.code, today),
                {"firm": firm, "market": market.code, "ground": GROUND},
            )
            is_hit = firm.lei == lei or (clearing and clearing.clearing_member_lei == lei)
            if is_hit and not Measure.objects.on(today).filter(**terms).exists():
                measure = Measure(**terms, kind=Measure.Kind.SUSPENSION, since=today, reason=reason)
                measures.append(add_record(measure, actor=actor))
    if not measures:
        raise ValidationError({"lei": _("No firm trading on a cleared market has it, or clears through it.")})
    return measures


class SuspensionForm(forms.Form):
    lei = LeiField(label=_("LEI of the firm that the central counterparty has suspended or excluded"))
    reason = TextField(label=_("Its notice"), help_text=_("Each firm is told this."))


class SuspensionView(ActionView):
    access = SUPERVISION
    form_class = SuspensionForm
    title = _("Follow the central counterparty's suspension")
    submit_label = _("Suspend")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _(
                "The firm, and each firm that clears through it, is suspended at once from the markets that the "
                "central counterparty clears. Their orders are cancelled. Revoke it among each firm's measures."
            )
        ]

    def get_success_url(self) -> str:
        return reverse("settlement")

    def perform(self, data: dict[str, Any]) -> None:
        names = dict.fromkeys(each.firm.name for each in follow_suspension(**data, actor=self.actor))
        self.done_message = _("Suspended: %(firms)s.") % {"firms": ", ".join(names)}
