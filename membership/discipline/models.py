from membership.discipline.appeals.models import Appeal
from membership.discipline.arbitration.models import Arbitration
from membership.discipline.board.models import Seat, Term
from membership.discipline.proceedings.models import Brief, Hearing, Proceeding
from membership.discipline.quoting.models import Breach, MissedDay
from membership.discipline.sanctions.models import Sanction

__all__ = ["Appeal", "Arbitration", "Breach", "Brief", "Hearing", "MissedDay", "Proceeding", "Sanction", "Seat", "Term"]
