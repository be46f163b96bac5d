from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from instruments.actions import announce, lock_instrument, set_status
from instruments.events import ContractsVoided
from instruments.issuers.queries import LISTERS
from instruments.models import Instrument, Offer
from instruments.terms.changes import set_terms, tell_engine
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import compose, phrase, worded
from portal.rulebook.calendars import local_moment
from portal.rulebook.markets import get_market
from portal.rulebook.refusal import RuleViolation
from portal.rulebook.time_limits import add_months
from portal.web.facts import facts_of

Kind, Outcome = Offer.Kind, Offer.Outcome
SHOWN = (
    "bidder",
    "first_day",
    "last_day",
    "qty",
    "price",
    "securities",
    "dealer",
    "members",
    "criteria",
    "decision_day",
    "settlement_date",
)


def offer_facts(offer: Offer) -> list[tuple[str, str]]:
    return [(_("Offer"), f"{offer} ({offer.rule})"), *facts_of(offer, *SHOWN, "outcome")]


def offer_in_words(offer: Offer) -> str:
    return "\n".join(f"{label}: {words}" for label, words in offer_facts(offer))


def check_offer(offer: Offer) -> None:
    market, today = get_market(offer.market), clock.today()
    if not today <= offer.first_day <= offer.last_day <= add_months(today, 12) or not all(
        map(market.calendar.is_open, (offer.first_day, offer.last_day))
    ):
        raise RuleViolation(
            offer.rule, _("An offer runs from one trading day to the same or a later one, within a year.")
        )
    if offer.decision_day and offer.decision_day < offer.last_day:
        raise RuleViolation(offer.rule, _("The issuer decides once the distribution has ended."))
    settles = offer.settlement_date
    if settles and (
        settles <= offer.last_day
        or settles < (offer.decision_day or settles)
        or not market.settlement_calendar.is_open(settles)
    ):
        raise RuleViolation(
            offer.rule, _("Its contracts settle on a settlement day after it ends, and not before any decision.")
        )
    if offer.members and not offer.criteria:
        raise RuleViolation(offer.rule, _("Say by what criteria the members were chosen."))


@transaction.atomic
def open_takeover(instrument: Instrument, offer: Offer, *, actor: User) -> None:
    require_role(actor, *LISTERS)
    lock_instrument(instrument)
    check_offer(offer)
    if instrument.offer and (instrument.offer.kind == Kind.DISTRIBUTION or instrument.offer.last_day >= clock.today()):
        raise ValidationError(_("It already has an offer. Nothing was changed."))
    if instrument.admission_price is None or not instrument.first_day <= offer.last_day < (
        instrument.delists_on or date.max
    ):
        raise RuleViolation(offer.rule, _("The instrument must be trading until the offer ends."))
    offer.instrument = instrument
    offer.save()
    announce(
        instrument, phrase("Takeover bid for %(name)s"), worded(offer_in_words, offer), rule=offer.rule, actor=actor
    )
    record("offer.opened", offer, actor=actor, isin=instrument.isin, terms=worded(offer_in_words, offer))
    tell_engine([instrument], set_terms(instrument, {"offer": offer}), actor=actor)


@transaction.atomic
def conclude_distribution(
    instrument: Instrument, *, outcome: str, first_day: date | None = None, reason: str, actor: User
) -> None:
    """The admission becomes final, or else it lapses and each contract of the distribution is void."""
    require_role(actor, *LISTERS)
    lock_instrument(instrument)
    offer, today = instrument.offer, clock.today()
    if offer is None or offer.kind != Kind.DISTRIBUTION:
        raise ValidationError(_("It is not being distributed. Nothing was changed."))
    if outcome == Outcome.VOID:
        instrument.offer, instrument.delisting_rule = None, offer.rule
        voided = ContractsVoided(instrument.isin, local_moment(offer.first_day), offer.rule, reason)
        events, body = (
            [voided, set_status(instrument, Instrument.Status.DELISTED, reason=reason, actor=actor)],
            worded(str, Outcome.VOID.label),
        )
    else:
        if (
            today < offer.last_day
            or not first_day
            or not max(offer.last_day, today - date.resolution) < first_day < (instrument.delists_on or date.max)
            or not instrument.rules.calendar.is_open(first_day)
        ):
            raise RuleViolation(
                offer.rule, _("Once the distribution has ended, give a later trading day on which it starts.")
            )
        events = set_terms(instrument, {"offer": None, "first_day": first_day})
        body = phrase("The admission is final, and trading starts on %(day)s") % {"day": first_day}
    offer.outcome = outcome
    offer.save()
    announce(
        instrument,
        phrase("Outcome of the distribution of %(name)s"),
        compose("{}. {}", body, reason),
        rule=offer.rule,
        actor=actor,
    )
    record("offer.concluded", offer, actor=actor, isin=instrument.isin, outcome=outcome, reason=reason)
    tell_engine([instrument], events, actor=actor)


@transaction.atomic
def end_takeovers() -> None:
    """A job. The engine has stopped taking their orders already."""
    over = Instrument.objects.filter(offer__kind__in=[Kind.TAKEOVER, Kind.EXCHANGE], offer__last_day__lt=clock.today())
    for instrument in over.select_for_update(no_key=True, of=["self"]):
        Offer.objects.filter(pk=instrument.offer_id or 0).update(outcome=Outcome.ENDED)
        tell_engine([instrument], set_terms(instrument, {"offer": None}), actor=None)
