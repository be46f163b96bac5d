import logging
import textwrap
from datetime import timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.utils import timezone

from portal.notifications.models import QueuedMail

logger = logging.getLogger(__name__)
LONGEST_PAUSE_MINUTES = 240
LONGEST_SUBJECT = 100


def send_queued_mail() -> None:
    """Stops at a failure, so that a mail server that is down holds a worker for one timeout only."""
    while _send_next():
        pass


@transaction.atomic
def _send_next() -> bool:
    due = QueuedMail.objects.filter(next_attempt_at__lte=timezone.now()).order_by("attempts", "pk")
    mail = due.select_for_update(skip_locked=True).first()
    if mail is None:
        return False
    subject = textwrap.shorten(mail.subject or mail.text, LONGEST_SUBJECT, placeholder="…", break_on_hyphens=False)
    body = f"{mail.text}\n\n{settings.BASE_URL}{mail.url}\n" if mail.url else mail.text
    try:
        send_mail(settings.ACCOUNT_EMAIL_SUBJECT_PREFIX + subject, body, None, [mail.to])
    except (OSError, ValueError) as error:
        logger.error("Email %s could not be sent, and stays queued: %r", mail.pk, error)
        mail.next_attempt_at = timezone.now() + timedelta(minutes=min(mail.attempts**2, LONGEST_PAUSE_MINUTES))
        mail.attempts += 1
        mail.save()
        return False
    mail.delete()
    return True
