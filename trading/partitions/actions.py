from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from instruments.models import Instrument
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record
from trading.partitions.models import Move
from trading.partitions.queries import running
from trading.sequencer import mailbox

MOVERS = (Role.SUPERVISION_STAFF, Role.ADMINISTRATOR)


@transaction.atomic
def move_instrument(instrument: Instrument, *, target: int, actor: User) -> Move:
    require_role(actor, *MOVERS)
    instrument = Instrument.objects.select_for_update(no_key=True).get(pk=instrument.pk)
    facts = {"symbol": instrument.symbol, "target": target}
    if instrument.status == Instrument.Status.DELISTED or instrument.admission_price is None:
        raise ValidationError({"instrument": _("%(symbol)s has no book to move.") % facts})
    if Move.objects.filter(instrument=instrument, state=Move.State.WAITING).exists():
        raise ValidationError({"instrument": _("A move of %(symbol)s is waiting. Withdraw that one first.") % facts})
    if target == instrument.partition:
        raise ValidationError({"target": _("%(symbol)s is in partition %(target)d already.") % facts})
    if target not in running() or not mailbox.is_answering(target):
        raise ValidationError({"target": _("No sequencer is running partition %(target)d.") % facts})
    move = Move.objects.create(
        instrument=instrument, source=instrument.partition, target=target, asked_by=actor, asked_at=clock.now()
    )
    record("instrument.move_asked", instrument, actor=actor, source=move.source, target=target)
    return move


@transaction.atomic
def withdraw_move(move: Move, *, actor: User) -> None:
    require_role(actor, *MOVERS)
    if not Move.objects.filter(pk=move.pk, state=Move.State.WAITING).update(state=Move.State.WITHDRAWN):
        raise ValidationError(_("This move is no longer waiting."))
    record("instrument.move_withdrawn", move.instrument, actor=actor, target=move.target)
