from functools import cached_property
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from membership.firms.views import FIRM_PAGES, FirmMixin
from membership.queries import FIRM_MANAGERS, FIRM_VIEWERS, open_applications
from membership.records import actions
from membership.records.forms import EndForm
from membership.records.kinds import KINDS, Kind
from membership.records.models import Record
from membership.records.queries import shown
from portal import clock
from portal.web.actions import ActionView
from portal.web.facts import label_of
from portal.web.forms import drop_fields


class KindMixin(FirmMixin):
    access = FIRM_PAGES

    @cached_property
    def kind(self) -> Kind[Any]:
        kind = KINDS.get(self.kwargs["kind"])
        if kind is None or not self.firm:
            raise Http404
        if not self.actor.has_role(*kind.readers):
            raise PermissionDenied
        return kind


class RecordsView(KindMixin, TemplateView):
    """Those that stand, then their history."""

    template_name = "membership/records.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        kind, firm = self.kind, self.firm
        records = kind.of(firm).select_related("recorded_by", "case").order_by("-pk")
        standing = set(records.standing(clock.today()).values_list("pk", flat=True))
        rows = [shown(kind, record, self.actor) for record in records]
        return {
            "firm": firm,
            "kind": kind,
            "headers": [label_of(kind.model, name) for name in kind.columns],
            "current": [row for row in reversed(rows) if row.record.pk in standing],
            "past": [row for row in rows if row.record.pk not in standing],
            "may_see_cases": self.actor.has_role(*FIRM_MANAGERS, *FIRM_VIEWERS),
            "buttons": kind.buttons(firm, self.actor),
            "may_write": self.actor.has_role(*kind.writers) and actions.is_open_to_changes(kind, firm),
            "application": next(filter(kind.is_open_in, open_applications(firm)), None),
        }


class RecordActionView(KindMixin, ActionView):
    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        if not self.actor.has_role(*self.kind.writers):
            raise PermissionDenied
        return super().dispatch(request, *args, **kwargs)

    @cached_property
    def record(self) -> Record:
        record: Record = get_object_or_404(self.kind.of(self.firm), pk=self.kwargs["id"])
        if self.kind.withheld(record, self.actor):
            raise PermissionDenied
        return record

    def get_caption(self) -> StrOrPromise:
        return f"{self.firm} · {self.kind.title}"

    def get_success_url(self) -> str:
        return reverse("records", args=[self.firm.pk, self.kind.slug])


class AddView(RecordActionView):
    def previous(self) -> Record | None:
        return None

    def get_title(self) -> StrOrPromise:
        return self.kind.add_label

    def get_explanation(self) -> list[StrOrPromise]:
        return [self.kind.introduction]

    def get_form(self, form_class: Any = None) -> Any:
        options: dict[str, Any] = {"firm": self.firm, "previous": self.previous(), "fixed": self.kind.fixed}
        self.form = self.kind.form_class(**self.get_form_kwargs() | options)
        return self.form

    def perform(self, data: dict[str, Any]) -> None:
        case = actions.add_records(self.form.records(), actor=self.actor)[0].case
        if case is None:
            self.done_message = _("It is recorded.")
        else:
            self.done_message = _("It is filed as %(case)s. %(next)s") % {"case": case, "next": case.stage.next_step}


class ChangeView(AddView):
    def previous(self) -> Record:
        if not self.kind.can_change:
            raise Http404
        return self.record

    def get_title(self) -> StrOrPromise:
        return _("Change: %(record)s") % {"record": self.record}


class EndView(RecordActionView):
    """One whose day has not come is called off, and so takes no date."""

    is_destructive = True

    def get_title(self) -> StrOrPromise:
        return (_("Call off: %(record)s") if self.record.is_to_come else _("End: %(record)s")) % {"record": self.record}

    def get_explanation(self) -> list[StrOrPromise]:
        if self.record.is_to_come:
            return [_("It will not take effect. Whatever it was to replace stays in force.")]
        effect = _("Orders that depend on it are cancelled on that day, and new ones are refused.")
        kept = _("Any later change to it ends too. It stays in the firm's history.")
        return [kept, *([effect] if self.kind.ending_cancels_orders else [])]

    def get_form(self, form_class: Any = None) -> EndForm:
        form, is_to_come = EndForm(**self.get_form_kwargs()), self.record.is_to_come
        form.fields["reason"].required = self.kind.needs_end_reason
        drop_fields(form, *(["until"] if is_to_come else []))
        self.submit_label = _("Call it off") if is_to_come else _("End it")
        self.done_message = _("It is called off.") if is_to_come else _("Its end is recorded.")
        return form

    def perform(self, data: dict[str, Any]) -> None:
        actions.end_record(self.record, until=data.get("until", clock.today()), reason=data["reason"], actor=self.actor)
