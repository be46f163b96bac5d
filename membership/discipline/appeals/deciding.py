"""The Board's decision, and the venue's response. The decision binds neither side (AIM C095)."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from membership.discipline.appeals.models import Appeal, Finding, Side
from membership.discipline.appeals.page import finding_facts
from membership.discipline.appeals.subjects import follow_subject, relieve
from membership.discipline.appeals.workflow import single_member
from membership.discipline.board.models import Seat
from membership.discipline.board.queries import MEMBERS, sitting
from membership.discipline.letters import file_letter
from membership.discipline.sanctions.checks import check_lesser
from membership.discipline.sanctions.models import Sanction
from membership.discipline.steps import begin_step, lock
from portal import clock
from portal.accounts.models import User
from portal.billing import charges
from portal.casework.actions import close_by_itself, take_step
from portal.language.phrases import compose, phrase, worded
from portal.rulebook.refusal import RuleViolation


def _full_board(appeal: Appeal, article: str) -> list[Seat]:
    seats = list(sitting())
    if len(seats) < MEMBERS:
        raise RuleViolation(appeal.rules.articles[article], _("A seat is vacant, and this takes all three members."))
    return seats


@transaction.atomic
def assign(appeal: Appeal, *, member: Seat | None, actor: User) -> None:
    """With no member, it goes back to the full Board."""
    begin_step(appeal, "assign", actor)
    if member and member not in _full_board(appeal, "single_member"):
        raise ValidationError({"member": _("Choose a member who sits today.")})
    appeal.assigned_to = member
    appeal.save()
    agreed = phrase("To %(name)s, as the members agreed.") % {"name": member}
    take_step(appeal.case, "assign", note=agreed if member else phrase("To the full Board."), actor=actor)


def stored_lesser(appeal: Appeal, finding: str, lesser: Sanction | None) -> Sanction | None:
    """What a finding leaves of the sanction that stands, if it is to leave part."""
    if finding != Finding.REDUCED:
        return None
    standing = appeal.proceeding and appeal.proceeding.in_force
    if not standing or lesser is None:
        raise ValidationError(
            {"finding": _("Only a sanction that stands can be reduced, to the measures that you give.")}
        )
    check_lesser(lesser, standing, appeal.rules)
    lesser.save()
    return lesser


def _end_review(appeal: Appeal) -> None:
    """A Board that lets its time run out has ended it on its last day."""
    appeal.decided_on = min(clock.today(), appeal.decide_by)
    appeal.arbitration_by = appeal.limit("arbitration_start").ends(appeal.decided_on)
    appeal.save()


@transaction.atomic
def decide(
    appeal: Appeal,
    *,
    finding: str,
    reasons: str,
    fees: Decimal,
    lesser: Sanction | None = None,
    loser: str = "",
    actor: User,
) -> None:
    """`loser` is for the Board to say where each side has won in part."""
    begin_step(appeal, "decide", actor)
    bench = [member] if (member := single_member(appeal)) else _full_board(appeal, "appeals_board")
    appeal.finding, appeal.reasons, appeal.fees = finding, reasons, fees
    appeal.lesser, appeal.decided_by = stored_lesser(appeal, finding, lesser), ", ".join(map(str, bench))
    appeal.loser = {Finding.STANDS.value: Side.PARTY, Finding.ANNULLED.value: Side.VENUE}.get(finding, loser)
    _end_review(appeal)
    if fees and appeal.loser == Side.PARTY:
        text, rule = (
            phrase("Fees of the Appeals Board in %(case)s") % {"case": appeal},
            appeal.rules.articles["appeal_costs"],
        )
        charges.get().add(
            f"board-{appeal}", appeal.party, market=appeal.market, description=text, rule=rule, amount=fees
        )
    take_step(appeal.case, "decide", note=worded(appeal.get_finding_display), actor=actor)
    advice = phrase("This decision binds neither side. Either may start an arbitration by %(day)s (%(rule)s).")
    advice %= {"day": appeal.arbitration_by, "rule": appeal.limit("arbitration_start").rule}

    file_letter(
        appeal,
        "decision",
        phrase("Decision of the Appeals Board"),
        lambda: [(_("Under review"), appeal.subject), *finding_facts(appeal), advice],
        actor,
    )
    follow_subject(appeal)


@transaction.atomic
def respond(appeal: Appeal, *, follows: bool, reason: str = "", actor: User) -> None:
    step = "follow" if follows else "keep"
    begin_step(appeal, step, actor)
    appeal.response = compose("{}. {}", appeal.case.workflow.transitions[step].done, reason)
    appeal.save()
    take_step(appeal.case, step, note=reason, actor=actor)
    if follows:
        why = phrase("Reduced on appeal, in %(case)s") if appeal.lesser else phrase("Withdrawn on appeal, in %(case)s")
        relieve(appeal, appeal.lesser, reason=why % {"case": appeal}, actor=actor)
    file_letter(
        appeal, "response", phrase("The venue's response to the Appeals Board"), lambda: finding_facts(appeal), actor
    )
    follow_subject(appeal)


def lapse_appeals() -> None:
    """The measure stands, and the way to arbitration is open."""
    for appeal in Appeal.objects.filter(case__state="review", decide_by__lt=clock.today()):
        with transaction.atomic():
            lock(appeal)
            if appeal.case.state == "review":
                _end_review(appeal)
                note = phrase("The measure stands. Either side may start an arbitration by %(day)s.")
                note %= {"day": appeal.arbitration_by}
                close_by_itself(appeal.case, "lapsed", summary=phrase("The Board's time has run out"), note=note)
                follow_subject(appeal)
