from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from membership.measures.actions import AFTER_SUSPENSION, AT_ONCE
from portal.rulebook.markets import Market, all_markets
from portal.web.forms import DateField, TextField, set_choices
from portal.web.vocabulary import TERMS, term


class SuspensionForm(forms.Form):
    ground = forms.ChoiceField(label=_("Ground"), widget=forms.RadioSelect)
    reason = TextField(label=_("Reason"), help_text=_("The firm is told this."))

    def __init__(self, *args: Any, market: Market | None = None, **kwargs: Any) -> None:
        """With no market, it offers every market's grounds, for an action on several members."""
        super().__init__(*args, **kwargs)
        if market:
            grounds = {name: f"{term(name)} ({rule})" for name, rule in market.suspension_grounds.items()}
        else:
            grounds = {name: term(name) for each in all_markets().values() for name in each.suspension_grounds}
        set_choices(self, "ground", grounds.items())


class ExclusionForm(forms.Form):
    ground = forms.ChoiceField(
        label=_("Ground"),
        choices=[
            *((name, TERMS[name]) for name in AT_ONCE),
            (AFTER_SUSPENSION, _("The cause of a suspension has lasted")),
        ],
        widget=forms.RadioSelect,
    )
    reason = TextField(label=_("Reason"), help_text=_("The firm is told this."))


class PostponementForm(forms.Form):
    until = DateField(label=_("Day on which it now takes effect"))
    reason = TextField(label=_("Why its customers or the market need this"), help_text=_("The firm is told this."))
