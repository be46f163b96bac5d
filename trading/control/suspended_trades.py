"""One trade in a suspended instrument, to perform a contract made before the suspension (AIM Sec.150)."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.models import Instrument
from membership.models import Firm
from membership.queries import members_of
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES, Role
from portal.casework.actions import open_case
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow
from portal.language.phrases import phrase
from portal.rulebook.refusal import RuleViolation
from portal.web.facts import facts_of
from portal.web.forms import DateField, PriceField, QuantityField, TextField, set_queryset
from trading.control.actions import order_measure
from trading.control.models import Intervention, SuspendedTrade
from trading.control.queries import CONTROLLERS
from trading.control.targets import Target
from trading.engine.commands import BUY
from trading.engine.measures import AuthoriseTrade
from trading.orders.models import Side
from trading.orders.sending import trading_firm
from trading.orders.views import InstrumentActionView
from trading.units import to_units


def _check(instrument: Instrument, agreed_on: date) -> str:
    """Gives the article."""
    articles, since = instrument.rules.articles, instrument.suspended_on
    rule = articles.get("suspended_trade")
    if rule is None:
        raise RuleViolation(articles["instrument_suspension"], _("This market allows no trade while it is suspended."))
    if since is None or since >= clock.today():
        raise RuleViolation(rule, _("The instrument has not been suspended for longer than one day."))
    if agreed_on > since:
        raise RuleViolation(rule, _("The contract to be performed was not made before the suspension."))
    return rule


@transaction.atomic
def ask_to_trade(
    instrument: Instrument,
    *,
    side: str,
    counterparty: Firm,
    qty: int,
    price: Decimal,
    agreed_on: date,
    reason: str,
    actor: User,
) -> Case:
    firm = Firm.objects.get(pk=trading_firm(actor))
    _check(instrument, agreed_on)
    if not members_of(instrument.market).filter(pk=firm.pk).exists():
        raise RuleViolation(instrument.rules.articles["not_member"], _("Your firm is not a member of this market."))
    if qty % instrument.lot:
        raise ValidationError({"qty": _("Give a multiple of the lot, which is %(lot)d.") % {"lot": instrument.lot}})
    buyer, seller = (firm, counterparty) if side == BUY else (counterparty, firm)
    case = open_case(
        WORKFLOW,
        title=phrase("%(firm)s: one trade in %(symbol)s") % {"firm": firm.name[:200], "symbol": instrument.symbol},
        summary=phrase("Authorisation asked for"),
        parties=[buyer, seller],
        note=reason,
        actor=actor,
    )
    terms = {"buyer": buyer, "seller": seller, "qty": qty, "price": price, "agreed_on": agreed_on}
    SuspendedTrade.objects.create(case=case, instrument=instrument, **terms)
    return case


def _authorise(case: Case, note: str, actor: User) -> None:
    trade = case.suspended_trade
    rule, target = _check(trade.instrument, trade.agreed_on), Target.of(trade.instrument)
    measure = AuthoriseTrade(str(trade.buyer_id), str(trade.seller_id), trade.qty, to_units(trade.price))
    text = phrase("%(symbol)s: the venue has authorised one trade. The suspension goes on.") % {"symbol": target}
    order_measure(target, measure, rule=rule, text=text, audience=Intervention.Audience.PUBLIC, actor=actor)


def _page(case: Case, viewer: User) -> dict[str, Any]:
    trade = case.suspended_trade
    return {"trade": trade, "facts": facts_of(trade, "instrument", "buyer", "seller", "qty", "price", "agreed_on")}


WORKFLOW = Workflow(
    kind="suspended_trade",
    label=_("Trade in a suspended instrument"),
    prefix="SUS",
    staff_roles=CONTROLLERS,
    party_roles=(*TRADING_ROLES, Role.COMPLIANCE_OFFICER),
    template="control/suspended_trade.html",
    context=_page,
    states={
        "open": State(_("Under review"), _("Market supervision decides it."), CONTROLLERS),
        "authorised": State(_("Authorised"), tone="good"),
        "refused": State(_("Refused"), tone="bad"),
    },
    transitions={
        "authorise": Transition(
            _("Authorise the trade"),
            _("Authorised"),
            ("open",),
            "authorised",
            CONTROLLERS,
            explanation=_(
                "The two firms may make one negotiated trade on these terms. The market is told, with no name."
            ),
            needs_note=True,
            effect=_authorise,
        ),
        "refuse": Transition(
            _("Refuse"), _("Refused"), ("open",), "refused", CONTROLLERS, needs_note=True, is_main=False
        ),
    },
)


class AskToTradeForm(forms.Form):
    side = forms.ChoiceField(label=_("Our side"), choices=Side, widget=forms.RadioSelect)
    counterparty = forms.ModelChoiceField[Any](None, label=_("Counterparty"), to_field_name="lei")
    qty = QuantityField(label=_("Quantity"), min_value=1, max_value=10**12)
    price = PriceField(label=_("Price"), min_value=Decimal("0.000001"))
    agreed_on = DateField(label=_("Date of the earlier contract"))
    reason = TextField(label=_("The obligation that has fallen due"))


class AskToTradeView(InstrumentActionView):
    form_class = AskToTradeForm
    title = _("Ask to trade while it is suspended")
    submit_label = _("Send the request")

    def get_form(self, form_class: Any = None) -> AskToTradeForm:
        form = AskToTradeForm(**self.get_form_kwargs())
        set_queryset(form, "counterparty", members_of(self.instrument.market))
        return form

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("The trade must perform an obligation from a contract that was made before the suspension.")]

    def perform(self, data: dict[str, Any]) -> None:
        case = ask_to_trade(self.instrument, **data, actor=self.actor)
        self.success_url, self.made = case.get_absolute_url(), {"case": case.reference}
        self.done_message = _("It is filed as %(case)s. %(next)s") % {"case": case, "next": case.stage.next_step}
