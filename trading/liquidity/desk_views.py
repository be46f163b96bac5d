"""The monitor's buttons and forms."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.models import Instrument
from portal.rulebook.markets import market_choices
from portal.rulebook.refusal import RuleViolation
from portal.web.actions import ActionView, QuickActionView
from portal.web.forms import QuantityField
from trading.liquidity import desk
from trading.liquidity.actions import Outcome
from trading.liquidity.queries import open_quotes
from trading.orders.actions import cancel_orders
from trading.orders.forms import EntryForm, new_client_id
from trading.orders.views import TRADERS, InstrumentMixin

MOST_TICKS = 100
REFUSALS_SHOWN = 3


def _report(outcomes: list[tuple[Instrument, Outcome]]) -> str:
    """Raises if nothing was entered."""
    refused = [f"{each.symbol}: {outcome}." for each, outcome in outcomes if isinstance(outcome, RuleViolation)]
    if len(refused) == len(outcomes):
        raise ValidationError(refused[:REFUSALS_SHOWN] or [_("There is no quote that this applies to.")])
    counts = {"done": len(outcomes) - len(refused), "refused": len(refused)}
    text = _("Quotes entered: %(done)d. Refused: %(refused)d.") if refused else _("Quotes entered: %(done)d.")
    return " ".join([text % counts, *refused[:REFUSALS_SHOWN]])


class MarketForm(forms.Form):
    market = forms.ChoiceField(
        label=_("Market"), choices=lambda: [("", _("Every market")), *market_choices()], required=False
    )


class TicksForm(forms.Form):
    ticks = QuantityField(
        label=_("Ticks"), min_value=-MOST_TICKS, max_value=MOST_TICKS, help_text=_("Below zero to move down.")
    )


class MoveForm(TicksForm, MarketForm, EntryForm):
    pass


class QuoteAllForm(MarketForm, EntryForm):
    spread_share = QuantityField(label=_("Spread, in % of the widest allowed"), min_value=1, max_value=100, initial=80)
    size_times = QuantityField(label=_("Size, in times the least quantity"), min_value=1, max_value=1000, initial=2)
    replaces = forms.BooleanField(label=_("Replace compliant quotes too"), required=False)


class DeskView(ActionView):
    access = TRADERS
    success_url = reverse_lazy("monitor")

    def get_explanation(self) -> list[StrOrPromise]:
        count = open_quotes(self.actor).values("instrument").distinct().count()
        return [_("Instruments in which your firm has a quote: %(count)d.") % {"count": count}]


class QuoteAllView(DeskView):
    form_class = QuoteAllForm
    title = _("Quote every obligation")
    submit_label = _("Send the quotes")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("Each quote is set around the instrument's valuation, last or reference price. It may trade at once.")
        ]

    def perform(self, data: dict[str, Any]) -> None:
        self.done_message = _report(desk.quote_all(**data, actor=self.actor))


class MoveAllView(DeskView):
    form_class = MoveForm
    title = submit_label = _("Move every quote")

    def perform(self, data: dict[str, Any]) -> None:
        self.done_message = _report(desk.move_quotes(**data, actor=self.actor))


class PullAllView(DeskView):
    form_class = MarketForm
    title = submit_label = _("Pull every quote")
    is_destructive = True

    def perform(self, data: dict[str, Any]) -> None:
        sides = cancel_orders(**data, only_quotes=True, actor=self.actor)
        self.done_message = _("Sides pulled: %(count)d.") % {"count": len(sides)}


class StepView(InstrumentMixin, QuickActionView):
    access = TRADERS

    def perform(self) -> StrOrPromise:
        form = TicksForm(self.request.POST)
        if not form.is_valid():
            raise ValidationError(form.errors["ticks"].as_data())
        terms = {"instrument": self.instrument, "client_id": new_client_id(), **form.cleaned_data}
        return _report(desk.move_quotes(**terms, actor=self.actor))


class PullView(InstrumentMixin, QuickActionView):
    access = TRADERS

    def perform(self) -> StrOrPromise:
        sides = cancel_orders(instrument=self.instrument, only_quotes=True, actor=self.actor)
        return _("Sides pulled: %(count)d.") % {"count": len(sides)}
