from django.db.models import QuerySet
from django.db.models.functions import Lower

from membership.discipline.board.models import Seat, SeatQuerySet
from membership.discipline.roles import BOARD
from portal import clock
from portal.accounts.models import User
from portal.rulebook.markets import Market, all_markets

MEMBERS = 3


def board_rules() -> Market:
    """One Board hears every market's appeals, so it is cited from the first."""
    return next(iter(all_markets().values()))


def sitting() -> SeatQuerySet:
    return Seat.objects.on(clock.today())


def sitting_people() -> QuerySet[User]:
    return User.objects.with_role(BOARD).alias(address=Lower("email")).filter(address__in=sitting().values("email"))


def seat_of(person: User) -> Seat | None:
    return sitting().filter(email=person.email.lower()).first()
