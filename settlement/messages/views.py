import io
from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views import View
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SignedInMixin
from portal.files.uploads import too_large
from portal.tables.columns import BadgeColumn, MomentColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.facts import facts_of
from portal.web.forms import ReasonForm
from settlement.access import SUPERVISION, WITH_AGENTS
from settlement.messages import receiving
from settlement.messages.models import CANCELLATION, CONFIRMATION, INSTRUCTION, STATUS, Message
from settlement.messages.queries import messages_for

SHOWN_BYTES = 20_000


class MessageTable(Table):
    name = tables.Column(_("File"), linkify=True)
    at = MomentColumn(verbose_name=_("At"))
    kind = tables.Column(_("Kind"))
    status = BadgeColumn(_("Status"))
    fault = tables.Column(_("Fault"))
    summary = tables.Column(_("Summary"), attrs={"td": {"class": "wrap"}})


class MessageFilters(Filters):
    search_fields = ["name", "reference"]
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Message.Status.choices)
    kind = django_filters.ChoiceFilter(
        label=_("Kind"), choices=[(each, each) for each in (INSTRUCTION, CANCELLATION, STATUS, CONFIRMATION)]
    )


class MessagesView(SignedInMixin, ListView):
    access = SUPERVISION
    template_name = "settlement/list.html"
    title = _("Depository messages")
    introduction = _(
        "Instructions and cancellations go out through the exchange folder. Statuses and confirmations come in."
    )
    empty_text = _("The first instructions leave when a market closes.")
    table_class = MessageTable
    filters_class = MessageFilters

    def get_queryset(self) -> QuerySet[Message]:
        return messages_for(self.actor).defer("content")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Upload messages"), reverse("messages_upload"))]


class MessageMixin(SignedInMixin):
    kwargs: dict[str, Any]

    @cached_property
    def message(self) -> Message:
        return get_object_or_404(messages_for(self.actor), pk=self.kwargs["pk"])


class MessageView(MessageMixin, TemplateView):
    access = WITH_AGENTS
    template_name = "settlement/message.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        message = self.message
        text = bytes(message.content)[:SHOWN_BYTES].decode(errors="replace").replace("><", ">\n<")
        return {
            "title": message.name,
            "message": message,
            "facts": facts_of(message, "at", "kind", "reference", "qty", "fault", "summary"),
            "text": text,
        }


class MessageFileView(MessageMixin, View):
    access = WITH_AGENTS

    def get(self, request: HttpRequest, pk: int) -> FileResponse:
        file = io.BytesIO(self.message.content)
        return FileResponse(file, as_attachment=True, filename=f"message-{pk}.xml", content_type="application/xml")


class UploadForm(forms.Form):
    file = forms.FileField(label=_("Messages"), max_length=200, help_text=_("One XML file, or a ZIP archive of them."))


class UploadView(ActionView):
    access = SUPERVISION
    form_class = UploadForm
    title = _("Upload messages from the depository")
    submit_label = _("Upload")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("Each sese.024 or sese.025 is applied by itself. One that cannot be is set aside, with its reason.")]

    def get_success_url(self) -> str:
        return reverse("depository_messages")

    def perform(self, data: dict[str, Any]) -> None:
        if data["file"].size > settings.MAX_UPLOAD_BYTES:
            raise ValidationError({"file": too_large()})
        found = receiving.upload_messages(data["file"].name, data["file"].read(), actor=self.actor)
        aside = sum(each.status == Message.Status.SET_ASIDE for each in found)
        self.done_message = _("Applied: %(applied)d. Set aside: %(aside)d.") % {
            "applied": len(found) - aside,
            "aside": aside,
        }
        names = ("id", "name", "status", "fault", "summary")
        self.made = {"messages": [{name: getattr(each, name) for name in names} for each in found]}


class MessageActionView(MessageMixin, ActionView):
    access = SUPERVISION

    def get_caption(self) -> StrOrPromise:
        return self.message.name

    def get_explanation(self) -> list[StrOrPromise]:
        return [self.message.summary]

    def get_success_url(self) -> str:
        return self.message.get_absolute_url()


class RetryForm(forms.Form):
    may_repeat = forms.BooleanField(
        label=_("The depository has said that it is a new message, although it reads as an earlier one"), required=False
    )


class RetryView(MessageActionView):
    form_class = RetryForm
    title = submit_label = _("Try it again")
    done_message = _("It is applied.")

    def perform(self, data: dict[str, Any]) -> None:
        receiving.try_again(self.message, **data, actor=self.actor)


class DismissView(MessageActionView):
    form_class = ReasonForm
    title = submit_label = _("Dismiss it")
    done_message = _("It is kept, and no longer waits for you.")

    def perform(self, data: dict[str, Any]) -> None:
        receiving.dismiss(self.message, **data, actor=self.actor)
