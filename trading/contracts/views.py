"""One contract, for its two firms and for supervision."""

from decimal import Decimal
from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from portal import clock
from portal.accounts.access import SignedInMixin, only
from portal.accounts.roles import Role
from portal.templatetags import figures
from portal.web.actions import ActionView
from portal.web.facts import facts_of
from portal.web.forms import PriceField, ReasonForm
from trading.contracts.actions import amend_contract, last_day_for
from trading.orders.models import Trade
from trading.orders.queries import VIEWERS, fills_for
from trading.orders.views import ORDER_VIEWERS

SUPERVISORS = only(Role.SUPERVISION_STAFF)


class TradeMixin(SignedInMixin):
    kwargs: dict[str, Any]

    @cached_property
    def trade(self) -> Trade:
        return get_object_or_404(
            Trade.objects.filter(pk__in=fills_for(self.actor).values("trade")), pk=self.kwargs["pk"]
        )


class TradeView(TradeMixin, TemplateView):
    access = ORDER_VIEWERS
    template_name = "trading/trade.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        trade = self.trade
        is_open = not (trade.is_cancelled or hasattr(trade, "correction")) and clock.today() <= last_day_for(trade).day
        return {
            "trade": trade,
            "facts": facts_of(trade, "kind", "price", "qty", "amount", "executed_at", "settlement_date"),
            "fills": fills_for(self.actor).filter(trade=trade).select_related("firm"),
            "may_amend": SUPERVISORS.admits(self.actor) and is_open,
            "may_report": is_open and self.actor.has_role(*VIEWERS),
            "changes": sorted([*trade.amendments.all(), *trade.remedies.all()], key=lambda each: each.pk),
        }


class CancelView(TradeMixin, ActionView):
    access = SUPERVISORS
    form_class: Any = ReasonForm
    title = submit_label = _("Cancel the contract")
    done_message = _("The engine has been told. Both firms are notified once it has recorded this.")
    is_destructive = True

    def get_caption(self) -> StrOrPromise:
        trade = self.trade
        facts = {"number": trade.pk, "qty": figures.quantity(trade.qty), "symbol": trade.instrument.symbol}
        return _("Trade %(number)d · %(qty)s %(symbol)s at %(price)s") % (facts | {"price": figures.price(trade.price)})

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("The record keeps the contract as it was made, with this change and your reason, which both firms see."),
            _("A Notice tells the market. No fee is charged, and the contract cannot be corrected again."),
        ]

    def get_success_url(self) -> str:
        return self.trade.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> None:
        amend_contract(self.trade, **data, actor=self.actor)


class CorrectionForm(ReasonForm):
    price = PriceField(label=_("New price"), min_value=Decimal("0.000001"))
    field_order = ["price"]


class CorrectView(CancelView):
    form_class = CorrectionForm
    title = submit_label = _("Correct the price")
