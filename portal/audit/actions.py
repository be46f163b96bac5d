"""Writing the audit trail. Call these in the same transaction as the change."""

import json
from collections.abc import Iterable, Mapping

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Model

from portal import clock
from portal.accounts.models import User
from portal.audit.models import AuditEntry, Unsealed
from portal.jobs import run_after_commit
from portal.language.phrases import in_english


def record(action: str, subject: Model, *, actor: User | None, **details: object) -> None:
    """`actor` is None where the venue itself acts."""
    record_each(action, [(subject, details)], actor=actor)


@in_english()
def record_each(action: str, changes: Iterable[tuple[Model, Mapping[str, object]]], *, actor: User | None) -> None:
    """In English, whoever acts, since an entry is hashed and has one form."""
    now = clock.now()
    entries = [
        AuditEntry(
            at=now,
            actor=actor,
            action=action,
            subject_type=subject._meta.label_lower,
            subject_id=str(subject.pk),
            subject=str(subject),
            # As the database will give it back, since that is what gets checked.
            details=json.loads(json.dumps(details, cls=DjangoJSONEncoder)),
        )
        for subject, details in changes
    ]
    for entry in entries:
        entry.digest = entry.content_digest()
    Unsealed.objects.bulk_create(Unsealed(entry=entry) for entry in AuditEntry.objects.bulk_create(entries))
    run_after_commit("seal_audit")
