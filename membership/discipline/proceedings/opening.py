"""Opening a proceeding, and notifying it."""

from dataclasses import replace
from datetime import date
from typing import TypedDict, Unpack

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from membership.discipline.independence import note_investigators, put_to_approver
from membership.discipline.letters import file_letter
from membership.discipline.parties import check_party
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.proceedings.stages import start_by
from membership.discipline.proceedings.wording import notification_blocks
from membership.discipline.proceedings.workflow import NOTIFICATION, WORKFLOW, check_not_barred
from membership.discipline.quoting.actions import hand_over
from membership.discipline.roles import INVESTIGATORS
from membership.discipline.sanctions.checks import check_sanction
from membership.discipline.sanctions.models import Sanction
from membership.discipline.steps import begin_step
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import Organisation, User
from portal.audit.actions import record
from portal.casework.actions import disclose, open_case, take_step
from portal.casework.discretion import names_a_secret
from portal.casework.models import Case
from portal.casework.queries import cases_for
from portal.language.phrases import compose, phrase
from portal.rulebook.refusal import RuleViolation


class Facts(TypedDict):
    provisions: str
    allegation: str
    violated_on: date
    learned_on: date


def check_discreet(proceeding: Proceeding, *texts: str) -> None:
    """For what the party will read."""
    if any(map(names_a_secret, texts)):
        raise ValidationError(_("The party will read this, and must not learn of an alert or an inquiry."))
    if proceeding.source and any(proceeding.source.reference.lower() in text.lower() for text in texts):
        problem = _("The party will read this, and must not learn of %(case)s. Leave its reference out.")
        raise ValidationError(problem % {"case": proceeding.source})


def check_proposed(proceeding: Proceeding, sanction: Sanction) -> None:
    check_sanction(proceeding, sanction)
    check_discreet(proceeding, sanction.reasons, sanction.public_summary, *sanction.criteria.values())


def _check_facts(proceeding: Proceeding) -> None:
    if not proceeding.violated_on <= proceeding.learned_on <= clock.today():
        raise ValidationError({"learned_on": _("Give a day from that of the violation up to today.")})
    check_not_barred(proceeding)
    check_discreet(proceeding, proceeding.provisions, proceeding.allegation)


@transaction.atomic
def open_proceeding(
    *, party: Organisation, market: str, source: Case | None = None, actor: User, **facts: Unpack[Facts]
) -> Proceeding:
    """The party learns nothing of it until it is notified."""
    require_role(actor, *INVESTIGATORS)
    if source and not cases_for(actor).filter(pk=source.pk).exists():
        raise ValidationError({"source": _("No case that you may see has this reference.")})
    proceeding = Proceeding(party=party, market=market, source=source, **facts)
    check_party(party, proceeding.rules)
    _check_facts(proceeding)
    title, deadline = compose("{}, {}", party, proceeding.rules.name), start_by(proceeding)
    proceeding.case = open_case(
        WORKFLOW, title=title, summary=phrase("Opened"), parties=[], deadline=deadline, actor=actor
    )
    proceeding.save()
    if source:
        hand_over(source, proceeding, actor)
    note_investigators(proceeding)
    record("proceeding.facts", proceeding, actor=actor, party=party.pk, source=source and source.reference, **facts)
    return proceeding


@transaction.atomic
def amend_facts(proceeding: Proceeding, *, actor: User, **facts: Unpack[Facts]) -> None:
    begin_step(proceeding, "amend", actor)
    vars(proceeding).update(facts)
    _check_facts(proceeding)
    proceeding.save()
    record("proceeding.facts", proceeding, actor=actor, **facts)
    take_step(proceeding.case, "amend", actor=actor)


def allowed_until(proceeding: Proceeding, name: str, days: int, event: date) -> date:
    """The end of a time that the venue sets, and that the rules give a least length."""
    least = proceeding.limit(name)
    if days < least.days:
        raise RuleViolation(least.rule, _("The party must have at least %(days)d days.") % {"days": least.days})
    return replace(least, days=days).ends(event)


@transaction.atomic
def notify_party(proceeding: Proceeding, *, brief_days: int, intended: Sanction | None = None, actor: User) -> None:
    """A measure that it indicates can apply with no further decision, so such a notification waits for an approver."""
    begin_step(proceeding, "notify", actor)
    allowed_until(proceeding, "written_brief", brief_days, clock.today())
    proceeding.brief_days = brief_days
    if intended is None:
        send_notification(proceeding, actor)
        take_step(proceeding.case, "notify", note=proceeding.allegation, actor=actor)
        return
    check_proposed(proceeding, intended)
    proceeding.save()
    intended.decision = put_to_approver(
        proceeding, "indicate", outcome=NOTIFICATION, reasons=intended.reasons, actor=actor
    )
    intended.save()


def send_notification(proceeding: Proceeding, actor: User) -> None:
    """Part of the step that tells the party."""
    proceeding.notified_on = clock.today()
    proceeding.brief_by = allowed_until(proceeding, "written_brief", proceeding.brief_days or 0, clock.today())
    proceeding.save()
    disclose(proceeding.case, proceeding.party)
    file_letter(
        proceeding,
        "notification",
        phrase("Notification of an alleged violation"),
        lambda: notification_blocks(proceeding),
        actor,
    )
