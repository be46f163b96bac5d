"""Filling in the documentation, and sending it."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from membership.admission import letters
from membership.admission.models import Application, SectionAnswer
from membership.admission.sections import FORMS, sections_of
from membership.admission.workflow import FILERS, FILING
from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.casework.actions import lock_case, take_step
from portal.casework.documents import store_document
from portal.files.uploads import Upload
from portal.language.phrases import phrase, worded
from portal.rulebook.calendars import local_date
from portal.rulebook.refusal import RuleViolation
from portal.rulebook.time_limits import add_months
from portal.web.facts import in_words


class Overtaken(ValidationError):
    """A colleague saved the section first."""

    def __init__(self, answer: SectionAnswer) -> None:
        text = _("%(name)s saved this section on %(at)s, after you opened it. Save again to replace their answers.")
        super().__init__(text % {"name": answer.saved_by, "at": in_words(answer.saved_at)})
        self.version = answer.version


def _lock(application: Application, actor: User) -> None:
    lock_case(application.case, actor=actor, roles=FILERS, states=FILING)
    application.firm.lock()
    application.refresh_from_db(fields=["editable_sections", "checked", "completed_on"])


@transaction.atomic
def save_section(
    application: Application,
    name: str,
    typed: dict[str, Any],
    *,
    version: int | None = None,
    upload: Upload | None = None,
    actor: User,
) -> None:
    """The answers may be unfinished. `version` is that of the section when its author opened it."""
    _lock(application, actor)
    section = sections_of(application).get(name)
    if section is None or not section.is_editable or name not in FORMS:
        raise ValidationError(_("This section is not open to changes now. Nothing was changed."))
    answer = section.answer or SectionAnswer(application=application, section=name)
    if version is not None and answer.pk and answer.version != version:
        raise Overtaken(answer)
    if upload:
        copy = store_document(application.case, upload, label=worded(lambda: section.title), actor=actor)
        answer.attachments = [*answer.attachments, f"{copy.name} (SHA-256 {copy.sha256})"]
    answer.typed, answer.version, answer.saved_by, answer.saved_at = typed, answer.version + 1, actor, clock.now()
    answer.save()
    record("membership.section_saved", answer, actor=actor, answers=typed)


def sending_step(application: Application) -> str:
    return "describe_systems" if application.case.state == "systems" else "complete"


@transaction.atomic
def send_documentation(
    application: Application, *, scan: Upload | None = None, received_on: date | None = None, actor: User
) -> None:
    """The first time, this starts the time to decide. Staff send it for a firm with the scan of its papers."""
    _lock(application, actor)
    case, today = application.case, clock.today()
    if actor.is_staff and scan is None:
        raise RuleViolation(application.article("paper_filing"), _("Attach the documentation that the firm sent."))
    day = received_on if actor.is_staff and received_on else today
    # A request on paper may itself have arrived before it was entered.
    earliest = add_months(local_date(case.opened_at), -3 if application.is_on_paper else 0)
    if not earliest <= day <= today:
        raise ValidationError({"received_on": _("Give a day from %(day)s to today.") % {"day": in_words(earliest)}})
    application.completed_on = application.completed_on or day
    application.save(update_fields=["completed_on"])
    paper = phrase("Received on paper on %(day)s (%(rule)s).") % {
        "day": day,
        "rule": application.article("paper_filing"),
    }
    take_step(case, sending_step(application), actor=actor, note=paper if actor.is_staff else "")
    sections = sections_of(application)
    application.filings.create(
        sections=worded(lambda: [(name, each.facts) for name, each in sections.items()]), sent_by=actor
    )
    letters.store_receipt(application, sections.values(), actor)
    if scan:
        store_document(case, scan, label=phrase("Documentation on paper"), actor=actor)
