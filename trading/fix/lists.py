"""The pages that show sessions and their messages."""

from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from membership.codes.models import ORIGIN_FIELDS
from membership.queries import FIRM_MANAGERS, FIRM_VIEWERS, SUPERVISORS
from portal.accounts.access import SignedInMixin, only
from portal.accounts.roles import FIRM_ROLES
from portal.tables.columns import BadgeColumn, MomentColumn, PartyColumn, QuantityColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.facts import facts_of
from trading.fix.address import gateway_address
from trading.fix.codec import SOH
from trading.fix.models import CONNECTED, VENUE_COMP_ID, FixMessage, FixSession
from trading.fix.queries import sessions_for
from trading.fix.store import KEPT_DAYS

VIEWERS = only(*FIRM_ROLES, *FIRM_VIEWERS)
# It is outside Latin-1, so no value can hold one and pass for two fields.
BAR = "\N{BOX DRAWINGS LIGHT VERTICAL}"


class SessionMixin(SignedInMixin):
    kwargs: dict[str, Any]

    @cached_property
    def session(self) -> FixSession:
        return get_object_or_404(sessions_for(self.actor), pk=self.kwargs["pk"])


class SessionTable(Table):
    comp_id = tables.Column(_("SenderCompID"), linkify=True, attrs={"td": {"class": "nowrap"}})
    firm = PartyColumn(_("Firm"), "firm")
    kind = tables.Column(_("Kind"))
    market = tables.Column(_("Market"))
    access_code = tables.Column(_("Access code"))
    customer = PartyColumn(_("Customer"), "customer")
    status = BadgeColumn(_("Status"), orderable=False)
    logged_on_at = MomentColumn(verbose_name=_("Last logon"))
    rate_limit = QuantityColumn(_("Messages a second"))


class SessionFilters(Filters):
    search_fields = ["comp_id", "access_code", "firm__name", "customer__name"]
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=FixSession.Kind.choices)
    connected = django_filters.ChoiceFilter(
        label=_("Connected"), choices=[("yes", _("Yes")), ("no", _("No"))], method="by_connection"
    )

    def by_connection(self, sessions: QuerySet[FixSession], name: str, answer: str) -> QuerySet[FixSession]:
        return sessions.filter(CONNECTED if answer == "yes" else ~CONNECTED)


class SessionsView(SignedInMixin, ListView):
    access = VIEWERS
    title = _("FIX sessions")
    introduction = _("A firm's own systems connect through these.")
    empty_text = _("A firm's administrator or compliance officer creates a session for one of its access codes.")
    table_class = SessionTable
    filters_class = SessionFilters
    refresh_seconds = 5

    def get_queryset(self) -> QuerySet[FixSession]:
        return sessions_for(self.actor)

    def get_hidden_columns(self) -> list[str]:
        return [] if self.actor.is_staff else ["firm"]

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Create a session"), reverse("fix_session_new"))] if self.actor.has_role(*FIRM_MANAGERS) else []


class SessionView(SessionMixin, TemplateView):
    access = VIEWERS
    template_name = "fix/session.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        session = self.session
        ending = () if session.is_connected else ("ended_at", "end_reason")
        state = ("logged_on_at", "address", "begin_string", *ending, "next_in", "next_out", "refused_at", "refusal")
        own = ("cancels_on_disconnect", *(() if session.customer_id else ORIGIN_FIELDS))
        enters_orders = session.kind != FixSession.Kind.DROP_COPY
        return {
            "session": session,
            "names": [
                (_("Gateway"), gateway_address(self.request)),
                *facts_of(session, "comp_id"),
                ("TargetCompID", VENUE_COMP_ID),
                *facts_of(session, "username"),
            ],
            "terms": facts_of(
                session, "market", "access_code", "customer", "rate_limit", *(own if enters_orders else ())
            ),
            "state": facts_of(session, *state),
            "enters_orders": enters_orders,
            "may_manage": self.actor.has_role(*FIRM_MANAGERS),
            "may_supervise": self.actor.has_role(*SUPERVISORS),
        }


class MessageTable(Table):
    at = MomentColumn(verbose_name=_("Time"), orderable=False)
    is_sent = tables.Column(_("From"), orderable=False)
    seq = QuantityColumn(_("Number"), orderable=False)
    type = tables.Column(_("Type"), orderable=False)
    text = tables.Column(_("Message"), orderable=False)

    def render_is_sent(self, value: bool) -> str:
        return str(_("Venue") if value else _("Firm"))

    def value_text(self, value: str) -> str:
        return value.replace(SOH, BAR)

    def render_text(self, value: str) -> str:
        return format_html('<code class="wire">{}</code>', self.value_text(value))


class MessageFilters(Filters):
    search_fields = ["text"]
    is_sent = django_filters.ChoiceFilter(label=_("From"), choices=[("False", _("Firm")), ("True", _("Venue"))])
    type = django_filters.CharFilter(label=_("Type (35)"), max_length=8)


class MessagesView(SessionMixin, ListView):
    access = VIEWERS
    empty_text = _("They appear once the session has logged on.")
    table_class = MessageTable
    filters_class = MessageFilters

    def get_queryset(self) -> QuerySet[FixMessage]:
        self.title = _("Messages of %(session)s") % {"session": self.session}
        self.introduction = _("Newest first, with passwords left out. They are kept for %(days)d days.") % {
            "days": KEPT_DAYS
        }
        return self.session.messages.all()

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Back to the session"), self.session.get_absolute_url())]
