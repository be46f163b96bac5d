"""Routes that exist only in the demo."""

from typing import Any

from django.conf import settings
from django.contrib.auth import login, logout
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views import View
from django.views.generic import TemplateView

from portal.accounts.access import PUBLIC
from portal.demo.cast import offered_accounts
from portal.notifications.outbox_backend import latest_mail

MOST_MAIL_SHOWN = 50


class SignInView(View):
    access = PUBLIC

    def post(self, request: HttpRequest, key: str) -> HttpResponse:
        user = offered_accounts().get(key)
        if user is None:
            raise Http404
        logout(request)
        login(request, user, settings.AUTHENTICATION_BACKENDS[0])
        return redirect("home")


class MailView(TemplateView):
    """Public, because signing up needs the link in a message."""

    access = PUBLIC
    template_name = "demo/mail.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        mail = latest_mail(MOST_MAIL_SHOWN)
        return {"mail": [{"to": m["To"], "subject": m["Subject"], "body": m.get_content()} for m in mail]}
