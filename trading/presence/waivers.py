"""A firm asks to be freed from its quoting obligations for a time, or to have them reduced."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.models import Instrument
from instruments.providers.forms import InstrumentsField
from instruments.providers.queries import in_force
from membership.models import Firm
from portal import clock
from portal.accounts.access import only, require_role
from portal.accounts.models import User
from portal.casework.actions import open_case
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow
from portal.language.phrases import compose, phrase, worded
from portal.rulebook.calendars import to_microseconds
from portal.rulebook.markets import get_market
from portal.rulebook.refusal import RuleViolation
from portal.web.actions import ActionView
from portal.web.facts import facts_of
from portal.web.forms import MomentField, TextField
from trading.control.actions import order_measure
from trading.control.forms import TargetForm
from trading.control.models import Intervention
from trading.control.queries import CONTROLLERS
from trading.control.targets import Target
from trading.engine.measures import Relief
from trading.presence.models import Waiver
from trading.presence.queries import QUOTERS

LONGEST = timedelta(days=366)


def _target(firm: Firm, market: str, isins: Sequence[str]) -> Target:
    appointed = Instrument.objects.filter(market=market, pk__in=in_force().filter(firm=firm).values("instrument"))
    return Target(get_market(market), instruments=list(appointed.filter(isin__in=isins) if isins else appointed))


@transaction.atomic
def ask_for_waiver(
    target: Target, *, kind: str, starts_at: datetime, ends_at: datetime, reason: str, actor: User
) -> Case:
    require_role(actor, *QUOTERS)
    firm, market, isins = Firm.objects.get(pk=actor.organisation_id or 0), target.market, list(target.scope.symbols)
    if len(_target(firm, market.code, isins).instruments) < max(len(isins), 1):
        raise RuleViolation(market.articles["waiver"], _("Your firm has no quoting obligation there to be freed from."))
    if not max(starts_at, clock.now()) < ends_at <= clock.now() + LONGEST:
        raise ValidationError({"ends_at": _("Give a moment after its start, in the coming year.")})
    title = compose("{} · {}", firm.name[:150], target)
    case = open_case(
        WORKFLOW, title=title, summary=phrase("Waiver asked for"), parties=[firm], note=reason, actor=actor
    )
    Waiver.objects.create(
        case=case, firm=firm, market=market.code, isins=isins, kind=kind, starts_at=starts_at, ends_at=ends_at
    )
    return case


def _grant(case: Case, note: str, actor: User) -> None:
    waiver = case.waiver
    target = _target(waiver.firm, waiver.market, waiver.isins)
    rule = target.market.articles["waiver"]
    if waiver.ends_at <= clock.now() or not target.instruments:
        raise RuleViolation(rule, _("Its time has passed, or the firm's obligations have ended."))
    relief = Relief(
        waiver.kind, to_microseconds(waiver.starts_at), to_microseconds(waiver.ends_at), str(waiver.firm_id)
    )
    text = phrase("%(case)s: %(kind)s, until %(end)s.") % {
        "case": case.title,
        "kind": worded(waiver.get_kind_display),
        "end": waiver.ends_at,
    }
    order_measure(target, relief, rule=rule, text=text, audience=Intervention.Audience.PARTIES, actor=actor)


def _page(case: Case, viewer: User) -> dict[str, Any]:
    waiver = case.waiver
    everything = [] if waiver.isins else [(_("Instruments"), _("All of the firm's on this market"))]
    return {"facts": [*facts_of(waiver, "firm", "market", "isins", "kind", "starts_at", "ends_at"), *everything]}


WORKFLOW = Workflow(
    kind="waiver",
    label=_("Waiver of quoting obligations"),
    prefix="WAI",
    staff_roles=CONTROLLERS,
    party_roles=QUOTERS,
    template="presence/waiver.html",
    context=_page,
    states={
        "open": State(
            _("Under review"), _("Market supervision decides it. Until then, the obligations hold."), CONTROLLERS
        ),
        "granted": State(_("Granted"), tone="good"),
        "refused": State(_("Refused"), tone="bad"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
    },
    transitions={
        "grant": Transition(
            _("Grant"),
            _("Granted"),
            ("open",),
            "granted",
            CONTROLLERS,
            explanation=_(
                "It applies from its start, or from now if that has passed. Time already missed stays missed."
            ),
            effect=_grant,
        ),
        "refuse": Transition(
            _("Refuse"), _("Refused"), ("open",), "refused", CONTROLLERS, needs_note=True, is_main=False
        ),
        "withdraw": Transition(_("Withdraw"), _("Withdrawn"), ("open",), "withdrawn", QUOTERS, is_main=False),
    },
)


class WaiverForm(TargetForm):
    instrument_class = None  # type: ignore[assignment]
    instruments = InstrumentsField(
        required=False, help_text=_("ISINs or symbols. Leave it empty for all yours on the market.")
    )
    kind = forms.ChoiceField(
        label=_("We ask for"), choices=Waiver.Kind, initial=Waiver.Kind.WAIVED, widget=forms.RadioSelect
    )
    starts_at = MomentField(label=_("From"), initial=lambda: timezone.localtime(clock.now()))
    ends_at = MomentField(label=_("Until"))
    reason = TextField(label=_("Reason"))


class WaiverView(ActionView):
    access = only(*QUOTERS)
    form_class = WaiverForm
    title = _("Ask for a waiver")
    submit_label = _("Send the request")

    def get_initial(self) -> dict[str, Any]:
        return {"instruments": self.request.GET.get("instruments", "")}

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("Once it is granted, its time is left out of your presence. It does not reach back.")]

    def get_success_url(self) -> str:
        return str(self.success_url or reverse("monitor"))

    def perform(self, data: dict[str, Any]) -> None:
        terms = {name: data[name] for name in ("kind", "starts_at", "ends_at", "reason")}
        case = ask_for_waiver(data["target"], **terms, actor=self.actor)
        self.success_url, self.made = case.get_absolute_url(), {"case": case.reference}
        self.done_message = _("It is filed as %(case)s. %(next)s") % {"case": case, "next": case.stage.next_step}
