import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.db.models.functions import Upper
from django.utils.translation import gettext_lazy as _

from instruments.issuers.queries import live_instruments, own_issuer
from instruments.models import Instrument
from instruments.providers.queries import roles_on
from membership.models import Firm
from portal import clock
from portal.accounts.models import User
from portal.rulebook.markets import all_markets
from portal.web.forms import DateField, TextField, drop_fields, set_choices, set_queryset, statement
from portal.web.vocabulary import choices

MOST_INSTRUMENTS = 5000


class InstrumentsField(TextField):
    """Reads ISINs or symbols as their live instruments."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", _("Their ISINs or symbols, with spaces, commas or new lines between them."))
        super().__init__(label=_("Instruments"), max_length=16 * MOST_INSTRUMENTS, **options)

    def clean(self, value: Any) -> list[Instrument]:
        names = set(re.findall(r"[^\s,;]+", super().clean(value).upper()))
        if len(names) > MOST_INSTRUMENTS or (self.required and not names):
            raise ValidationError(_("Give from 1 to %(most)d instruments.") % {"most": MOST_INSTRUMENTS})
        live = live_instruments().annotate(upper=Upper("symbol")).select_related("issuer")
        found: list[Instrument] = list(live.filter(Q(isin__in=names) | Q(upper__in=names))) if names else []
        if unknown := sorted(names - {name for each in found for name in (each.isin, each.symbol.upper())}):
            problem = _("No listed instrument is known as: %(names)s.")
            raise ValidationError(problem % {"names": ", ".join(name[:20] for name in unknown[:10])})
        symbols = [each.symbol.upper() for each in found if each.symbol.upper() in names]
        if len(symbols) > len(set(symbols)):
            raise ValidationError(_("One of these symbols is used on two markets. Give its ISIN."))
        return found


class NoticeForm(forms.Form):
    instruments = InstrumentsField()
    firm = forms.ModelChoiceField[Any](None, label=_("Firm"), to_field_name="lei")
    role = forms.ChoiceField(label=_("Role"))
    day = DateField(label=_("First day without obligations"), help_text=_("The one that you wish. The venue sets it."))
    note = TextField(label=_("Reasons"), required=False)

    def __init__(self, *args: Any, asker: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        roles = [name for market in all_markets().values() for name in roles_on(market, clock.today())]
        set_choices(self, "role", choices(dict.fromkeys(roles)))
        set_queryset(self, "firm", Firm.objects.filter(memberships__isnull=False).distinct().order_by("name"))
        drop_fields(self, *(["asks_relief", "undertakes"] if own_issuer(asker) else ["firm"]))


class AppointmentForm(NoticeForm):
    day = DateField(label=_("First day of the obligations"))
    asks_relief = forms.BooleanField(
        label=_("As a market maker, we ask for reduced obligations in stressed conditions"), required=False
    )
    undertakes = statement(_("We undertake to quote as the market's scheme for this role requires"))


class EndForm(forms.Form):
    day = DateField(label=_("First day without obligations"))
    note = TextField(label=_("Note"), required=False)
