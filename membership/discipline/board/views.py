from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.db.models import Exists, OuterRef, QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.discipline.board import actions, forms
from membership.discipline.board.models import Seat, Term
from membership.discipline.roles import BOARD, PARTIES, SECRETARIES, STAFF
from portal import clock
from portal.accounts.access import SignedInMixin, only
from portal.accounts.models import User
from portal.tables.columns import ActionColumn, BadgeColumn, DayColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.forms import ReasonForm

BOARD_READERS = only(*SECRETARIES, *STAFF, *BOARD, *PARTIES)


class SeatTable(Table):
    name = tables.Column(_("Name"))
    is_chair = tables.Column(_("Seat"))
    expertise = tables.Column(_("Expertise"))
    email = tables.Column(_("Email address"))
    since = DayColumn(verbose_name=_("From"))
    until = DayColumn(verbose_name=_("Not from"))
    status = BadgeColumn(_("Status"), orderable=False)
    links = ActionColumn("discipline/seat_links.html")

    def render_is_chair(self, record: Seat) -> StrOrPromise:
        return str(_("Chair") if record.is_chair else _("Substitute") if record.replaces_id else _("Member"))


class SeatFilters(Filters):
    search_fields = ["name", "expertise"]


class BoardView(SignedInMixin, ListView):
    access = BOARD_READERS
    title = _("Appeals Board")
    introduction = _("Three independent members review the venue's measures. They see only what is referred to them.")
    empty_text = _("The venue's administrator records the members once the directors have appointed them.")
    table_class = SeatTable
    filters_class = SeatFilters

    def get_queryset(self) -> QuerySet[Seat]:
        accounts = User.objects.with_role(BOARD).filter(email__iexact=OuterRef("email"))
        return Seat.objects.select_related("term", "substitute").annotate(has_joined=Exists(accounts))

    def get_hidden_columns(self) -> list[str]:
        return [] if self.actor.has_role(*SECRETARIES) else ["email", "links"]

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Appoint the Board"), reverse("board_appoint"))] if self.actor.has_role(*SECRETARIES) else []


class SecretaryView(ActionView):
    access = only(*SECRETARIES)
    success_url = reverse_lazy("appeals_board")


class AppointView(SecretaryView):
    form_class = forms.BoardForm
    title = _("Appoint the Board")
    submit_label = _("Record the appointments")
    done_message = _("The Board is appointed. Whoever has no account yet has an invitation.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("Each member signs in with the address that you give, and with one-time codes. A term can be renewed.")
        ]

    def get_initial(self) -> dict[str, Any]:
        running = Term.objects.filter(ends_on__gt=clock.today()).first()
        return {"starts_on": running.ends_on if running else clock.today()}

    def perform(self, data: dict[str, Any]) -> None:
        members = [forms.appointee(data, place) for place in forms.PLACES]
        actions.appoint_board(
            members=members, starts_on=data["starts_on"], resolution=data["resolution"], actor=self.actor
        )


class SeatView(SecretaryView):
    @cached_property
    def seat(self) -> Seat:
        return get_object_or_404(Seat, pk=self.kwargs["pk"])

    def get_caption(self) -> StrOrPromise:
        return _("The seat of %(name)s") % {"name": self.seat}


class InviteView(SeatView):
    title = submit_label = _("Invite again")
    done_message = _("The invitation is on its way.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.invite_again(self.seat, actor=self.actor)


class VacateView(SeatView):
    form_class = ReasonForm
    title = submit_label = _("Vacate the seat")
    done_message = _("The seat is vacant.")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("Its holder sees no appeal from now on. The full Board cannot decide until a substitute is appointed.")
        ]

    def perform(self, data: dict[str, Any]) -> None:
        actions.vacate(self.seat, **data, actor=self.actor)


class SubstituteView(SeatView):
    form_class = forms.SubstituteForm
    title = submit_label = _("Appoint a substitute")
    done_message = _("The substitute is appointed until the term ends.")

    def perform(self, data: dict[str, Any]) -> None:
        member = forms.appointee(data, "substitute")
        actions.appoint_substitute(self.seat, member=member, resolution=data["resolution"], actor=self.actor)
