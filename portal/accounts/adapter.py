import logging
from types import SimpleNamespace
from typing import Any
from urllib.parse import urlsplit

from allauth.account.adapter import DefaultAccountAdapter
from django.conf import settings
from django.contrib import messages
from django.utils.translation import gettext as _

logger = logging.getLogger(__name__)


class AccountAdapter(DefaultAccountAdapter):
    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        site = SimpleNamespace(name="Mezzanotte", domain=urlsplit(settings.BASE_URL).netloc)
        try:
            super().send_mail(template_prefix, email, context | {"current_site": site})
        except OSError as error:
            logger.error("Mail could not be sent: %r", error)
            advice = _("The venue could not send the email. Try again in a few minutes: signing in sends a new one.")
            messages.error(self.request, advice)
