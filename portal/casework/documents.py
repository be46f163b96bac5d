"""A case's files: stored privately under their hash."""

import hashlib

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from portal.accounts.models import User
from portal.audit.actions import record
from portal.casework.models import Case, Document
from portal.files.uploads import Upload
from portal.language.phrases import Wording
from portal.registry import Findings


def store_document(
    case: Case, upload: Upload, *, actor: User, label: Wording | None = None, is_staff_only: bool = False
) -> Document:
    """Call it after the action's checks: a rollback removes the row, and would leave the file."""
    digest = hashlib.sha256(upload.content).hexdigest()
    document = case.documents.create(
        label=label or "",
        name=upload.name,
        path=default_storage.save(f"{digest[:2]}/{digest}", ContentFile(upload.content)),
        content_type=upload.content_type,
        size=len(upload.content),
        sha256=digest,
        is_staff_only=is_staff_only,
        uploaded_by=actor,
    )
    record("document.stored", document, actor=actor, case=case.reference, sha256=digest)
    return document


def read_document(document: Document) -> bytes | None:
    """None if the file is gone, or is no longer what was uploaded."""
    try:
        with default_storage.open(document.path) as file:
            content: bytes = file.read()
    except FileNotFoundError:
        return None
    return content if hashlib.sha256(content).hexdigest() == document.sha256 else None


def verify_documents() -> Findings:
    findings = Findings([f"Documents: {Document.objects.count()} hashes checked"])
    for document in Document.objects.select_related("case").iterator():
        if read_document(document) is None:
            findings.problems.append(f"Document {document.pk} of {document.case} is missing or was altered.")
    return findings
