import logging
from types import SimpleNamespace
from typing import Any
from urllib.parse import urlsplit

from allauth.account.adapter import DefaultAccountAdapter
from django.conf import settings
from django.utils import translation

from portal.accounts.models import User
from portal.language.phrases import verbatim
from portal.notifications.actions import send_mail_to

logger = logging.getLogger(__name__)


class AccountAdapter(DefaultAccountAdapter):
    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        """At once, since its reader is waiting for it. What the server does not take joins the queue."""
        site = SimpleNamespace(name="Mezzanotte", domain=urlsplit(settings.BASE_URL).netloc)
        context = {"request": self.request, "email": email} | context | {"current_site": site}
        # Someone with no account reads it in the language that they asked for it in.
        with translation.override(User.objects.language_at(email) or translation.get_language()):
            message = self.render_mail(template_prefix, email, context)
        try:
            message.send()
        except OSError as error:
            logger.error("Email could not be sent, and is queued: %r", error)
            subject = message.subject.removeprefix(settings.ACCOUNT_EMAIL_SUBJECT_PREFIX)
            send_mail_to(email, subject=verbatim(subject), text=verbatim(message.body))
