"""The public page of each market's parameters."""

from dataclasses import dataclass
from typing import Any

from django.http import Http404
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from portal import clock
from portal.accounts.access import PUBLIC, only
from portal.parameters.changing import SCHEDULERS
from portal.parameters.figures import figures_of, plain
from portal.parameters.loading import refresh_rulebook
from portal.rulebook.markets import Market, Parameter, all_markets
from portal.templatetags import figures
from portal.web.parameter_labels import LABELS, parameter_label, word


@dataclass
class Row:
    label: str
    parameter: Parameter
    text: str = ""
    columns: list[str] | None = None
    cells: list[list[str]] | None = None
    key: str = ""
    is_superseded: bool = False
    is_scheduled: bool = False
    can_change: bool = False


def _words(value: object) -> str:
    if isinstance(value, bool):
        return str(_("Yes") if value else _("No"))
    if isinstance(value, list):
        return ", ".join(map(_words, value)) or str(_("None"))
    return figures.quantity(value) if isinstance(value, int) else figures.exact(word(str(value)))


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
        label = parameter_label(key)
        if not variant and any(other.startswith(f"{name}.") for other in market.parameters):
            label = _("%(parameter)s: all others") % {"parameter": label}
        versions = [_row(label, parameter) for parameter in market.parameters[key]]
        for row, following in zip(versions, [*versions[1:], None], strict=True):
            row.is_superseded = following is not None and following.parameter.since <= clock.today()
            row.is_scheduled = row.parameter.since > clock.today()
        versions[-1].key, versions[-1].can_change = key, any(figures_of(plain(versions[-1].parameter.value)))
        rows += versions
    return rows


class RulebookView(TemplateView):
    access = PUBLIC
    template_name = "rulebook.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        refresh_rulebook()
        markets = all_markets()
        market = markets.get(self.request.GET.get("market") or next(iter(markets)))
        if market is None:
            raise Http404
        return {
            "markets": markets.values(),
            "market": market,
            "rows": _rows(market),
            "may_change": only(*SCHEDULERS).admits(self.request.user),
        }
