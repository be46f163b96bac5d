"""A whole book, order by order: for members as it is displayed now, and for supervision all of it, at any moment."""

from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from instruments.models import Instrument
from membership.models import Firm
from portal import clock
from portal.accounts.access import SIGNED_IN, Visitor
from portal.web.forms import MomentField
from trading.control.views import CONTROL
from trading.engine.book import Book
from trading.engine.ladder import Order
from trading.engine.prices import format_price
from trading.feed.depth import named_firm, orders_of
from trading.feed.messages import audience_of
from trading.orders.views import InstrumentMixin
from trading.replay.past_book import past_book, present_book, seq_at
from trading.replay.steps import step_in_words
from trading.sequencer.numbering import MOST_PARTITIONS, origin
from trading.units import to_optional_decimal

MOST_ORDERS = 2000


def displayed_orders(isin: str, viewer: Visitor) -> dict[str, list[list[Any]]]:
    """As in the feed's `book` message, with no limit of depth."""
    if audience_of(viewer) != "member":
        raise PermissionDenied(_("Only members see each order."))
    book = present_book(isin)
    if book is None:
        return {"bid_orders": [], "ask_orders": []}
    names = dict(Firm.objects.filter(pk__in=[each.member for each in book.terms.obligations]).values_list("pk", "name"))
    return {
        name: [
            [
                format_price(each.price) if each.price else None,
                each.qty - each.hidden,
                names.get(named_firm(book, each) or 0),
            ]
            for each in orders_of(book, ladder)
        ]
        for name, ladder in (("bid_orders", book.bids), ("ask_orders", book.asks))
    }


class WholeBookView(InstrumentMixin, TemplateView):
    access = SIGNED_IN
    template_name = "replay/whole_book.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        bids, asks = displayed_orders(self.instrument.isin, self.request.user).values()
        return {"instrument": self.instrument, "sides": [(_("Bids"), "buy", bids), (_("Offers"), "sell", asks)]}


class WholeBookApi(InstrumentMixin, APIView):
    access = SIGNED_IN

    @extend_schema(summary="Read every displayed order of a book, as a member", responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, isin: str) -> Response:
        return Response(displayed_orders(self.instrument.isin, request.user))


class NamedInstrumentField(forms.CharField):
    def __init__(self) -> None:
        super().__init__(label=_("ISIN or symbol"), max_length=40)

    def clean(self, value: Any) -> Instrument:
        name = super().clean(value)
        found = list(Instrument.objects.filter(isin=name.upper()) or Instrument.objects.filter(symbol__iexact=name)[:2])
        if len(found) != 1:
            raise ValidationError(_("No single instrument is known by this. Give its ISIN."))
        return found[0]


class MomentForm(forms.Form):
    instrument = NamedInstrumentField()
    at = MomentField(label=_("Moment"), required=False)
    seq = forms.IntegerField(required=False, min_value=0, max_value=origin(MOST_PARTITIONS), widget=forms.HiddenInput)

    def entry(self) -> int:
        """Of the journal. A moment that is typed means the whole of its second."""
        at, seq = self.cleaned_data["at"], self.cleaned_data["seq"]
        if seq is not None:
            return int(seq)
        return seq_at(
            self.cleaned_data["instrument"],
            at + timedelta(microseconds=999_999) if at and not at.microsecond else at or clock.now(),
        )


@dataclass(frozen=True)
class Held:
    order: Order
    firm: str
    price: Decimal | None
    stop_price: Decimal | None
    shown: int


def _contents(book: Book) -> dict[str, Any]:
    firms = Firm.objects.filter(pk__in={each.entry.member for each in book.orders()})
    names = {str(pk): name for pk, name in firms.values_list("pk", "name")}

    def held(orders: list[Order]) -> dict[str, Any]:
        rows = [
            Held(
                each,
                names.get(each.entry.member, ""),
                to_optional_decimal(each.price or None),
                to_optional_decimal(each.entry.stop_price),
                each.qty - each.hidden,
            )
            for each in orders[:MOST_ORDERS]
        ]
        return {"rows": rows, "count": len(orders)}

    auction, prices = book.status.auction, book.prices
    figures = {_("Last"): prices.last, _("Indicative"): auction and auction.price, _("Valuation"): prices.valuation}
    figures |= {} if book.is_provider_led else {_("Static"): prices.static, _("Dynamic"): prices.dynamic}
    return {
        "phase": book.status.phase,
        "volume": prices.volume,
        "prices": [
            (label, to_optional_decimal(price)) for label, price in figures.items() if isinstance(price, int) and price
        ],
        "sides": [
            {"title": _("Bids"), "id": "past-bids", **held(book.bids.orders())},
            {"title": _("Offers"), "id": "past-asks", **held(book.asks.orders())},
            {
                "title": _("Sleeping stops, and orders off the book"),
                "id": "past-others",
                **held([*book.buy_stops.orders(), *book.sell_stops.orders(), *book.off_book.values()]),
            },
        ],
    }


class PastBookView(TemplateView):
    access = CONTROL
    template_name = "replay/past_book.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        form = MomentForm(self.request.GET.copy() or None)
        if not form.is_valid():
            return {"form": form}
        instrument, at = form.cleaned_data["instrument"], form.cleaned_data["at"]
        try:
            past = past_book(instrument.isin, form.entry())
        except ValidationError as error:
            form.add_error("at", error)
            return {"form": form}
        steps = [
            (step.record, step_in_words(step), step is past.before[-1] if past.before else False)
            for step in (*past.before, *past.after)
        ]
        shown_at = at or (past.before[-1].record.at if past.before else clock.now())
        return (_contents(past.book) if past.book else {}) | {
            "form": MomentForm(initial={"instrument": form.data["instrument"], "at": timezone.localtime(shown_at)}),
            "instrument": instrument,
            "steps": steps,
            # The firms whose orders stand out.
            "marked": self.request.GET.getlist("firm"),
            "previous": past.before[-1].record.seq - 1 if past.before else None,
            "next": past.after[0].record.seq if past.after else None,
        }


def _as_json(order: Order) -> dict[str, Any]:
    return {
        "order": int(order.id),
        "firm": int(order.entry.member),
        "type": order.type,
        "price": format_price(order.price) if order.price else None,
        "shown": order.qty - order.hidden,
        "hidden": order.hidden,
    }


class PastBookApi(APIView):
    access = CONTROL

    @extend_schema(
        summary="Read a book as it stood at a moment or after a journal entry, as supervision staff",
        parameters=[
            OpenApiParameter("instrument", str, required=True),
            OpenApiParameter("at", OpenApiTypes.DATETIME),
            OpenApiParameter("seq", int),
        ],
        responses=OpenApiTypes.OBJECT,
    )
    def get(self, request: Request) -> Response:
        form = MomentForm(request.query_params)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        seq = form.entry()
        book = past_book(form.cleaned_data["instrument"].isin, seq).book
        bids, asks = (book.bids.orders(), book.asks.orders()) if book else ([], [])
        sides = {"bids": list(map(_as_json, bids)), "asks": list(map(_as_json, asks))}
        return Response({"seq": seq, "phase": book.status.phase if book else None, **sides})
