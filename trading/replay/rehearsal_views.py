"""Asking for a rehearsal, in two pages, and reading its result."""

from typing import Any

import django_tables2 as tables
import msgspec
from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from instruments.models import Instrument
from portal import clock
from portal.parameters.figures import differences, field_for, figures_of, plain, with_answers
from portal.rulebook.calendars import from_microseconds
from portal.rulebook.markets import get_market, market_choices
from portal.tables.columns import BadgeColumn, DayColumn, MomentColumn
from portal.tables.views import Filters, ListView, Table
from portal.templatetags import figures
from portal.web.actions import ActionView
from portal.web.facts import in_words
from portal.web.forms import DateField
from portal.web.parameter_labels import LABELS, parameter_label
from trading.control.views import CONTROL
from trading.replay.models import Rehearsal
from trading.replay.rehearsing import Comparison, Tally, ask_for_rehearsal, check_day, value_on
from trading.units import to_decimal, to_optional_decimal

# Those that can change a trade, a halt or a refusal.
TRIED = (
    "price_limits",
    "auctions",
    "schedule",
    "ticks",
    "icebergs",
    "least_peak_ems",
    "largest_order_value",
    "negotiated_prices",
    "requests",
    "request_size",
    "quoting_options",
    "quoting_limits",
)
MOST_BOOKS = 500


class RehearsalTable(Table):
    id = tables.Column(_("Number"), linkify=True)
    market = tables.Column(_("Market"))
    day = DayColumn(verbose_name=_("Day"))
    values = tables.Column(_("Parameters"), orderable=False)
    asked_by = tables.Column(_("Asked by"))
    asked_at = MomentColumn(verbose_name=_("Asked"))
    state = BadgeColumn(_("Status"))

    def render_values(self, value: dict[str, Any]) -> str:
        return ", ".join(map(parameter_label, value))


class RehearsalFilters(Filters):
    search_fields = ["market", "asked_by__email"]


class RehearsalsView(ListView):
    access = CONTROL
    title = _("Rehearsals")
    introduction = _(
        "Run a past day with other parameters, and see how trades and halts would differ. Nothing live changes."
    )
    empty_text = _("Run the first.")
    table_class = RehearsalTable
    filters_class = RehearsalFilters

    def get_queryset(self) -> QuerySet[Rehearsal]:
        return Rehearsal.objects.defer("result").select_related("asked_by")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Run a past day"), reverse("rehearsal_new"))]


class ChoiceForm(forms.Form):
    market = forms.ChoiceField(label=_("Market"), choices=market_choices)
    day = DateField(label=_("Day"), initial=clock.today, help_text=_("Today can be run too, as far as it has gone."))
    parameters = forms.MultipleChoiceField(
        label=_("Parameters to change"),
        choices=lambda: [(name, LABELS[name]) for name in TRIED],
        initial=TRIED[:1],
        widget=forms.CheckboxSelectMultiple,
    )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            market, day = get_market(data["market"]), data["day"]
            check_day(market, day)
            keys = [
                key
                for key, versions in market.parameters.items()
                if key.partition(".")[0] in data["parameters"] and versions[0].since <= day
            ]
            data["values"] = {
                key: value for key in keys if any(figures_of(value := plain(value_on(market, key, day).value)))
            }
            if not data["values"]:
                raise ValidationError({"parameters": _("This market has none of these.")})
        return data


class ChooseView(ActionView):
    access = CONTROL
    form_class = ChoiceForm
    title = _("Run a past day")
    submit_label = _("Continue")

    def get_success_url(self) -> str:
        return reverse("rehearsals")

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = self.get_form()
        if not form.is_valid():
            return self.form_invalid(form)
        return redirect(reverse("rehearsal_values", query={name: form[name].value() for name in form.fields}))


class ValuesView(ActionView):
    access = CONTROL
    form_class = forms.Form
    title = _("Run a past day")
    submit_label = _("Run the day")
    done_message = _("It is running. Nothing live changes.")

    choice: dict[str, Any]

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        form = ChoiceForm(request.GET)
        if not form.is_valid():
            return redirect("rehearsal_new")
        self.choice = form.cleaned_data
        return super().dispatch(request, *args, **kwargs)

    def get_caption(self) -> StrOrPromise:
        return f"{get_market(self.choice['market']).name} · {in_words(self.choice['day'])}"

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("These are the day's values. Change those that you want to try.")]

    def get_form(self, form_class: Any = None) -> forms.Form:
        form = forms.Form(**self.get_form_kwargs())
        for key, value in self.choice["values"].items():
            for figure in figures_of(value):
                field = form.fields[f"{key}-{figure.name}"] = field_for(figure)
                field.label = f"{parameter_label(key)} · {figure.label}"
        return form

    def get_success_url(self) -> str:
        return str(self.success_url or reverse("rehearsals"))

    def perform(self, data: dict[str, Any]) -> None:
        before = self.choice["values"]
        changed = {key: new for key, old in before.items() if (new := with_answers(old, data, f"{key}-")) != old}
        rehearsal = ask_for_rehearsal(
            get_market(self.choice["market"]), day=self.choice["day"], values=changed, actor=self.actor
        )
        self.success_url = rehearsal.get_absolute_url()


def _cells(tally: Tally) -> list[str]:
    times = [f"{timezone.localtime(from_microseconds(at_us)):%H:%M:%S}" for at_us in tally.halts_us]
    return [
        *map(figures.quantity, (tally.trades, tally.volume)),
        figures.price(to_decimal(tally.turnover)),
        figures.price(to_optional_decimal(tally.reference_price)),
        figures.quantity(tally.refusals),
        ", ".join(times) or figures.NOTHING,
    ]


def _totals(tallies: list[Tally]) -> list[int]:
    return [
        sum(each.trades for each in tallies),
        sum(len(each.halts_us) for each in tallies),
        sum(each.refusals for each in tallies),
    ]


def _differences(result: Comparison) -> dict[str, Any]:
    pairs = {
        isin: (result.actual.get(isin, Tally()), result.rehearsed.get(isin, Tally()))
        for isin in result.actual | result.rehearsed
    }
    differing = Instrument.objects.filter(isin__in=[isin for isin, (was, now) in pairs.items() if was != now])
    sums = (_totals(list(each.values())) for each in (result.actual, result.rehearsed))
    return {
        "totals": list(zip((_("Trades"), _("Halts"), _("Refused entries")), *sums, strict=True)),
        "books": [
            (each, list(zip(*map(_cells, pairs[each.isin]), strict=True)))
            for each in differing.order_by("symbol")[:MOST_BOOKS]
        ],
        "count": differing.count(),
    }


class RehearsalView(TemplateView):
    access = CONTROL
    template_name = "replay/rehearsal.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        rehearsal = get_object_or_404(Rehearsal, pk=kwargs["pk"])
        changes = [
            (parameter_label(key), *row)
            for key, value in rehearsal.values.items()
            for row in differences(rehearsal.before[key], value)
        ]
        result = {} if rehearsal.result is None else _differences(msgspec.convert(rehearsal.result, Comparison))
        return {"rehearsal": rehearsal, "changes": changes} | result
