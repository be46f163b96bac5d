"""The public page of each market's parameters."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from portal.accounts.access import PUBLIC
from portal.rulebook.markets import Market, Parameter, all_markets
from portal.web.vocabulary import term

LABELS = {
    "schedule": _("Trading hours"),
    "order_types": _("Order types"),
    "validities": _("Validities"),
    "largest_order_value": _("Largest order, in euro"),
    "reference_price_minutes": _("Last minutes that make the reference price"),
    "order_limit_percent": _("Order price limit, in percent of the static price"),
    "lot_value": _("Value of a lot at admission, in euro"),
    "default_tick_band": _("Tick band of a new instrument"),
    "default_ems_value": _("Value of a new instrument's EMS, in euro"),
    "settlement_days": _("Days to settlement"),
    "member_decision": _("Time to decide on a request for admission"),
    "member_decision_extension": _("Longest extension of that time"),
    "ticks": _("Ticks"),
}


@dataclass
class Row:
    label: str
    parameter: Parameter
    text: str = ""
    columns: list[str] | None = None
    cells: list[list[str]] | None = None


def _words(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_words, value))
    if isinstance(value, dict):
        return ", ".join(f"{term(name)}: {_words(part)}" for name, part in value.items())
    return f"{value:,}" if isinstance(value, int) else term(str(value))


def _rows(market: Market) -> list[Row]:
    rows = []
    for key in sorted(market.parameters, key=lambda key: (list(LABELS).index(key.partition(".")[0]), "." not in key)):
        name, _dot, instrument_class = key.partition(".")
        label = f"{LABELS[name]}: {term(instrument_class)}" if instrument_class else str(LABELS[name])
        if not instrument_class and any(other.startswith(f"{name}.") for other in market.parameters):
            label = _("%(parameter)s: every other class") % {"parameter": label}
        for parameter in market.parameters[key]:
            value = parameter.value
            if isinstance(value, list) and value and isinstance(value[0], dict):
                cells = [[_words(row.get(column, "")) for column in value[0]] for row in value]
                rows.append(Row(label, parameter, columns=[term(column) for column in value[0]], cells=cells))
            else:
                rows.append(Row(label, parameter, _words(value)))
    return rows


class RulebookView(TemplateView):
    access = PUBLIC
    template_name = "rulebook.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {"markets": [(market, _rows(market)) for market in all_markets().values()]}
