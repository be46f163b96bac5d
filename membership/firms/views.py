from datetime import date
from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from membership.firms.models import Firm, Membership
from membership.people.models import FirmDetails
from membership.queries import (
    FIRM_MANAGERS,
    FIRM_VIEWERS,
    SUPERVISORS,
    firms_for,
    member_markets,
    memberships_on,
    status_of,
)
from membership.records.kinds import KINDS
from membership.records.queries import shown
from membership.short_codes.models import ShortCode
from portal import clock
from portal.accounts.access import PUBLIC, SignedInMixin, only
from portal.accounts.roles import FIRM_ROLES, Role
from portal.casework.queries import cases_for
from portal.rulebook.markets import market_choices
from portal.tables.columns import DayColumn, badge
from portal.tables.views import Filters, ListView, Table
from portal.web.forms import DateField

FIRM_PAGES = only(*FIRM_VIEWERS, *FIRM_ROLES)
MOST_SUMMARISED = 12
RECENT_CASES = 12


class FirmMixin(SignedInMixin):
    kwargs: dict[str, Any]

    @cached_property
    def firm(self) -> Firm:
        return get_object_or_404(firms_for(self.actor), pk=self.kwargs.get("pk", self.actor.organisation_id))


class PublicMemberTable(Table):
    firm = tables.Column(_("Firm"), order_by="firm__name")
    lei = tables.Column(_("LEI"), accessor="firm__lei")
    market = tables.Column(_("Market"))
    admitted_on = DayColumn(verbose_name=_("Admitted"))
    starts_on = DayColumn(verbose_name=_("Trades from"))


class MemberTable(PublicMemberTable):
    firm = tables.Column(_("Firm"), order_by="firm__name", linkify=True)
    suspended_under = tables.Column(_("Status"), empty_values=())

    def render_suspended_under(self, record: Membership) -> str:
        return badge(*status_of(record, clock.today()))

    def value_suspended_under(self, record: Membership) -> str:
        return status_of(record, clock.today())[0]


class MemberFilters(Filters):
    search_fields = ["firm__name", "firm__lei"]
    market = django_filters.ChoiceFilter(label=_("Market"), choices=market_choices)


class MembersView(ListView):
    """Public. Staff also see each firm's status, and reach its page."""

    access = PUBLIC
    title = _("Members")
    empty_text = _("A firm appears here once its Request for Services is approved.")
    table_class = PublicMemberTable
    filters_class = MemberFilters

    def get_queryset(self) -> QuerySet[Membership]:
        if only(*FIRM_VIEWERS).admits(self.request.user):
            self.table_class = MemberTable
        return memberships_on(clock.today()).select_related("firm")


class FirmTable(Table):
    name = tables.Column(_("Firm"), linkify=True)
    lei = tables.Column(_("LEI"))
    memberships = tables.ManyToManyColumn(
        verbose_name=_("Member of"),
        filter=lambda rows: [each for each in rows.all() if each.ends_on is None or each.ends_on > clock.today()],
        transform=lambda each: each.rules.name,
    )


class FirmFilters(Filters):
    search_fields = ["name", "lei"]


class FirmsView(ListView):
    access = only(*FIRM_VIEWERS)
    title = _("Firms")
    introduction = _("Members, applicants and former members.")
    empty_text = _("A firm appears here once it has drafted a Request for Services.")
    table_class = FirmTable
    filters_class = FirmFilters

    def get_queryset(self) -> QuerySet[Firm]:
        return Firm.objects.prefetch_related("memberships").order_by("name")


class DayForm(forms.Form):
    day = DateField(label=_("As it stood on"), required=False)


class FirmView(FirmMixin, TemplateView):
    access = FIRM_PAGES
    template_name = "membership/firm.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        firm, viewer, form = self.firm, self.actor, DayForm(self.request.GET)
        day = (form.is_valid() and form.cleaned_data["day"]) or clock.today()
        is_today = day == clock.today()
        details = FirmDetails.objects.on(day).filter(firm=firm).first()
        memberships = memberships_on(day).filter(firm=firm)
        return {
            "firm": firm,
            "name": details.name if details else firm.name,
            "form": form,
            "day": day,
            "is_today": is_today,
            "memberships": [(each, *status_of(each, day)) for each in memberships],
            "former": firm.memberships.filter(ends_on__lte=day),
            "records": self._records(day),
            "short_codes": ShortCode.objects.filter(firm=firm, since__lte=day).exclude(until__lte=day).count(),
            "cases": cases_for(viewer).filter(parties=firm, opened_at__date__lte=day)[:RECENT_CASES],
            "actions": self._actions() if is_today and member_markets(firm) else [],
            "may_supervise": is_today and viewer.has_role(*SUPERVISORS),
            "may_exclude": is_today and viewer.has_role(Role.MEMBERSHIP_STAFF),
        }

    def _records(self, day: date) -> list[dict[str, Any]]:
        found = []
        for kind in KINDS.values():
            rows = kind.of(self.firm).on(day).order_by("pk")
            if self.actor.has_role(*kind.readers) and (kind.applies(self.firm) or kind.of(self.firm).exists()):
                lines = [shown(kind, record, self.actor).summary for record in rows[:MOST_SUMMARISED]]
                found.append({"kind": kind, "lines": lines, "more": rows.count() - len(lines)})
        return found

    def _actions(self) -> list[tuple[StrOrPromise, str]]:
        staff = (Role.MEMBERSHIP_STAFF,)
        pages = [
            (_("Report a breakdown"), "report_breakdown", (*FIRM_ROLES, *SUPERVISORS)),
            (_("Give notice of a change"), "report_change", (*FIRM_MANAGERS, *staff)),
            (_("Ask for an update"), "report_update", staff),
            (_("Record a call to delete orders"), "deletion_call", SUPERVISORS),
            (_("Resign"), "resign", FIRM_MANAGERS),
        ]
        return [
            (label, reverse(name, args=[self.firm.pk])) for label, name, roles in pages if self.actor.has_role(*roles)
        ]


class OwnFirmView(FirmView):
    access = only(*FIRM_ROLES)
