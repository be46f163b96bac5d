"""Recording whom the venue's directors appoint to the Appeals Board."""

from dataclasses import asdict, dataclass
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from membership.discipline.board.models import Seat, Term
from membership.discipline.board.queries import MEMBERS, board_rules
from membership.discipline.roles import BOARD, SECRETARIES
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.actions import invite_to
from portal.accounts.models import Invitation, User
from portal.audit.actions import record
from portal.database import lock_until_commit
from portal.language.phrases import phrase
from portal.notifications.actions import notify
from portal.rulebook.refusal import RuleViolation
from portal.rulebook.time_limits import add_months
from portal.web.facts import in_words


@dataclass(frozen=True)
class Appointee:
    name: str
    email: str
    expertise: str


def _lock(actor: User) -> None:
    require_role(actor, *SECRETARIES)
    lock_until_commit("appeals board")


@transaction.atomic
def appoint_board(*, members: list[Appointee], starts_on: date, resolution: str, actor: User) -> Term:
    """The first member is the chair. Naming the same people again renews them."""
    _lock(actor)
    rules, today = board_rules(), clock.today()
    length = rules.time_limit("board_term", on=today)
    if len(members) != MEMBERS or len({each.email.lower() for each in members}) != MEMBERS:
        raise RuleViolation(rules.articles["appeals_board"], _("The Board has three different members."))
    if not add_months(today, -length.months) < starts_on <= add_months(today, length.months):
        raise ValidationError({"starts_on": _("Give the start of a term that is running, or of the next.")})
    if last := Term.objects.filter(ends_on__gt=starts_on).first():
        problem = _("The next term can start on %(day)s at the earliest. Until then, appoint substitutes.")
        raise RuleViolation(length.rule, problem % {"day": in_words(last.ends_on)})
    term = Term.objects.create(resolution=resolution, starts_on=starts_on, ends_on=length.ends(starts_on))
    for member in members:
        _seat(Seat(term=term, since=starts_on, is_chair=member is members[0], resolution=resolution), member, actor)
    return term


def _seat(seat: Seat, member: Appointee, actor: User) -> Seat:
    vars(seat).update(asdict(member), email=member.email.lower(), until=seat.term.ends_on)
    seat.save()
    record("board.appointed", seat, actor=actor, email=seat.email, since=seat.since, chair=seat.is_chair)
    _admit(seat, actor)
    return seat


def _admit(seat: Seat, actor: User) -> None:
    person = User.objects.filter(email__iexact=seat.email).first()
    if person is None or person.is_unattached:
        invite_to(None, email=seat.email, roles=BOARD, actor=actor)
    elif person.has_role(*BOARD):
        text = phrase("You are appointed to the Appeals Board from %(day)s.") % {"day": seat.since}
        notify([person], text, reverse("appeals_board"))
    else:
        problem = _("A member must be independent, and %(email)s belongs to the venue's staff, a firm or an issuer.")
        raise RuleViolation(board_rules().articles["board_independence"], problem % {"email": seat.email})


def _check_standing(seat: Seat) -> None:
    seat.refresh_from_db()
    if not seat.is_standing:
        raise ValidationError(_("This appointment has already ended. Nothing was changed."))


@transaction.atomic
def invite_again(seat: Seat, *, actor: User) -> None:
    _lock(actor)
    _check_standing(seat)
    _admit(seat, actor)


@transaction.atomic
def vacate(seat: Seat, *, reason: str, actor: User) -> None:
    """Its holder sees no appeal from now on."""
    _lock(actor)
    _check_standing(seat)
    seat.until, seat.why_vacated = max(seat.since, clock.today()), reason
    seat.save()
    Invitation.objects.filter(email=seat.email, roles=list(BOARD)).delete()
    record("board.vacated", seat, actor=actor, reason=reason)


@transaction.atomic
def appoint_substitute(seat: Seat, *, member: Appointee, resolution: str, actor: User) -> Seat:
    """Until the other members' term ends. The chair's substitute is the chair."""
    _lock(actor)
    seat.refresh_from_db()
    rules, since = board_rules(), max(seat.until, clock.today())
    if not seat.is_vacant:
        problem = _("A substitute takes a seat that was vacated before its term ended, and this one is not vacant.")
        raise RuleViolation(rules.parameter("board_term", on=clock.today()).rule, problem)
    if Seat.objects.on(since).filter(email=member.email.lower()).exists():
        raise RuleViolation(rules.articles["appeals_board"], _("The Board has three different members."))
    return _seat(
        Seat(term=seat.term, since=since, is_chair=seat.is_chair, resolution=resolution, replaces=seat), member, actor
    )
