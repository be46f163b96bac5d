"""Evidence of insider dealing or manipulation goes to Consob at once (AIM 1214)."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.casework.documents import read_document, store_document
from portal.files.letters import as_letter
from portal.language.phrases import compose, phrase, worded
from portal.rulebook.refusal import RuleViolation
from trading.surveillance.inquiries.actions import lock_inquiry
from trading.surveillance.inquiries.models import Inquiry
from trading.surveillance.reports.models import AbuseReport
from trading.surveillance.reports.writing import blocks_of

Progress = AbuseReport.Progress


@transaction.atomic
def prepare_report(inquiry: Inquiry, *, suspicion: str, reasons: str, clients: str = "", actor: User) -> AbuseReport:
    """It takes the place of one that was not sent. After one that was, it is a further report."""
    lock_inquiry(inquiry, actor=actor)
    report = AbuseReport(inquiry=inquiry, number=inquiry.reports.count() + 1, suspicion=suspicion)
    blocks = blocks_of(report, reasons=reasons, clients=clients, actor=actor)
    if inquiry.reports.filter(status=Progress.PREPARED).exists():
        withdraw_report(inquiry, reason=phrase("Replaced by %(report)s.") % {"report": report}, actor=actor)
    pdf = as_letter(str(report), phrase("Report of suspected market abuse, for Consob"), lambda: blocks)
    report.document = store_document(
        inquiry.case, pdf, label=phrase("Report for Consob"), is_staff_only=True, actor=actor
    )
    report.save()
    summary = phrase("Report for Consob prepared: %(suspicion)s") % {"suspicion": worded(report.get_suspicion_display)}
    inquiry.case.timeline.create(actor=actor, summary=summary, body=reasons, document=report.document)
    record("abuse_report.prepared", report, actor=actor, suspicion=suspicion, sha256=report.document.sha256)
    return report


def unsent_report(inquiry: Inquiry, number: int | None = None) -> AbuseReport:
    """With a number, the very one that the person was shown."""
    report = inquiry.reports.filter(status=Progress.PREPARED).first()
    if report is None:
        raise ValidationError(_("No report is waiting to be sent. Nothing was changed."))
    if number not in (None, report.number):
        raise ValidationError(_("The report was replaced after you opened it. Read the new one first."))
    return report


@transaction.atomic
def record_sent(inquiry: Inquiry, *, number: int | None = None, channel: str, receipt: str = "", actor: User) -> None:
    lock_inquiry(inquiry, actor=actor)
    report = unsent_report(inquiry, number)
    if read_document(report.document) is None:
        reason = _("The report's file is missing or damaged. Prepare it again.")
        raise RuleViolation(inquiry.rules.articles["abuse_report"], reason)
    report.status, report.sent_at, report.sent_by = Progress.SENT, clock.now(), actor
    report.channel, report.receipt = channel, receipt
    report.save()
    summary = phrase("%(report)s sent to Consob") % {"report": report}
    inquiry.case.timeline.create(actor=actor, summary=summary, body=compose("{}\n{}", channel, receipt))
    record("abuse_report.sent", report, actor=actor, channel=channel, receipt=receipt, sha256=report.document.sha256)


@transaction.atomic
def withdraw_report(inquiry: Inquiry, *, number: int | None = None, reason: str, actor: User) -> None:
    lock_inquiry(inquiry, actor=actor)
    report = unsent_report(inquiry, number)
    report.status = Progress.WITHDRAWN
    report.save()
    inquiry.case.timeline.create(actor=actor, summary=phrase("%(report)s withdrawn") % {"report": report}, body=reason)
    record("abuse_report.withdrawn", report, actor=actor, reason=reason)
