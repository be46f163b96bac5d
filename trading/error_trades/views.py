import io
from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.db.models import Count, QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views import View
from django_stubs_ext import StrOrPromise

from portal import clock
from portal.accounts.access import SignedInMixin, only
from portal.casework.steps import CaseMixin, StepView
from portal.tables.columns import BadgeColumn, DayColumn, MomentColumn, PartyColumn, PriceColumn, QuantityColumn
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.templatetags import figures
from portal.web.actions import ActionView
from trading.contracts.actions import last_day_for
from trading.error_trades import deciding, forms
from trading.error_trades.letter import documentation_of
from trading.error_trades.models import Answer, ErrorRequest
from trading.error_trades.queries import ASKERS, STAFF, requests_for, uncorrected_fills
from trading.error_trades.requesting import report_error
from trading.error_trades.worksheet import Worksheet, assess
from trading.orders.models import Fill
from trading.orders.numbers import seq_of
from trading.orders.queries import fills_for

EVERYONE_CONCERNED, SUPERVISORS = only(*ASKERS), only(*STAFF)
MOST_OFFERED = 60


class RequestTable(Table):
    case = tables.Column(_("Reference"), linkify=True, attrs={"td": {"class": "nowrap"}})
    opened_at = MomentColumn(verbose_name=_("Reported"), accessor="case__opened_at")
    firm = PartyColumn(_("Firm"), "firm")
    symbol = tables.Column(_("Symbol"), accessor="instrument__symbol")
    count = QuantityColumn(_("Contracts"))
    procedure = tables.Column(_("Procedure"))
    way = tables.Column(_("Measure"))
    status = BadgeColumn(_("Status"), accessor="case__status", order_by="case__state")
    deadline = DayColumn(verbose_name=_("Deadline"), accessor="case__deadline")
    fee = PriceColumn(_("Fee"))


class RequestFilters(Filters):
    search_fields = ["case__reference", "instrument__symbol", "instrument__isin", "firm__name"]
    procedure = django_filters.ChoiceFilter(label=_("Procedure"), choices=ErrorRequest.Procedure.choices)
    day = DayFilter(label=_("Trade date"))


class RequestsView(SignedInMixin, ListView):
    access = EVERYONE_CONCERNED
    title = _("Error trades")
    empty_text = _("When a mistake in an order leads to contracts, report it at once. Each request appears here.")
    table_class = RequestTable
    filters_class = RequestFilters

    def get_queryset(self) -> QuerySet[ErrorRequest]:
        return requests_for(self.actor).annotate(count=Count("items"))

    def get_hidden_columns(self) -> list[str]:
        return [] if self.actor.is_staff else ["firm"]

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        others = (
            _("Counterparties' answers") if self.actor.is_staff else _("Other firms' errors"),
            f"{reverse('cases')}?kind=error_answer",
        )
        return [(_("Report an error"), reverse("error_new")), others]


class ReportView(ActionView):
    """`?trade=` starts it from one contract. Staff start only so, and `&side=` says whose mistake it was."""

    access = EVERYONE_CONCERNED
    form_class = forms.RequestForm
    title = _("Report an error")
    submit_label = _("Send the request")
    done_message = _("Market supervision and the counterparties have been told.")

    @cached_property
    def start(self) -> Fill | None:
        number, side = (self.request.GET.get(name, "") for name in ("trade", "side"))
        if not (number.isascii() and number.isdigit() and len(number) < 18):
            return None
        return (
            fills_for(self.actor)
            .filter(trade=number, side__startswith=side[:4].strip("\0"))
            .order_by("-order_id")
            .first()
        )

    @cached_property
    def offered(self) -> list[Fill]:
        """The latest of the firm's contracts that are still in time, and all those of the order that it starts from."""
        start = self.start
        fills = uncorrected_fills(start.firm_id if start else self.actor.organisation_id or 0)
        if start:
            fills = fills.filter(trade__instrument=start.trade.instrument, trade__trade_date=start.trade.trade_date)
        found = {*fills[:MOST_OFFERED], *(fills.filter(order=start.order_id)[: forms.MOST_TRADES] if start else [])}
        in_time = (each for each in found if last_day_for(each.trade).day >= clock.today())
        return sorted(in_time, key=lambda each: (each.executed_at, each.pk), reverse=True)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.offered:
            return super().get(request, *args, **kwargs)
        if self.actor.is_staff and not self.start:
            messages.info(request, _("Open one of the contracts, and report the error from there."))
        else:
            messages.info(request, _("There is no contract here that can still be corrected."))
        return redirect("trades")

    def get_caption(self) -> StrOrPromise:
        return _("For %(firm)s") % {"firm": self.start.firm} if self.start and self.actor.is_staff else ""

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _(
                "Report it as soon as you can: a late request can be refused. The counterparties are told at once, "
                "without your firm's name. If a measure is taken your firm pays a fee, unless the request is joint."
            )
        ]

    def get_initial(self) -> dict[str, Any]:
        if self.start is None:
            return {}
        same = [each.trade_id for each in self.offered if seq_of(each.order_id) == seq_of(self.start.order_id)]
        return {"trades": same, "firm": self.start.firm_id}

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"offered": self.offered, "is_staff": self.actor.is_staff}

    def get_success_url(self) -> str:
        return str(self.success_url or reverse("errors"))

    def perform(self, data: dict[str, Any]) -> None:
        request = report_error(**data, actor=self.actor)
        self.success_url, self.made = request.get_absolute_url(), {"case": request.case.reference}


