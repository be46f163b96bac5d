import pytest
from django.db import IntegrityError, connection, transaction

from portal.audit.chain import seal_audit, verify_audit
from portal.audit.models import AuditEntry, Seal, Unsealed
from tests.concurrency import at_once, tamper
from tests.factories import make_application

LAST = "(SELECT max(id) FROM audit_auditentry)"


@pytest.fixture
def trail(venue):
    make_application("review")
    assert verify_audit().problems == []


def test_sealing_takes_every_entry_once(committed_venue):
    make_application("review")
    assert at_once(seal_audit, seal_audit) == [None, None]
    assert (Seal.objects.count(), Unsealed.objects.count()) == (AuditEntry.objects.count(), 0)
    assert verify_audit().problems == []


@pytest.mark.parametrize("is_sealed", [False, True])
@pytest.mark.parametrize(
    "sql",
    [
        f"UPDATE audit_auditentry SET action = 'other' WHERE id = {LAST}",
        f"UPDATE audit_auditentry SET details = '{{}}' WHERE id = {LAST}",
        f"UPDATE audit_auditentry SET actor_id = NULL WHERE id = {LAST}",
        f"UPDATE audit_auditentry SET at = now() WHERE id = {LAST}",
        f"DELETE FROM audit_auditentry WHERE id = {LAST}",
    ],
)
def test_verify_finds_an_alteration(committed_venue, sql, is_sealed):
    make_application("review")
    if is_sealed:
        seal_audit()
    tamper(sql)
    assert verify_audit().problems


def test_an_entry_rewritten_with_its_own_hash_breaks_the_chain(trail):
    seal_audit()
    entry = AuditEntry.objects.last()
    entry.action = "other"
    tamper(f"UPDATE audit_auditentry SET action = 'other', digest = '{entry.content_digest()}' WHERE id = {entry.pk}")
    assert verify_audit().problems == [f"The audit chain breaks at position 1, entry {entry.pk}."]


@pytest.mark.parametrize("table", ["audit_auditentry", "audit_seal", "notices_notice"])
def test_the_database_refuses_to_remove_rows(venue, table):
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")
