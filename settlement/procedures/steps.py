from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from portal.accounts.models import User
from portal.casework.actions import take_step
from settlement.fails.following import follow
from settlement.locking import lock_balances
from settlement.procedures.models import Procedure


@contextmanager
def step(procedure: Procedure, name: str, *, actor: User, note: str = "") -> Iterator[None]:
    """Around what one of its case's steps does. The step is checked and recorded first, and its effects follow."""
    with transaction.atomic():
        lock_balances()
        # The step must be judged by the time now, and not by that of the last job.
        follow(procedure.balance)
        case = procedure.case
        take_step(case, name, actor=actor, note=note)
        procedure.refresh_from_db()
        yield
        follow(procedure.balance)
