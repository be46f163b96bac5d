"""A file of short codes is taken at once, then read and stored by a job, which reports its progress."""

import hashlib
from contextlib import suppress
from functools import partial

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _
from redis import RedisError

from membership.firms.models import Firm
from membership.queries import article_of
from membership.short_codes.actions import Register, check_writer, store
from membership.short_codes.importer import read_short_codes
from membership.short_codes.models import ShortCodeImport
from portal import valkey
from portal.accounts.models import User
from portal.audit.actions import record
from portal.files.importing import Problem, ReadOptions
from portal.files.tabular import UnreadableFile
from portal.files.uploads import Upload
from portal.jobs import run_after_commit
from portal.language.phrases import ENGLISH, compose, worded
from portal.notifications.actions import notify

JOB = "import_short_codes"
PROGRESS_SECONDS = 600
State = ShortCodeImport.State


@transaction.atomic
def upload_short_codes(firm: Firm, upload: Upload, *, actor: User) -> ShortCodeImport:
    check_writer(firm, actor)
    digest = hashlib.sha256(upload.content).hexdigest()
    batch = ShortCodeImport.objects.create(
        firm=firm, name=upload.name, sha256=digest, content=upload.content, uploaded_by=actor
    )
    record("short_codes.uploaded", batch, actor=actor, firm=firm.pk, sha256=digest)
    run_after_commit(JOB)
    return batch


def _key(batch: ShortCodeImport) -> str:
    return f"short-code-import:{batch.pk}"


def _report(batch: ShortCodeImport, done: int, total: int) -> None:
    # Not in the database, where nobody would see it before the job's one commit.
    with suppress(RedisError):
        valkey.client().set(_key(batch), f"{done} {total}", ex=PROGRESS_SECONDS)


def progress_of(batch: ShortCodeImport) -> tuple[int, int]:
    """The rows read so far, and those in the file. Both are 0 until the job has counted them."""
    found = None
    with suppress(RedisError):
        found = valkey.client().get(_key(batch))
    done, total = map(int, found.split()) if isinstance(found, bytes) else (0, 0)
    return done, total


def import_waiting() -> None:
    """Each file in one transaction, so that a job which dies leaves it waiting and whole."""
    while True:
        with transaction.atomic():
            waiting = ShortCodeImport.objects.filter(state=State.WAITING).order_by("pk")
            batch = waiting.select_for_update(skip_locked=True, no_key=True).first()
            if batch is None:
                return
            with translation.override(batch.uploaded_by.language or ENGLISH):
                _import(batch)
            batch.state, batch.content = State.REFUSED if batch.problems else State.STORED, b""
            batch.save()
            record(
                f"short_codes.{batch.state}",
                batch,
                actor=batch.uploaded_by,
                added=batch.added,
                problems=len(batch.problems),
            )
            notify(
                [batch.uploaded_by], compose("{}: {}", batch.name, worded(outcome_of, batch)), batch.get_absolute_url()
            )


def _import(batch: ShortCodeImport) -> None:
    try:
        reading = read_short_codes(bytes(batch.content), ReadOptions(), partial(_report, batch))
    except UnreadableFile as error:
        batch.problems = [str(error)]
        return
    firm, total = batch.firm, progress_of(batch)[1]
    _report(batch, total, total)
    firm.lock()
    register, rule = Register(firm, reading.rows), article_of(firm, "short_codes")
    for number, pair in zip(reading.numbers, reading.rows, strict=True):
        reading.problems += [Problem(number, "", f"{cause.rstrip('.')} ({rule})") for cause in register.conflicts(pair)]
    batch.problems, batch.notes = (
        [str(each) for each in sorted(reading.problems, key=lambda each: each.row)],
        reading.notes,
    )
    if not batch.problems:
        new = [pair for pair in reading.rows if pair.short_code not in register.in_force]
        store(firm, new, actor=batch.uploaded_by)
        batch.added, batch.unchanged = len(new), len(reading.rows) - len(new)


def outcome_of(batch: ShortCodeImport) -> str:
    if batch.state == State.REFUSED:
        return _("Nothing was stored. Problems to put right: %(count)d.") % {"count": len(batch.problems)}
    return _("Short codes added: %(added)d. Already there: %(unchanged)d.") % vars(batch)
