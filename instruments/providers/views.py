from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Max, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.issuers.queries import SUSPENDERS
from instruments.models import Appointment, Instrument
from instruments.providers import ceasing
from instruments.providers.appointing import ask_to_appoint
from instruments.providers.forms import AppointmentForm, EndForm, NoticeForm
from instruments.providers.models import LEADS
from instruments.providers.queries import losing_their_provider, roles_on, standing
from membership.models import Firm
from portal import clock
from portal.accounts.access import PUBLIC, only
from portal.casework.models import Case
from portal.casework.steps import StepView
from portal.rulebook.markets import all_markets, market_choices
from portal.tables.columns import BadgeColumn, DayColumn, PartyColumn, TermColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.vocabulary import choices

ASKERS = only(*ceasing.PARTIES)


def role_choices() -> list[tuple[str, str]]:
    return choices(dict.fromkeys(name for each in all_markets().values() for name in roles_on(each, clock.today())))


class AppointmentTable(Table):
    symbol = tables.Column(
        _("Symbol"), accessor="instrument__symbol", linkify=lambda record: record.instrument.get_absolute_url()
    )
    isin = tables.Column(_("ISIN"), accessor="instrument__isin")
    market = tables.Column(_("Market"), accessor="instrument__market")
    firm = PartyColumn(_("Firm"), "firm")
    role = TermColumn(_("Role"))
    starts_on = DayColumn(verbose_name=_("From"))
    ends_on = DayColumn(verbose_name=_("Ceases"))
    state = BadgeColumn(_("Status"))


class AppointmentFilters(Filters):
    search_fields = ["instrument__symbol", "instrument__isin", "instrument__name", "firm__name"]
    market = django_filters.ChoiceFilter("instrument__market", label=_("Market"), choices=market_choices)
    role = django_filters.ChoiceFilter(label=_("Role"), choices=role_choices)


class ProvidersView(ListView):
    access = PUBLIC
    title = _("Specialists and market makers")
    introduction = _("Who has undertaken to quote each instrument. The rulebook's page has each role's obligations.")
    empty_text = _("A firm appears here once the venue has appointed it.")
    table_class = AppointmentTable
    filters_class = AppointmentFilters

    def get_queryset(self) -> QuerySet[Appointment]:
        return standing().select_related("instrument", "firm")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        if not ASKERS.admits(self.request.user):
            return []
        return [(AskView.title, reverse("appointment_new")), (NoticeView.title, reverse("cessation_new"))]


class LosingTable(Table):
    symbol = tables.Column(_("Symbol"), linkify=True)
    name = tables.Column(_("Name"))
    market = tables.Column(_("Market"))
    ends_on = DayColumn(verbose_name=_("Without one from"), default=_("Notice given"))


class LosingFilters(Filters):
    search_fields = ["symbol", "isin", "name"]


class LosingView(ListView):
    access = only(*SUSPENDERS)
    title = _("Instruments losing their provider")
    introduction = _("Each needs a specialist or a liquidity provider, and nobody is appointed to follow its last.")
    empty_text = _("Every instrument that needs a provider keeps one.")
    table_class = LosingTable
    filters_class = LosingFilters

    def get_queryset(self) -> QuerySet[Instrument]:
        ends_on = Max("appointments__ends_on", filter=Q(appointments__role__in=LEADS))
        return losing_their_provider().annotate(ends_on=ends_on).order_by("ends_on")


class NoticeView(ActionView):
    access = ASKERS
    form_class: Any = NoticeForm
    title = _("Give notice to cease")
    submit_label = _("Send it to the venue")
    done_message = _("It is sent.")
    case: Case | None = None

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"asker": self.actor}

    def get_initial(self) -> dict[str, Any]:
        return {name: self.request.GET.get(name) for name in ("instruments", "role")}

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("The venue sets the end within 30 days, and announces it. Until then, the obligations stand.")]

    def get_success_url(self) -> str:
        return self.case.get_absolute_url() if self.case else reverse("providers")

    def open(self, **terms: Any) -> Case:
        return ceasing.give_notice(**terms)

    def perform(self, data: dict[str, Any]) -> None:
        data.pop("undertakes", None)
        firm = data.pop("firm", None) or Firm.objects.get(pk=self.actor.organisation_id or 0)
        self.case = self.open(firm=firm, **data, actor=self.actor)
        self.made = {"case": self.case.reference}


class AskView(NoticeView):
    form_class = AppointmentForm
    title = _("Ask for an appointment")

    def get_initial(self) -> dict[str, Any]:
        return super().get_initial() | {"day": next(iter(all_markets().values())).calendar.add(clock.today(), 1)}

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("For a market maker, this is its market making agreement."),
            _("Where both the firm and the issuer must agree, the other is asked first. Then the venue decides."),
        ]

    def open(self, **terms: Any) -> Case:
        return ask_to_appoint(**terms)


class EndView(StepView):
    access = only(*SUSPENDERS)
    kind = "cessation"
    step = "set_end"
    form_class = EndForm
    title = submit_label = _("Set the end")
    done_message = _("Done, and announced in a Notice.")

    def get_initial(self) -> dict[str, Any]:
        request = self.case.provider_request
        return {"day": max(request.day, ceasing.earliest_end(request, request.day)[0])}

    def get_explanation(self) -> list[StrOrPromise]:
        count = losing_their_provider().filter(provider_requests=self.case.provider_request).count()
        text = _("Instruments that would be left without the provider that they need: %(count)d.")
        return [text % {"count": count}]

    def perform(self, data: dict[str, Any]) -> None:
        ceasing.set_end(self.case, **data, actor=self.actor)
