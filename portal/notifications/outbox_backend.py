"""Where mail goes when no mail server is set: one .eml file each, in the data directory."""

import secrets
from collections.abc import Sequence
from email import message_from_bytes, policy
from email.message import EmailMessage as StoredMessage

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone

from portal.runtime.data_dir import write_private


class EmailBackend(BaseEmailBackend):
    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        settings.MAIL_OUTBOX.mkdir(mode=0o700, parents=True, exist_ok=True)
        for message in email_messages:
            name = f"{timezone.now():%Y%m%dT%H%M%S.%f}-{secrets.token_hex(4)}.eml"
            write_private(settings.MAIL_OUTBOX / name, message.message().as_bytes().decode())
        return len(email_messages)


def latest_mail(count: int) -> list[StoredMessage]:
    paths = sorted(settings.MAIL_OUTBOX.glob("*.eml"), reverse=True)[:count]
    return [message_from_bytes(path.read_bytes(), policy=policy.default) for path in paths]
