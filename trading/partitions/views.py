from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Count, Q, QuerySet, Sum
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise
from rest_framework import generics, serializers

from instruments.models import Instrument
from portal.accounts.access import only
from portal.web.actions import ActionView
from trading.feed.models import BookSummary
from trading.partitions.actions import MOVERS, move_instrument, withdraw_move
from trading.partitions.models import Move
from trading.partitions.queries import running
from trading.replay.book_views import NamedInstrumentField
from trading.sequencer import mailbox
from trading.sequencer.models import Partition

MOVERS_ONLY = only(*MOVERS)
MOST_SHOWN = 20


def _live_books() -> QuerySet[BookSummary]:
    return BookSummary.objects.exclude(instrument__status=Instrument.Status.DELISTED)


class PartitionsView(TemplateView):
    access = MOVERS_ONLY
    template_name = "partitions/partitions.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        totals = _live_books().values("instrument__partition").annotate(books=Count("pk"), trades=Sum("trade_count"))
        by_number = {each["instrument__partition"]: each for each in totals.order_by()}
        moves = Move.objects.select_related("instrument", "asked_by")
        is_waiting = Q(state=Move.State.WAITING)
        return {
            "partitions": [
                {"number": number, "is_answering": mailbox.is_answering(number)} | by_number.get(number, {})
                for number in Partition.objects.values_list("number", flat=True)
            ],
            "busiest": _live_books().select_related("instrument").defer("detail").order_by("-trade_count")[:MOST_SHOWN],
            "moves": [*moves.filter(is_waiting), *moves.exclude(is_waiting)[:MOST_SHOWN]],
        }


class MoveForm(forms.Form):
    instrument = NamedInstrumentField()
    target = forms.IntegerField(label=_("To partition"), min_value=0)


class MoveView(ActionView):
    access = MOVERS_ONLY
    form_class = MoveForm
    title = _("Move an instrument to another partition")
    submit_label = _("Move it")
    success_url = reverse_lazy("partitions")
    done_message = _("It moves as soon as its market is closed.")

    def get_initial(self) -> dict[str, Any]:
        return {"instrument": self.request.GET.get("instrument", "")}

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("Its prices and its resting orders go with it, and the orders keep their numbers and their priority."),
            _("Partitions: %(numbers)s.") % {"numbers": ", ".join(map(str, running()))},
        ]

    def perform(self, data: dict[str, Any]) -> None:
        move_instrument(**data, actor=self.actor)


class WithdrawMoveView(ActionView):
    access = MOVERS_ONLY
    title = _("Withdraw the move")
    submit_label = _("Withdraw it")
    done_message = _("The instrument stays where it is.")

    @cached_property
    def move(self) -> Move:
        return get_object_or_404(Move, pk=self.kwargs["pk"])

    def get_caption(self) -> StrOrPromise:
        return self.move.instrument.symbol

    def get_success_url(self) -> str:
        return reverse("partitions")

    def perform(self, data: dict[str, Any]) -> None:
        withdraw_move(self.move, actor=self.actor)


class MoveSerializer(serializers.ModelSerializer[Move]):
    isin = serializers.CharField(source="instrument_id")
    state = serializers.CharField(help_text="`waiting`, `done`, `withdrawn` or `lapsed`.")

    class Meta:
        model = Move
        fields = ["id", "isin", "source", "target", "state", "asked_at", "moved_at"]


class MovesApi(generics.ListAPIView[Move]):
    """Moves of instruments between partitions, newest first."""

    access = MOVERS_ONLY
    serializer_class = MoveSerializer
    queryset = Move.objects.all()
    ordering = "-id"
