from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from instruments.actions import SUSPENDERS
from instruments.events import InstrumentTermsChanged, TradingTerms
from instruments.models import Instrument
from instruments.terms.checks import check_terms
from instruments.terms.fields import CHANGEABLE, label_of, term_in_words
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.notices.actions import publish_notice
from portal.outbox.events import publish
from portal.templatetags.figures import NOTHING


@transaction.atomic
def change_terms(instrument: Instrument, terms: Mapping[str, Any], *, reason: str, actor: User) -> None:
    """`terms` holds any of `CHANGEABLE`. A new lot cancels every order (AIM 2027)."""
    require_role(actor, *SUSPENDERS)
    instrument.refresh_from_db(from_queryset=Instrument.objects.select_for_update(no_key=True))
    if instrument.status == Instrument.Status.DELISTED:
        raise ValidationError(_("The instrument is delisted. Nothing was changed."))
    before = {name: term_in_words(instrument, name) for name in CHANGEABLE}
    for name, value in terms.items():
        if name == "secondary_providers":
            instrument.secondary_providers.set(value)
        else:
            setattr(instrument, name, value)
    after = {name: words for name in CHANGEABLE if (words := term_in_words(instrument, name)) != before[name]}
    if not after:
        raise ValidationError(_("These are already its terms. Nothing was changed."))
    check_terms(instrument.rules, [instrument], on=instrument.first_day)
    before = {name: before[name] for name in after}
    record("instrument.terms_changed", instrument, actor=actor, before=before, after=after, reason=reason)
    changes = [[label_of(name), before[name] or NOTHING, after[name] or NOTHING] for name in after]
    notice = publish_notice(
        market=instrument.market,
        rule=instrument.rules.articles["terms_change"],
        title=_("New trading terms for %(name)s") % {"name": f"{instrument.name} ({instrument.isin})"},
        body=_("A new segment or new hours apply from the next day, and other terms at once. %(reason)s")
        % {"reason": reason},
        annex=[[_("Term"), _("Before"), _("Now")], *changes],
        actor=actor,
    )
    instrument.notices.add(notice)
    others = instrument.secondary_providers.values_list("pk", flat=True)
    event = InstrumentTermsChanged(instrument.isin, TradingTerms.of(instrument, others))
    instrument.last_event = publish([event], actor=actor)
    instrument.save()
