from decimal import Decimal
from typing import Any

from django import forms
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.fields import IsinField
from portal.calculators.kinds import DayField
from portal.templatetags import figures
from portal.web.forms import PriceField, QuantityField, ReasonForm, set_choices
from settlement.access import SUPERVISION
from settlement.balances.views import BalanceActionView
from settlement.fails import actions
from settlement.fails.income import claimable
from settlement.fails.models import Claim, Withdrawal
from settlement.fails.protection import ask_for_protection


class ClaimForm(forms.Form):
    payment = forms.ChoiceField(label=_("Payment"), widget=forms.RadioSelect)
    way = forms.ChoiceField(
        label=_("How is it to be paid?"),
        widget=forms.RadioSelect,
        choices=[
            (Claim.Way.INSTRUCTED, _("Instruct the seller to pay it")),
            (Claim.Way.BY_SYSTEM, _("The settlement system has raised the claim: only record it")),
        ],
    )


class ClaimView(BalanceActionView):
    form_class = ClaimForm
    title = submit_label = _("Claim a payment")
    done_message = _("The claim is recorded, and the seller is told.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("What the issuer paid on securities that you should have had is yours. The amounts are before tax.")]

    def get_form(self, form_class: Any = None) -> ClaimForm:
        form, text = ClaimForm(**self.get_form_kwargs()), _("%(what)s, record date %(day)s: %(amount)s on %(qty)s")
        found = [
            (
                each.payment.key,
                text
                % {
                    "what": each.label,
                    "day": date_format(each.payment.record_date),
                    "amount": figures.price(each.amount),
                    "qty": figures.quantity(each.qty),
                },
            )
            for each in claimable(self.balance)
        ]
        set_choices(form, "payment", found)
        return form

    def perform(self, data: dict[str, Any]) -> None:
        actions.make_claim(self.balance, **data, actor=self.actor)


class ProtectionForm(forms.Form):
    event = forms.CharField(label=_("Corporate action"), max_length=200)
    option = forms.CharField(label=_("Option that you choose"), max_length=200)
    deadline = DayField(label=_("Last day for the choice"))
    qty = QuantityField(label=_("Quantity that it is for"), min_value=1)
    isin = IsinField(label=_("ISIN of the result"))
    new_qty = QuantityField(label=_("Quantity of the result"), min_value=1)
    cash = PriceField(
        label=_("Further cash that you pay"),
        help_text=_("Such as the price of a subscription."),
        decimal_places=2,
        min_value=0,
        initial=Decimal(),
    )
    cancels_original = forms.BooleanField(
        label=_("The result replaces that quantity, as in a conversion or the exercise of rights"), required=False
    )
    settlement_date = DayField(label=_("Settlement date of the result"))


class ProtectionView(BalanceActionView):
    form_class = ProtectionForm
    title = _("Ask for buyer protection")
    submit_label = _("Send the request")
    done_message = _("The seller and the venue are told.")

    def get_initial(self) -> dict[str, Any]:
        return {"qty": self.balance.owed_qty}

    def perform(self, data: dict[str, Any]) -> None:
        case = ask_for_protection(self.balance, **data, actor=self.actor).case
        self.success_url, self.made = case.get_absolute_url(), {"case": case.reference}


class ValuationForm(ReasonForm):
    price = PriceField(label=_("Price"), min_value=0)
    field_order = ["price"]


class ValuationView(BalanceActionView):
    access = SUPERVISION
    form_class = ValuationForm
    title = submit_label = _("Give the price for cash settlement")
    done_message = _("The price is set.")

    def get_explanation(self) -> list[StrOrPromise]:
        if (ending := actions.unvalued_ending(self.balance)) is None:
            return []
        text = (
            _("Give the redemption value on %(day)s, as the instrument is quoted.")
            if ending.kind == Withdrawal.Kind.MATURITY
            else _(
                "The market set no price on %(day)s. Give one as the instrument is quoted, with any accrued interest."
            )
        )
        return [
            text % {"day": date_format(ending.day)},
            _("It serves every fail that ends then, and cannot be changed."),
        ]

    def perform(self, data: dict[str, Any]) -> None:
        actions.set_valuation(self.balance, **data, actor=self.actor)
