from collections.abc import Collection
from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Case, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SignedInMixin
from portal.accounts.models import User
from portal.notifications.actions import mark_read
from portal.rulebook.markets import market_choices
from portal.tables.columns import BadgeColumn, MomentColumn
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.web.actions import ActionView, refusal_text
from portal.web.forms import ReasonForm, TextField
from trading.surveillance.access import SURVEILLANCE, WATCHERS
from trading.surveillance.alerts import actions, evidence, queries, wording
from trading.surveillance.alerts.models import Alert
from trading.surveillance.detectors.job import entries_unread
from trading.surveillance.thresholds.models import Detector


class AlertTable(Table):
    id = tables.Column(_("Alert"), linkify=True, attrs={"td": {"class": "nowrap"}})
    at = MomentColumn(verbose_name=_("Moment"))
    detector = tables.Column(_("Detector"))
    symbol = tables.Column(_("Instrument"), accessor="instrument__symbol")
    firms = tables.ManyToManyColumn(verbose_name=_("Firms"))
    figures = tables.Column(_("What was seen"), orderable=False)
    status = BadgeColumn(_("Status"))
    owner = tables.Column(_("Owner"), order_by="owner__name")

    def render_id(self, record: Alert) -> str:
        return str(record)

    def render_figures(self, record: Alert) -> str:
        return wording.summary_of(record)

    def value_firms(self, record: Alert) -> str:
        return ", ".join(map(str, record.firms.all()))


class AlertFilters(Filters):
    search_fields = ["instrument__symbol", "instrument__isin", "instrument__name", "firms__name"]
    detector = django_filters.ChoiceFilter(label=_("Detector"), choices=Detector.choices)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Alert.Status.choices)
    market = django_filters.ChoiceFilter(label=_("Market"), choices=market_choices)
    owner = django_filters.ChoiceFilter(label=_("Owner"), choices=[("me", _("Me"))], method="by_owner")
    day = DayFilter(label=_("Day"))

    def search(self, queryset: QuerySet[Alert], name: str, words: str) -> QuerySet[Alert]:
        return queryset.filter(pk__in=super().search(Alert.objects.all(), name, words))

    def by_owner(self, queryset: QuerySet[Alert], name: str, value: str) -> QuerySet[Alert]:
        return queryset.filter(owner=self.request.user)


class AlertsView(SignedInMixin, ListView):
    access = SURVEILLANCE
    template_name = "surveillance/alerts.html"
    title = _("Alerts")
    empty_text = _("The detectors read the journal each minute, and what they find appears here.")
    table_class = AlertTable
    filters_class = AlertFilters
    refresh_seconds = 30

    def get_queryset(self) -> QuerySet[Alert]:
        open_first = Case(When(status__in=Alert.OPEN, then=0), default=1)
        return queries.alerts_for(self.actor).defer("lines").order_by(open_first, "-at")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [
            (_("Thresholds"), reverse("thresholds")),
            (_("Issuers' announcements"), reverse("issuer_announcements")),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"unread": entries_unread}


class AlertMixin(SignedInMixin):
    access = SURVEILLANCE
    kwargs: dict[str, Any]

    @cached_property
    def alert(self) -> Alert:
        return get_object_or_404(queries.alerts_for(self.actor), pk=self.kwargs["pk"])


class AlertView(AlertMixin, TemplateView):
    template_name = "surveillance/alert.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        alert = self.alert
        mark_read(actor=self.actor, url=alert.get_absolute_url())
        return {
            "alert": alert,
            "summary": wording.summary_of(alert),
            "description": wording.DESCRIPTIONS[alert.detector],
            "figures": wording.figures_of(alert),
            "thresholds": wording.thresholds_of(alert),
            "rows": evidence.rows_of(alert),
            "book_url": evidence.book_url(alert),
            "steps": alert.steps.select_related("actor"),
            "related": queries.related_to(alert, self.actor),
            "news": queries.news_around(alert),
        }


class AlertActionView(AlertMixin, ActionView):
    # Where the form is of use. Elsewhere its page leads back to the alert, and says why.
    statuses: Collection[str] = Alert.OPEN

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            actions.check_status(self.alert, self.statuses)
        except ValidationError as error:
            messages.error(request, refusal_text(error))
            return redirect(self.alert)
        return super().get(request, *args, **kwargs)

    def get_caption(self) -> StrOrPromise:
        return f"{self.alert} · {self.alert.get_detector_display()} · {self.alert.instrument.symbol}"

    def get_success_url(self) -> str:
        return str(self.success_url or self.alert.get_absolute_url())


class AssignForm(forms.Form):
    owner = forms.ModelChoiceField(User.objects.with_role(WATCHERS), label=_("Owner"), empty_label=None)
    note = TextField(label=_("Note"), required=False)


class AssignAlertView(AlertActionView):
    form_class = AssignForm
    title, submit_label = _("Assign the alert"), _("Assign")
    done_message = _("The alert is assigned.")

    def get_initial(self) -> dict[str, Any]:
        return {"owner": self.actor.pk}

    def perform(self, data: dict[str, Any]) -> None:
        actions.assign_alert(self.alert, **data, actor=self.actor)


class CloseForm(forms.Form):
    outcome = forms.ChoiceField(label=_("Conclusion"), choices=Alert.Outcome.choices, widget=forms.RadioSelect)
    reason = TextField(label=_("Reason"))


class CloseAlertView(AlertActionView):
    form_class = CloseForm
    title = submit_label = _("Close the alert")
    done_message = _("The alert is closed.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("It comes back to its owner if what the detector counts goes on to double.")]

    def perform(self, data: dict[str, Any]) -> None:
        actions.close_alert(self.alert, **data, actor=self.actor)


class ReopenAlertView(AlertActionView):
    form_class = ReasonForm
    statuses = (Alert.Status.CLOSED,)
    title = submit_label = _("Reopen the alert")
    done_message = _("The alert is open again, and yours.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.reopen_alert(self.alert, **data, actor=self.actor)
