"""The hash chain over the audit trail: one background writer extends it, and `verify` walks it."""

import hashlib

from django.db import transaction

from portal.audit.models import AuditEntry, ChainHead, Seal, Unsealed
from portal.registry import Findings

BATCH = 2000


def _link(previous: str, entry_id: int, digest: str) -> str:
    return hashlib.sha256(f"{previous}:{entry_id}:{digest}".encode()).hexdigest()


def seal_audit() -> None:
    while _seal_batch():
        pass


@transaction.atomic
def _seal_batch() -> bool:
    head = ChainHead.objects.select_for_update().get_or_create(pk=1)[0]
    waiting = dict(Unsealed.objects.order_by("entry").values_list("entry", "entry__digest")[:BATCH])
    if not waiting:
        return False
    seals = []
    for entry_id, digest in waiting.items():
        head.position += 1
        head.link = _link(head.link, entry_id, digest)
        seals.append(Seal(position=head.position, entry_id=entry_id, link=head.link))
    Seal.objects.bulk_create(seals)
    Unsealed.objects.filter(entry__in=waiting).delete()
    head.save()
    return True


def verify_audit() -> Findings:
    findings = Findings()
    for entry in AuditEntry.objects.order_by("id").iterator(BATCH):
        if entry.content_digest() != entry.digest:
            findings.problems.append(f"Audit entry {entry.pk} was altered.")
    for stray in AuditEntry.objects.filter(seal=None, unsealed=None).values_list("pk", flat=True):
        findings.problems.append(f"Audit entry {stray} is outside the chain.")
    for lost in Unsealed.objects.exclude(entry__in=AuditEntry.objects.all()).values_list("pk", flat=True):
        findings.problems.append(f"Audit entry {lost} was removed.")
    position, link = 0, ""
    for seal in Seal.objects.select_related("entry").order_by("position").iterator(BATCH):
        if seal.position != position + 1 or seal.link != _link(link, seal.entry_id, seal.entry.digest):
            findings.problems.append(f"The audit chain breaks at position {seal.position}, entry {seal.entry_id}.")
        position, link = seal.position, seal.link
    head = ChainHead.objects.first() or ChainHead()
    if (head.position, head.link) != (position, link):
        findings.problems.append(f"The audit chain ends at position {position}, and its head is at {head.position}.")
    waiting = Unsealed.objects.count()
    findings.checked.append(f"Audit: {position} entries sealed, {waiting} waiting; head {link or 'none'}")
    return findings
