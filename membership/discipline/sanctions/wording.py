"""A sanction in words, for pages, letters and Notices."""

from django.utils.translation import gettext as _

from membership.discipline.sanctions.models import ARTICLES, CRITERIA, MEASURES, Sanction
from portal.rulebook.markets import Market
from portal.web.facts import facts_of


def measures_in_words(sanction: Sanction, market: Market, *, leaving_out: str = "") -> str:
    names = [name for name in MEASURES if name in sanction.measures and name != leaving_out]
    return "; ".join(f"{sanction.in_words(name)} ({market.articles[ARTICLES[name]]})" for name in names)


def criteria_facts(sanction: Sanction, market: Market, *, withheld: str = "") -> list[tuple[str, str]]:
    rule = market.articles["sanction_criteria"]
    return [
        (f"{label} ({rule}.{number})", _("Not published.") if name == withheld else sanction.criteria[name])
        for number, (name, label) in enumerate(CRITERIA.items(), 1)
        if name in sanction.criteria
    ]


def sanction_facts(sanction: Sanction, market: Market) -> list[tuple[str, str]]:
    measures = (_("Measures"), measures_in_words(sanction, market))
    return [measures, *facts_of(sanction, "reasons", "publication", "public_summary")]
