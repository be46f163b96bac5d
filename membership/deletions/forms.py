import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from membership.codes.queries import codes_in_force
from membership.deletions.models import DeletionRequest
from membership.fields import PhoneField
from membership.firms.models import Firm
from portal import clock
from portal.web.forms import ConditionalForm, DateField, TextField, set_choices, show_only_when

Scope = DeletionRequest.Scope


class NumbersField(forms.Field):
    def to_python(self, value: Any) -> list[int]:
        words = re.findall(r"[^\s,;]+", value or "")
        if len(words) > 100 or not all(re.fullmatch(r"[0-9]{1,18}", word) for word in words):
            raise ValidationError(_("Give the orders' numbers, with spaces or commas between them."))
        return [int(word) for word in words]


class DeletionForm(ConditionalForm):
    scope = forms.ChoiceField(label=_("Orders to delete"), choices=Scope, widget=forms.RadioSelect)
    access_code = forms.ChoiceField(label=_("Access code"), required=False)
    orders = NumbersField(
        label=_("Their numbers"), required=False, help_text=_("The list of orders shows each one's number.")
    )
    reason = TextField(label=_("Why the firm cannot delete them itself"))
    show_only_when("scope", [Scope.CODE, Scope.NAMED], access_code)
    show_only_when("scope", [Scope.NAMED], orders)

    def __init__(self, *args: Any, firm: Firm, only_codes: Any = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        codes = codes_in_force(firm.pk) if only_codes is None else codes_in_force(firm.pk).filter(code__in=only_codes)
        set_choices(self, "access_code", [(each.code, f"{each} · {each.get_market_display()}") for each in codes])


class CallForm(DeletionForm):
    name = forms.CharField(label=_("Caller's full name"), max_length=150)
    phone = PhoneField(
        label=_("Caller's phone"), help_text=_("It must be the number on the list. If in doubt, call that back.")
    )
    field_order = ["name", "phone"]


class RemovalForm(forms.Form):
    email = forms.EmailField(label=_("Email address"), max_length=254)
    until = DateField(label=_("First day on which they are off the lists"), initial=clock.today)


class FirmForm(forms.Form):
    firm = forms.ModelChoiceField(
        Firm.objects.exclude(memberships=None).order_by("name"), label=_("Firm that is calling")
    )
