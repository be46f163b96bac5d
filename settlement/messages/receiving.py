"""Messages from the depository, however they come. One that cannot be applied is set aside, and the rest go on."""

import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Iterator

from django.core.exceptions import ValidationError
from django.db import transaction

from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.files.tabular import MOST_UNPACKED_BYTES, UnreadableFile
from portal.language.phrases import compose, in_english, phrase, worded
from settlement.access import STAFF
from settlement.balances.models import REFERENCE_PREFIX, Instruction
from settlement.locking import lock_balances
from settlement.messages.applying import SetAside, apply_advice, apply_confirmation
from settlement.messages.models import CONFIRMATION, STATUS, Message
from settlement.messages.reading import Advice, read_message
from settlement.messages.writing import printable

Fault, Status = Message.Fault, Message.Status
MOST_IN_ARCHIVE = 2000


def _instruction_of(reference: str) -> Instruction:
    number = re.fullmatch(rf"{REFERENCE_PREFIX}([0-9]{{12}})", reference)
    found = Instruction.objects.select_related("balance__terms").filter(pk=number[1]).first() if number else None
    if found is None:
        raise SetAside(
            Fault.UNKNOWN, phrase("No instruction has the reference %(reference)s.") % {"reference": reference}
        )
    return found


def _check_new(message: Message, instruction: Instruction) -> None:
    """A status can rightly come back after another, so it is compared only with the latest."""
    applied = instruction.messages.filter(status=Status.APPLIED)
    earlier = applied.filter(pk__in=applied.values("pk")[:1]) if message.kind == STATUS else applied
    if twin := earlier.filter(sha256=message.sha256).first():
        raise SetAside(Fault.REPEATED, phrase("It repeats %(name)s, which was applied.") % {"name": twin})


def _cause_of(error: UnreadableFile) -> str:
    return printable(str(error), 1000)


@in_english()
def _take_in(message: Message, *, may_repeat: bool = False) -> None:
    lock_balances()
    try:
        said = read_message(bytes(message.content))
        message.reference = said.reference
        message.kind, message.qty = (STATUS, None) if isinstance(said, Advice) else (CONFIRMATION, said.qty)
        message.instruction = instruction = _instruction_of(said.reference)
        if not may_repeat:
            _check_new(message, instruction)
        words = apply_advice(said, instruction) if isinstance(said, Advice) else apply_confirmation(said, instruction)
        message.status, message.fault, message.summary = Status.APPLIED, "", words
    except UnreadableFile as error:
        message.status, message.fault, message.summary = Status.SET_ASIDE, Fault.INVALID, worded(_cause_of, error)
    except SetAside as error:
        message.status, message.fault, message.summary = Status.SET_ASIDE, error.fault, error.reason
    message.save()


@transaction.atomic
def receive(name: str, content: bytes) -> Message:
    message = Message(name=printable(name, 255), content=content, sha256=hashlib.sha256(content).hexdigest())
    _take_in(message)
    return message


def _unpacked(name: str, content: bytes) -> Iterator[tuple[str, bytes]]:
    if not content.startswith(b"PK"):
        yield name, content
        return
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = sorted((each for each in archive.infolist() if not each.is_dir()), key=lambda each: each.filename)
            if not 0 < len(entries) <= MOST_IN_ARCHIVE or sum(each.file_size for each in entries) > MOST_UNPACKED_BYTES:
                problem = phrase("An archive holds from 1 to %(most)d messages, and 200 MB at most.")
                raise ValidationError({"file": problem % {"most": MOST_IN_ARCHIVE}})
            yield from ((each.filename, archive.read(each)) for each in entries)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError) as error:
        raise ValidationError({"file": phrase("The archive is damaged or encrypted. Nothing was stored.")}) from error


@transaction.atomic
def upload_messages(name: str, content: bytes, *, actor: User) -> list[Message]:
    """One message, or a ZIP archive of them, which are taken in the order of their names."""
    require_role(actor, *STAFF)
    messages = [receive(*each) for each in _unpacked(name, content)]
    record("messages.uploaded", messages[0], actor=actor, file=name, messages=[each.pk for each in messages])
    return messages


def _lock_set_aside(message: Message, actor: User) -> None:
    require_role(actor, *STAFF)
    lock_balances()
    message.refresh_from_db()
    if message.status != Status.SET_ASIDE:
        raise ValidationError(phrase("It is not set aside. Nothing was changed."))


@transaction.atomic
def try_again(message: Message, *, may_repeat: bool = False, actor: User) -> None:
    _lock_set_aside(message, actor)
    _take_in(message, may_repeat=may_repeat)
    if message.status == Status.SET_ASIDE:
        raise ValidationError(phrase("It still cannot be applied. %(reason)s") % {"reason": message.summary})
    record("message.applied", message, actor=actor, may_repeat=may_repeat)


@transaction.atomic
def dismiss(message: Message, *, reason: str, actor: User) -> None:
    _lock_set_aside(message, actor)
    message.status, message.summary = Status.DISMISSED, compose("{}\n{}", message.summary, reason)
    message.save()
    record("message.dismissed", message, actor=actor, reason=reason)
