"""The public page of each market's parameters."""

from dataclasses import dataclass
from typing import Any

from django.http import Http404
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from portal.accounts.access import PUBLIC
from portal.rulebook.markets import Market, Parameter, all_markets
from portal.web.parameter_labels import LABELS, word
from portal.web.vocabulary import term


@dataclass
class Row:
    label: str
    parameter: Parameter
    text: str = ""
    columns: list[str] | None = None
    cells: list[list[str]] | None = None


def _words(value: object) -> str:
    if isinstance(value, bool):
        return str(_("Yes") if value else _("No"))
    if isinstance(value, list):
        return ", ".join(map(_words, value))
    return f"{value:,}" if isinstance(value, int) else word(str(value))


def _row(label: str, parameter: Parameter) -> Row:
    value = parameter.value
    if isinstance(value, dict):
        return Row(label, parameter, cells=[[word(name), _words(part)] for name, part in value.items()])
    if isinstance(value, list) and value and isinstance(value[0], dict):
        cells = [[_words(row.get(column, "longer")) for column in value[0]] for row in value]
        return Row(label, parameter, columns=[word(column) for column in value[0]], cells=cells)
    return Row(label, parameter, _words(value))


def _rows(market: Market) -> list[Row]:
    rows = []
    for key in sorted(market.parameters, key=lambda key: (list(LABELS).index(key.partition(".")[0]), "." not in key)):
        name, _dot, variant = key.partition(".")
        label = f"{LABELS[name]}: {term(variant)}" if variant else str(LABELS[name])
        if not variant and any(other.startswith(f"{name}.") for other in market.parameters):
            label = _("%(parameter)s: all others") % {"parameter": label}
        rows += [_row(label, parameter) for parameter in market.parameters[key]]
    return rows


class RulebookView(TemplateView):
    access = PUBLIC
    template_name = "rulebook.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        markets = all_markets()
        market = markets.get(self.request.GET.get("market") or next(iter(markets)))
        if market is None:
            raise Http404
        return {"markets": markets.values(), "market": market, "rows": _rows(market)}