class RequestStepView(StepView):
    access = SUPERVISORS
    kind = "error_trade"

    @cached_property
    def sheet(self) -> Worksheet:
        return Worksheet(self.case.error_request)


class AssessView(RequestStepView):
    step = "assess"
    form_class = forms.AssessmentForm
    title = submit_label = _("Set the theoretical price")
    done_message = _("The worksheet now follows this price.")

    def get_initial(self) -> dict[str, Any]:
        sheet, chosen = self.sheet, self.sheet.assessment
        earlier = {"method": chosen.method, "leverage": chosen.leverage} if chosen else {}
        return {"phase": sheet.phase, "underlying": sheet.underlying, "count": sheet.records().count} | earlier

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"sheet": self.sheet}

    def perform(self, data: dict[str, Any]) -> None:
        assess(self.case.error_request, **data, actor=self.actor)


class ProposeView(RequestStepView):
    access = EVERYONE_CONCERNED
    step = "propose"
    form_class = forms.TermsForm
    title = submit_label = _("Propose other terms")
    done_message = _("The counterparties have been asked again.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("The request goes on under the ordinary procedure. Each counterparty's earlier answer is set aside.")]

    def perform(self, data: dict[str, Any]) -> None:
        deciding.propose_terms(self.case.error_request, **data, actor=self.actor)


class DecideView(RequestStepView):
    step = "decide"
    form_class = forms.DecisionForm
    title = submit_label = _("Take the measure")
    done_message = _("The engine, the firms and the market have been told.")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        request, outcome = self.case.error_request, self.sheet.outcome
        last = _("Each contract stays on the record, and cannot be corrected again. A Notice tells the market.")
        if not request.is_extraordinary:
            agreed = request.answers.filter(is_current=True, position=Answer.Position.AGREES).values("firm")
            items = request.items.filter(measure_qty__gt=0)
            count = (items.filter(counterparty__in=agreed) | items.filter(counterparty=request.firm_id)).count()
            text = _("%(terms)s. Contracts whose counterparty agrees: %(count)d of %(all)d. The others stand.")
            return [text % {"terms": request.terms, "count": count, "all": items.count()}, last]
        if outcome is None:
            return [_("Set the theoretical price first.")]
        bounds = {"lower": figures.price(outcome.thresholds.lower), "upper": figures.price(outcome.thresholds.upper)}
        text = _("Contracts beyond the thresholds of %(lower)s and %(upper)s: %(count)d. The others stand.")
        return [text % (bounds | {"count": len(outcome.beyond)}), last]

    def get_initial(self) -> dict[str, Any]:
        outcome = self.sheet.outcome
        if not (outcome and outcome.beyond):
            return {}
        return {"price": outcome.thresholds.upper if outcome.beyond[0].side == "buy" else outcome.thresholds.lower}

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"request": self.case.error_request}

    def perform(self, data: dict[str, Any]) -> None:
        deciding.take_measure(self.case.error_request, **data, actor=self.actor)


class DocumentationView(CaseMixin, View):
    access = EVERYONE_CONCERNED

    def get(self, request: HttpRequest, reference: str) -> FileResponse:
        if self.case.kind not in ("error_trade", "error_answer") or self.case.state != "corrected":
            raise Http404
        pdf = documentation_of(self.case, self.actor)
        return FileResponse(io.BytesIO(pdf.content), as_attachment=True, filename=pdf.name)
