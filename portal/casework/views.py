import io
from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import F, QuerySet
from django.http import FileResponse, Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.views import View
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SIGNED_IN, STAFF, SignedInMixin, require_role
from portal.accounts.models import User
from portal.casework import actions, queries
from portal.casework.documents import read_document
from portal.casework.forms import MessageForm, NoteForm, OwnerForm
from portal.casework.models import Case
from portal.casework.steps import CaseActionView, CaseMixin, StepView
from portal.casework.workflows import Transition, kind_choices
from portal.notifications.actions import mark_read
from portal.tables.columns import BadgeColumn, DayColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.errors import ServiceUnavailable


class CaseTable(Table):
    reference = tables.Column(_("Reference"), linkify=True, attrs={"td": {"class": "nowrap"}})
    title = tables.Column(_("Title"))
    kind = tables.Column(_("Kind"))
    status = BadgeColumn(_("Status"), order_by="state")
    owner = tables.Column(_("Owner"), order_by="owner__name")
    deadline = DayColumn(verbose_name=_("Deadline"))


class CaseFilters(Filters):
    search_fields = ["reference", "title"]
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=kind_choices)
    progress = django_filters.ChoiceFilter(
        label=_("Progress"), choices=[("open", _("Open")), ("closed", _("Closed"))], method="by_progress"
    )

    owner = django_filters.ChoiceFilter(
        label=_("Owner"), choices=[("none", _("Nobody")), ("me", _("Me"))], method="by_owner"
    )

    def by_owner(self, queryset: QuerySet[Case], name: str, value: str) -> QuerySet[Case]:
        return queryset.filter(owner=self.request.user if value == "me" else None)

    def by_progress(self, queryset: QuerySet[Case], name: str, value: str) -> QuerySet[Case]:
        return queryset.filter(closed_at__isnull=value == "open")


class CasesView(SignedInMixin, ListView):
    access = SIGNED_IN
    title = _("Cases")
    empty_text = _("Applications and other proceedings that you may see appear here.")
    table_class = CaseTable
    filters_class = CaseFilters

    def get_queryset(self) -> QuerySet[Case]:
        cases = queries.cases_for(self.actor).select_related("owner")
        return cases.order_by(F("closed_at").desc(nulls_first=True), F("deadline").asc(nulls_last=True))


class CaseView(CaseActionView):
    """The case, and the form that adds a message to it."""

    access = SIGNED_IN
    template_name = "casework/case.html"
    done_message = _("Added to the timeline.")

    def get_form(self, form_class: Any = None) -> MessageForm:
        offers_notes = self.actor.is_staff and self.case.parties.exists()
        return MessageForm(offers_notes=offers_notes, **self.get_form_kwargs())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        case, viewer = self.case, self.actor
        mark_read(actor=viewer, url=case.get_absolute_url())
        return (
            super().get_context_data(**kwargs)
            | case.workflow.context(case, viewer)
            | {
                "case": case,
                "steps": queries.steps_for(case, viewer),
                "timeline": queries.timeline_for(case, viewer),
                "documents": queries.documents_for(case, viewer),
            }
        )

    def perform(self, data: dict[str, Any]) -> None:
        actions.post_message(self.case, **data, actor=self.actor)


def plain_step(case: Case, name: str, actor: User) -> Transition:
    """A step that needs nothing but a note, if this person's roles allow it."""
    step = case.workflow.transitions.get(name)
    if step is None or step.url_name:
        raise Http404
    require_role(actor, *step.roles)
    return step


class PlainStepView(StepView):
    access = SIGNED_IN

    def setup(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        super().setup(request, *args, **kwargs)
        self.step = kwargs["step"]

    @cached_property
    def transition(self) -> Transition:
        return plain_step(self.case, self.step, self.actor)

    def check(self) -> None:
        actions.check_step(self.case, self.transition, self.actor)

    def get_form(self, form_class: Any = None) -> NoteForm:
        form = NoteForm(**self.get_form_kwargs())
        form.fields["note"].required = self.transition.needs_note
        self.submit_label, self.done_message = self.transition.label, self.transition.done
        return form

    def get_explanation(self) -> list[StrOrPromise]:
        return [self.transition.explanation] if self.transition.explanation else []

    def perform(self, data: dict[str, Any]) -> None:
        actions.take_step(self.case, self.step, note=data["note"], actor=self.actor)


class AssignView(CaseActionView):
    access = STAFF
    title = _("Choose the owner")
    done_message = _("The owner is set.")

    def get_form(self, form_class: Any = None) -> OwnerForm:
        return OwnerForm(case=self.case, **self.get_form_kwargs())

    def perform(self, data: dict[str, Any]) -> None:
        actions.assign_owner(self.case, **data, actor=self.actor)


class DocumentView(CaseMixin, View):
    access = SIGNED_IN

    def get(self, request: HttpRequest, reference: str, pk: int) -> FileResponse:
        document = get_object_or_404(queries.documents_for(self.case, self.actor), pk=pk)
        content = read_document(document)
        if content is None:
            raise ServiceUnavailable(_("The stored file is missing or damaged. Tell the venue's administrator."))
        return FileResponse(
            io.BytesIO(content), as_attachment=True, filename=document.name, content_type=document.content_type
        )
