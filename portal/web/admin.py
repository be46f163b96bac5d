"""In the admin, records are only shown. They change through actions that call the pages' own functions."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from portal.accounts.access import signed_in_user
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.web.actions import REFUSALS, refusal_text
from portal.web.forms import ConfirmForm

MOST_COLUMNS = 8
WIDE_FIELDS = (models.TextField, models.JSONField, models.BinaryField)


class ViewOnlyAdmin(admin.ModelAdmin[Any]):
    # The administrator may see every model. These roles may see this one too.
    roles: Collection[Role] = ()
    show_full_result_count = False
    # A record's page in the portal admits other roles than this one does.
    view_on_site = False

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return signed_in_user(request).has_role(Role.ADMINISTRATOR, *self.roles)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_list_display(self, request: HttpRequest) -> Any:
        if tuple(self.list_display) != ("__str__",):
            return self.list_display
        shown = [field for field in self.opts.fields if field.name not in (self.exclude or ())]
        return [field.name for field in shown if not isinstance(field, WIDE_FIELDS)][:MOST_COLUMNS]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        """Django links to every related record. One that the viewer may not open is only named."""
        closed = {
            field.name: _as_text(field)
            for field in self.opts.fields
            if field.is_relation and not self._may_open(request, getattr(obj, field.name, None))
        }
        return [closed.get(str(name), name) for name in super().get_fields(request, obj)]

    def _may_open(self, request: HttpRequest, record: models.Model | None) -> bool:
        if record is None or not self.admin_site.is_registered(type(record)):
            # Django makes no link for these.
            return True
        other = self.admin_site.get_model_admin(type(record))
        return other.has_view_permission(request, record) and other.get_queryset(request).filter(pk=record.pk).exists()

    def get_actions(self, request: HttpRequest) -> Any:
        user = signed_in_user(request)
        actions = super().get_actions(request)
        return {name: entry for name, entry in actions.items() if entry and user.has_role(*vars(entry[0])["roles"])}


def _as_text(field: "models.Field[Any, Any]") -> Callable[[models.Model], str]:
    def text(record: models.Model) -> str:
        return str(getattr(record, field.name))

    text.__name__ = field.name
    return admin.display(text, description=field.verbose_name)


def bulk_action(
    name: str,
    label: StrOrPromise,
    roles: Collection[Role],
    perform: Callable[[Any, dict[str, Any], User], object],
    *,
    form_class: Callable[..., forms.Form] = ConfirmForm,
    describe: Callable[[Any], StrOrPromise] = str,
    version: Callable[[Any], str] = lambda row: "",
) -> Callable[[ViewOnlyAdmin, HttpRequest, QuerySet[Any]], HttpResponse | None]:
    """An admin action that shows what it will affect, asks its form, then acts on each row by itself.

    A row whose `version` has changed since it was shown is left alone.
    """

    def action(model_admin: ViewOnlyAdmin, request: HttpRequest, queryset: QuerySet[Any]) -> HttpResponse | None:
        def perform_as_shown(row: Any) -> None:
            if request.POST.get(f"version-{row.pk}", "") != version(row):
                raise ValidationError(_("It changed after you were shown it. Look at it again."))
            perform(row, form.cleaned_data, signed_in_user(request))

        form = form_class(request.POST if "confirmed" in request.POST else None)
        if form.is_valid():
            _perform_each(request, list(queryset), perform_as_shown)
            return None
        rows = [(row.pk, version(row), describe(row)) for row in queryset]
        context = {"title": label, "action": name, "form": form, "rows": rows}
        return TemplateResponse(request, "admin/confirm.html", model_admin.admin_site.each_context(request) | context)

    action.__name__ = name
    vars(action).update(short_description=label, roles=roles)
    return action


def _perform_each(request: HttpRequest, rows: Sequence[Any], perform: Callable[[Any], object]) -> None:
    done = 0
    for row in rows:
        try:
            perform(row)
            done += 1
        except (*REFUSALS, PermissionDenied) as error:
            messages.error(request, f"{row}: {refusal_text(error)}")
    if done:
        messages.success(request, _("Done for %(done)d of %(count)d.") % {"done": done, "count": len(rows)})
