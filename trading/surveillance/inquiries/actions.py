from collections.abc import Collection, Iterable

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from portal.accounts.access import require_role
from portal.accounts.models import Organisation, User
from portal.audit.actions import record
from portal.casework.actions import lock_case, open_case
from portal.language.phrases import compose, phrase, verbatim, worded
from portal.rulebook.markets import Market, get_market
from portal.rulebook.refusal import RuleViolation
from trading.surveillance.access import WATCHERS
from trading.surveillance.alerts.actions import lock_alert, move
from trading.surveillance.alerts.models import Alert
from trading.surveillance.alerts.wording import summary_of
from trading.surveillance.inquiries.models import Inquiry
from trading.surveillance.inquiries.queries import under_the_rules
from trading.surveillance.inquiries.workflow import OPEN, WORKFLOW

# One that was closed may matter after all.
MAY_JOIN = (*Alert.OPEN, Alert.Status.CLOSED)


def lock_inquiry(inquiry: Inquiry, *, actor: User) -> None:
    lock_case(inquiry.case, actor=actor, roles=WATCHERS, states=[OPEN])


def check_bound(market: Market, party: Organisation, rule: str) -> None:
    if not under_the_rules(market.code).filter(pk=party.pk).exists():
        reason = _("%(party)s has never been a member or an issuer on %(market)s.")
        raise RuleViolation(rule, reason % {"party": party, "market": market.name})


def note_handlers(inquiry: Inquiry, people: Iterable[User], what: object) -> None:
    """Whoever investigated may not approve a sanction, and the inquiry's timeline is what says who did."""
    timeline = inquiry.case.timeline
    known = set(timeline.values_list("actor", flat=True))
    for person in dict.fromkeys(people):
        if person.pk not in known:
            timeline.create(actor=person, summary=phrase("Worked on %(what)s") % {"what": what})


@transaction.atomic
def open_inquiry(
    *, market: str, title: str, grounds: str, subjects: Collection[Organisation] = (), actor: User
) -> Inquiry:
    require_role(actor, *WATCHERS)
    rules = get_market(market)
    for subject in subjects:
        check_bound(rules, subject, rules.articles["inquiry"])
    case = open_case(
        WORKFLOW, title=verbatim(title), summary=phrase("Inquiry opened"), parties=[], note=grounds, actor=actor
    )
    inquiry = Inquiry.objects.create(case=case, market=market, grounds=grounds)
    inquiry.subjects.set(subjects)
    return inquiry


@transaction.atomic
def add_alert(inquiry: Inquiry, alert: Alert, *, note: str = "", actor: User) -> None:
    lock_inquiry(inquiry, actor=actor)
    lock_alert(alert, MAY_JOIN, actor=actor)
    if alert.market != inquiry.market:
        raise ValidationError(_("%(inquiry)s is about another market.") % {"inquiry": inquiry})
    alert.inquiry, alert.outcome = inquiry, ""
    move(
        alert,
        Alert.Status.IN_INQUIRY,
        "escalated",
        phrase("Taken into %(inquiry)s") % {"inquiry": inquiry},
        note,
        actor,
    )
    inquiry.subjects.add(*(firm.pk for firm in alert.firms.all()))
    summary = phrase("%(alert)s added: %(detector)s") % {"alert": alert, "detector": worded(alert.get_detector_display)}
    inquiry.case.timeline.create(actor=actor, summary=summary, body=compose("{}\n{}", worded(summary_of, alert), note))
    steps = alert.steps.select_related("actor", "owner")
    note_handlers(inquiry, (person for step in steps for person in (step.actor, step.owner) if person), alert)


@transaction.atomic
def inquire_into(alert: Alert, *, grounds: str, actor: User) -> Inquiry:
    # The title goes out in mail to colleagues, so it names no firm and no instrument.
    title = phrase("Inquiry into %(alert)s") % {"alert": alert}
    inquiry = open_inquiry(market=alert.market, title=title, grounds=grounds, actor=actor)
    add_alert(inquiry, alert, actor=actor)
    return inquiry


@transaction.atomic
def add_subject(inquiry: Inquiry, *, subject: Organisation, actor: User) -> None:
    lock_inquiry(inquiry, actor=actor)
    check_bound(inquiry.rules, subject, inquiry.rules.articles["inquiry"])
    if inquiry.subjects.filter(pk=subject.pk).exists():
        raise ValidationError({"subject": _("The inquiry is already about it.")})
    inquiry.subjects.add(subject)
    inquiry.case.timeline.create(actor=actor, summary=phrase("Extended to %(name)s") % {"name": subject})
    record("inquiry.extended", inquiry.case, actor=actor, to=subject.pk)
