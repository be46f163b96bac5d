"""Market control's measures (AIM 6010, Sec.600, Sec.660). Each is journalled, and the market is told."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.actions import set_status
from instruments.issuers.queries import people_behind
from instruments.models import Instrument
from instruments.terms.changes import tell_engine
from membership.queries import members_of
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES, Role
from portal.audit.actions import record
from portal.language.phrases import Phrase, compose, phrase, verbatim, worded
from portal.notices.actions import publish_notice
from portal.notices.models import Notice
from portal.notifications.actions import notify
from portal.outbox.events import publish
from portal.rulebook.refusal import RuleViolation
from trading.control.events import Intervened
from trading.control.models import Intervention
from trading.control.queries import CONTROLLERS
from trading.control.targets import Target
from trading.control.wording import wording_of
from trading.engine import control
from trading.engine.commands import Intervene
from trading.engine.measures import Announce, Halt, Measure, Resume, SetLimits, SetPrices

Audience = Intervention.Audience


def order_measure(
    target: Target,
    measure: Measure,
    *,
    rule: str,
    text: Phrase,
    audience: str,
    notice: Notice | None = None,
    actor: User,
) -> Intervention:
    """Part of another action, which has checked its actor. It takes the outbox's lock."""
    taken = Intervention.objects.create(
        market=target.market.code, rule=rule, text=text, audience=audience, notice=notice, taken_by=actor
    )
    record("market.intervened", taken, actor=actor, target=worded(str, target), text=text)
    taken.last_event = publish([Intervened(Intervene(str(taken.pk), target.scope, measure, rule, text))], actor=actor)
    taken.save()
    return taken


def _check(target: Target, measure: Measure, rule: str) -> None:
    if not control.is_valid(measure):
        raise ValidationError(_("A figure is zero, negative or too large."))
    is_provider_led = target.market.is_provider_led(on=clock.today())
    has_contract_limits = isinstance(measure, SetLimits) and bool(measure.static_bp or measure.dynamic_bp)
    if is_provider_led and (has_contract_limits or (isinstance(measure, SetPrices) and measure.dynamic)):
        problem = _("%(market)s limits only the prices of orders, and has no dynamic price.")
        raise RuleViolation(rule, problem % {"market": target.market.name})
    if isinstance(measure, SetPrices) and not target.instruments:
        raise ValidationError({"instruments": _("Name the instruments that the price is for.")})
    if not target.changed_by(measure).exists():
        raise RuleViolation(rule, _("None of these books is in a state that this measure changes."))


@transaction.atomic
def intervene(target: Target, measure: Measure, *, reason: str, actor: User) -> Intervention:
    """A book that the measure does not fit is left as it is, and out of the Notice."""
    require_role(actor, *CONTROLLERS)
    wording, market = worded(wording_of, measure), target.market
    rule = market.articles[wording.article]
    named = Instrument.objects.filter(isin__in=target.scope.symbols).order_by("pk")
    locked = list(named.select_for_update(no_key=True))
    _check(target, measure, rule)
    fitting = set(target.changed_by(measure).values_list("instrument__isin", flat=True)) if locked else set()
    instruments = [each for each in locked if each.isin in fitting]
    target = Target(market, target.instrument_class, instruments)
    annex: list[list[str]] = [
        [phrase("ISIN"), phrase("Symbol"), phrase("Name")],
        *([each.isin, each.symbol, each.name] for each in instruments),
    ]
    notice = publish_notice(
        market=market.code,
        rule=rule,
        title=compose("{}: {}", wording.title, target),
        body=compose("{} {}", wording.sentence, reason),
        annex=annex if instruments else (),
        actor=actor,
    )
    for instrument in instruments:
        instrument.notices.add(notice)
    status = Instrument.Status.SUSPENDED if isinstance(measure, Halt) else Instrument.Status.LISTED
    changing = [each for each in instruments if isinstance(measure, Halt | Resume) and each.status != status]
    events = [set_status(each, status, reason=reason, actor=actor) for each in changing]
    notify(
        {person for each in changing for person in people_behind(each)},
        verbatim(notice.title),
        notice.get_absolute_url(),
    )
    text = compose("{}: {} {}", target, wording.sentence, reason)
    taken = order_measure(target, measure, rule=rule, text=text, audience=Audience.PUBLIC, notice=notice, actor=actor)
    # After the measure, or the change of status would restart trading in its own way.
    tell_engine(changing, events, actor=actor)
    return taken


@transaction.atomic
def tell_members(target: Target, *, text: str, actor: User) -> Intervention:
    require_role(actor, *CONTROLLERS)
    market, text = target.market, compose("{}: {}", target, text)
    people = User.objects.with_role((*TRADING_ROLES, Role.COMPLIANCE_OFFICER), members_of(market.code))
    notify(people, text, reverse("announcements"))
    rule = market.articles["members_told"]
    return order_measure(target, Announce(), rule=rule, text=text, audience=Audience.MEMBER, actor=actor)
