"""The lists of proceedings, appeals and missed obligations."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Count, F, Max, Min, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.discipline.models import Appeal, Breach, Proceeding, Sanction
from membership.discipline.queries import visible
from membership.discipline.roles import APPROVERS, BOARD, INVESTIGATORS, PARTIES, STAFF
from membership.queries import FIRM_MANAGERS
from portal.accounts.access import SignedInMixin, only
from portal.accounts.roles import Role
from portal.rulebook.markets import market_choices
from portal.tables.columns import BadgeColumn, DayColumn, PriceColumn, QuantityColumn
from portal.tables.views import Filters, ListView, Table

CASE_READERS = only(*STAFF, *PARTIES)
APPEAL_READERS = only(*STAFF, *PARTIES, *BOARD)


class MatterTable(Table):
    case = tables.Column(_("Reference"), linkify=True, order_by="case__reference", attrs={"td": {"class": "nowrap"}})
    party = tables.Column(_("Party"), order_by="party__name")
    market = tables.Column(_("Market"))
    status = BadgeColumn(_("Status"), accessor="case__status", order_by="case__state")


class MatterFilters(Filters):
    search_fields = ["case__reference", "party__name"]
    market = django_filters.ChoiceFilter(label=_("Market"), choices=market_choices)
    progress = django_filters.ChoiceFilter(
        label=_("Progress"), choices=[("open", _("Open")), ("closed", _("Closed"))], method="by_progress"
    )

    def by_progress(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return queryset.filter(case__closed_at__isnull=value == "open")


class MatterList(SignedInMixin, ListView):
    access = CASE_READERS
    filters_class = MatterFilters
    # Each with its page, and who gets it.
    buttons: tuple[tuple[StrOrPromise, str, tuple[Role, ...]], ...]

    def rows(self) -> QuerySet[Any]:
        raise NotImplementedError

    def get_queryset(self) -> QuerySet[Any]:
        return self.rows().order_by(
            F("case__closed_at").desc(nulls_first=True), F("case__deadline").asc(nulls_last=True)
        )

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(label, reverse(name)) for label, name, roles in self.buttons if self.actor.has_role(*roles)]


class ProceedingTable(MatterTable):
    deadline = DayColumn(verbose_name=_("Deadline"), accessor="case__deadline")
    provisions = tables.Column(_("Provisions"))
    in_force = tables.Column(_("Measures"), orderable=False)

    def value_in_force(self, value: Sanction) -> str:
        return str(value)


class ProceedingsView(MatterList):
    title = _("Disciplinary proceedings")
    empty_text = _("Supervision opens a proceeding from an inquiry, from a missed quoting obligation, or here.")
    table_class = ProceedingTable
    buttons = (
        (_("Open a proceeding"), "discipline_new", INVESTIGATORS),
        (_("Announce the use of fines"), "use_of_fines", APPROVERS),
    )

    def rows(self) -> QuerySet[Any]:
        return visible(Proceeding, self.actor).select_related("in_force")


class AppealTable(MatterTable):
    subject = tables.Column(_("Against"), orderable=False)
    filed_on = DayColumn(verbose_name=_("Filed"))
    deadline = DayColumn(verbose_name=_("Deadline"), accessor="case__deadline")
    arbitration = tables.Column(_("Arbitration"), linkify=True, orderable=False, attrs={"td": {"class": "nowrap"}})


class AppealsView(MatterList):
    access = APPEAL_READERS
    title = _("Appeals")
    empty_text = _("A member or an issuer can refer a sanction here, or a measure against a risk to the market.")
    table_class = AppealTable
    buttons = ((_("Appeal a measure"), "appeal_measure", FIRM_MANAGERS),)

    def rows(self) -> QuerySet[Any]:
        return visible(Appeal, self.actor).select_related("proceeding__imposed", "measure", "arbitration__case")

    def get_hidden_columns(self) -> list[str]:
        return ["arbitration"] if self.actor.has_role(*BOARD) else []


class BreachTable(MatterTable):
    rule = tables.Column(_("Under"), order_by="is_of_market_maker")
    count = QuantityColumn(_("Days missed, by instrument"))
    first = DayColumn(verbose_name=_("First"))
    last = DayColumn(verbose_name=_("Last"))
    lowest = PriceColumn(_("Lowest presence, %"))


class BreachesView(MatterList):
    access = only(*STAFF)
    title = _("Missed quoting obligations")
    empty_text = _("A case opens by itself once a firm's day has ended short of its target.")
    table_class = BreachTable
    buttons = ((_("Record a market maker's breach"), "breach_new", INVESTIGATORS),)

    def rows(self) -> QuerySet[Any]:
        figures = {"count": Count("days"), "first": Min("days__day"), "last": Max("days__day")}
        return visible(Breach, self.actor).annotate(**figures, lowest=Min("days__percent"))
