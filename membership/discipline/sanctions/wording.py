"""A sanction in words, for pages, letters and Notices."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from membership.discipline.letters import in_euro
from membership.discipline.sanctions.models import ARTICLES, CRITERIA, FINE, MEASURES, SUSPENSION, Sanction
from portal.rulebook.markets import Market
from portal.web.facts import facts_of


def _measure(sanction: Sanction, name: str) -> str:
    if name == FINE:
        return _("Fine of %(amount)s") % {"amount": in_euro(sanction.fine)}
    if name == SUSPENSION:
        days = sanction.suspension_days or 0
        text = ngettext("Suspension from trading for %(days)d day", "Suspension from trading for %(days)d days", days)
        return text % {"days": days}
    return str(MEASURES[name])


def measures_in_words(sanction: Sanction, market: Market, *, leaving_out: str = "") -> str:
    names = [name for name in MEASURES if name in sanction.measures and name != leaving_out]
    return "; ".join(f"{_measure(sanction, name)} ({market.articles[ARTICLES[name]]})" for name in names)


def criteria_facts(sanction: Sanction, market: Market) -> list[tuple[str, str]]:
    rule = market.articles["sanction_criteria"]
    return [
        (f"{label} ({rule}.{number})", sanction.criteria[name])
        for number, (name, label) in enumerate(CRITERIA.items(), 1)
        if name in sanction.criteria
    ]


def sanction_facts(sanction: Sanction, market: Market) -> list[tuple[str, str]]:
    measures = (_("Measures"), measures_in_words(sanction, market))
    return [measures, *facts_of(sanction, "reasons", "publication", "public_summary")]
