from collections.abc import Mapping
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from instruments.actions import announce, lock_instrument
from instruments.issuers.queries import SUSPENDERS
from instruments.life.schedule import schedule
from instruments.models import Instrument
from instruments.terms.changes import set_terms, tell_engine
from instruments.terms.checks import check_terms
from instruments.terms.fields import CHANGEABLE, label_of, term_in_words
from membership.records.actions import check_day
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import compose, joined, phrase, worded
from portal.templatetags.figures import NOTHING


def _in_words(instrument: Instrument) -> dict[str, str]:
    return {name: term_in_words(instrument, name) for name in CHANGEABLE}


@transaction.atomic
def change_terms(
    instrument: Instrument,
    terms: Mapping[str, Any],
    *,
    day: date | None = None,
    reason: str,
    rule: str = "",
    actor: User,
) -> None:
    """`terms` holds any of `CHANGEABLE`, from today or a later day. A new lot cancels every order (AIM 2027)."""
    require_role(actor, *SUSPENDERS)
    lock_instrument(instrument)
    day = day or clock.today()
    check_day("day", day)
    is_later = day > clock.today()
    if "admission_price" in terms and instrument.admission_price not in (None, terms["admission_price"]):
        raise ValidationError({"admission_price": _("It already has a price, which trading now sets.")})
    before = worded(_in_words, instrument)
    with transaction.atomic():
        events = set_terms(instrument, terms)
        after = {name: words for name, words in worded(_in_words, instrument).items() if words != before[name]}
        if not after:
            raise ValidationError(_("These are already its terms. Nothing was changed."))
        check_terms(instrument.rules, [instrument], on=max(day, instrument.first_day), only=after)
        # For a later day, that was only a trial.
        transaction.set_rollback(is_later)
    record(
        "instrument.terms_changed",
        instrument,
        actor=actor,
        day=day,
        before={name: before[name] for name in after},
        after=after,
        reason=reason,
    )
    changes = [[worded(label_of, name), before[name] or NOTHING, after[name] or NOTHING] for name in after]
    when = (
        phrase("They apply from %(day)s.") % {"day": day}
        if is_later
        else phrase("A new segment or new hours apply from the next day, and other terms at once.")
    )
    annex: list[list[str]]
    annex, rule = (
        [[phrase("Term"), phrase("Before"), phrase("Now")], *changes],
        rule or instrument.rules.articles["terms_change"],
    )
    notice = announce(
        instrument,
        phrase("New trading terms for %(name)s"),
        compose("{} {}", when, reason),
        rule=rule,
        annex=annex,
        actor=actor,
    )
    if is_later:
        instrument.refresh_from_db()
        schedule(
            instrument,
            day,
            "new_terms",
            joined("; ", [compose("{}: {}", row[0], row[2]) for row in changes]),
            notice,
            terms,
        ).save()
    else:
        tell_engine([instrument], events, actor=actor)
