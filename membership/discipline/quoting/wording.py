"""A breach's figures in words."""

from typing import Any

from django.db.models import Count, Max, Min
from django.utils.translation import gettext as _

from membership.discipline.quoting.models import Breach
from portal import clock
from portal.casework.models import Case
from portal.templatetags.figures import duration
from portal.web.facts import in_words

# A longer list is left to the Notice's annex, and the presence reports.
MOST_IN_TEXT = 100


def summary_of(breach: Breach) -> str:
    found = breach.days.aggregate(
        first=Min("day"), last=Max("day"), days=Count("day", distinct=True), isins=Count("isin", distinct=True)
    )
    if not found["days"]:
        return breach.description
    text = _("The quoting obligation was not met from %(first)s to %(last)s. Days: %(days)s. Instruments: %(isins)s.")
    return text % {name: in_words(value) for name, value in found.items()}


def figures_of(breach: Breach) -> list[str]:
    text = _("%(day)s, %(symbol)s: present for %(percent)s%% of the time, against a target of %(target)s%%.")
    return [
        text % {name: in_words(getattr(each, name)) for name in ("day", "symbol", "percent", "target")}
        for each in breach.days.all()[:MOST_IN_TEXT]
    ]


def annex_of(breach: Breach) -> list[list[str]]:
    header = [_("Day"), _("ISIN"), _("Symbol"), _("Time met"), _("Time missed"), _("Presence, %"), _("Target, %")]
    rows = [
        [
            str(each)
            for each in (
                day.day,
                day.isin,
                day.symbol,
                duration(day.met_us),
                duration(day.missed_us),
                day.percent,
                day.target,
            )
        ]
        for day in breach.days.all()
    ]
    return [header, *rows] if rows else []


def allegation_from(source: Case) -> dict[str, Any]:
    """What a proceeding that comes from a breach starts with. Nothing is taken from any other kind of case."""
    breach = Breach.objects.filter(case=source).first()
    if breach is None:
        return {}
    return {
        "provisions": breach.rules.parameter("quoting", on=clock.today()).rule,
        "allegation": "\n".join([summary_of(breach), *figures_of(breach)]),
        **dict.fromkeys(["violated_on", "learned_on"], breach.days.aggregate(last=Max("day"))["last"]),
    }
