"""An issuer warns the venue that inside information may come out during trading (SeDeX 310.5)."""

from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.actions import lock_instrument
from instruments.issuers.queries import SUSPENDERS, instruments_in_care_of
from instruments.life.filing import filing_rules
from instruments.life.views import CaretakerView
from instruments.models import Instrument
from membership.fields import PhoneField
from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import phrase
from portal.notifications.actions import notify
from portal.web.forms import MomentField


def takes_warnings(instrument: Instrument) -> bool:
    return "inside_information" in filing_rules(instrument.rules)


@transaction.atomic
def forewarn(instrument: Instrument, *, at: datetime, phone: str, actor: User) -> None:
    """It holds nothing of the news itself, since staff are told by email too."""
    if not instruments_in_care_of(actor).filter(pk=instrument.pk).exists():
        raise PermissionDenied
    lock_instrument(instrument)
    if not takes_warnings(instrument):
        raise ValidationError(_("On its market, inside information is not filed here."))
    if at < clock.now():
        raise ValidationError({"at": _("This moment has passed.")})
    text = phrase("%(symbol)s: inside information may be published from %(at)s. Call %(name)s on %(phone)s.")
    facts = {"symbol": instrument.symbol, "at": at, "name": actor.name, "phone": phone}
    notify(User.objects.with_role(SUSPENDERS), text % facts, instrument.get_absolute_url())
    record("instrument.forewarned", instrument, actor=actor, at=at)


class ForewarnForm(forms.Form):
    at = MomentField(label=_("Earliest moment of publication, in Milan's time"))
    phone = PhoneField(label=_("Number on which staff can call you"))


class ForewarnView(CaretakerView):
    form_class = ForewarnForm
    title = submit_label = _("Warn the venue of coming news")
    done_message = _("Staff have been told. Nothing is published.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("Staff can then decide whether to suspend trading. Publish the news itself as an Announcement.")]

    def perform(self, data: dict[str, Any]) -> None:
        forewarn(self.instrument, **data, actor=self.actor)
