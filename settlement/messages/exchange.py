"""The folder exchange. A message is stored before its file is written, and a file is removed after it is stored."""

import hashlib
import os
from pathlib import Path

from django.conf import settings
from django.db import transaction

from portal.database import copy_rows, only_holder, try_lock_until_commit
from settlement.balances.models import Instruction
from settlement.locking import lock_balances
from settlement.messages.models import CANCELLATION, INSTRUCTION, Message
from settlement.messages.reading import MOST_BYTES
from settlement.messages.receiving import receive
from settlement.messages.writing import write_cancellation, write_instruction

PER_COMMIT = 1000
Status = Instruction.Status
PARTIES = ("terms", "buyer", "seller", "buyer_route", "seller_route", "clearing")


def folder(name: str) -> Path:
    path = Path(settings.EXCHANGE_DIR, name)
    path.mkdir(parents=True, exist_ok=True)
    return path


def put_file(into: Path, name: str, content: bytes) -> None:
    """Whole or not at all. The other side passes over names that start with a dot."""
    draft = into / f".{name}"
    with draft.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(into / name)


def files_in(path: Path) -> list[Path]:
    return sorted(each for each in path.iterdir() if each.is_file() and not each.is_symlink() and each.name[0] != ".")


def _message_of(instruction: Instruction) -> Message:
    is_new = instruction.status == Status.WAITING
    kind, content = (
        (INSTRUCTION, write_instruction(instruction)) if is_new else (CANCELLATION, write_cancellation(instruction))
    )
    return Message(
        kind=kind,
        # So that a cancellation sorts after its instruction, and before the one that replaces it.
        name=f"{instruction.reference}-{1 if is_new else 2}-{kind}.xml",
        content=content,
        sha256=hashlib.sha256(content).hexdigest(),
        reference=instruction.reference,
        qty=instruction.whole_qty,
        instruction_id=instruction.pk,
        status=Message.Status.QUEUED,
    )


@transaction.atomic
def _queue_some() -> bool:
    lock_balances()
    due = Instruction.objects.filter(status__in=[Status.WAITING, Status.TO_CANCEL])
    some = list(due.select_related("balance").prefetch_related(*(f"balance__{name}" for name in PARTIES))[:PER_COMMIT])
    if some:
        copy_rows(Message, [_message_of(each) for each in some])
        chosen = Instruction.objects.filter(pk__in=[each.pk for each in some])
        chosen.filter(status=Status.WAITING).update(status=Status.SENT)
        chosen.filter(status=Status.TO_CANCEL).update(status=Status.CANCELLING)
    return bool(some)


@transaction.atomic
def _write_some() -> bool:
    if not try_lock_until_commit("exchange out"):
        return False
    some, out = list(Message.objects.filter(status=Message.Status.QUEUED).order_by("pk")[:PER_COMMIT]), folder("out")
    for message in some:
        put_file(out, message.name, bytes(message.content))
    return bool(Message.objects.filter(pk__in=[each.pk for each in some]).update(status=Message.Status.SENT))


def send_messages() -> None:
    while _queue_some():
        _write_some()
    while _write_some():
        pass


def _read_one(path: Path) -> None:
    with path.open("rb") as file:
        content = file.read(MOST_BYTES + 1)
    message = receive(path.name, content)
    if len(content) > MOST_BYTES:
        path.replace(folder("too-large") / f"{message.pk}-{path.name}"[:200])
    path.unlink(missing_ok=True)


def read_messages() -> None:
    """One reader at a time, since a file is still there for a moment after its commit."""
    with only_holder("exchange in") as is_free:
        for path in files_in(folder("in")) if is_free else []:
            _read_one(path)


def exchange_messages() -> None:
    read_messages()
    send_messages()
