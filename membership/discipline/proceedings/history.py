"""A party's earlier sanctions, which the eighth criterion asks about."""

from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from membership.discipline.proceedings.models import Proceeding
from membership.discipline.quoting.models import Breach
from membership.discipline.sanctions.wording import measures_in_words
from portal.casework.models import Case
from portal.rulebook.calendars import local_date
from portal.web.facts import in_words


@dataclass(frozen=True)
class Earlier:
    day: date
    case: Case
    measures: str


def earlier_sanctions(proceeding: Proceeding) -> list[Earlier]:
    """On every market, the latest first. One that was withdrawn does not count."""
    others = Proceeding.objects.filter(party=proceeding.party_id).exclude(pk=proceeding.pk)
    found = [
        Earlier(each.decided_on, each.case, measures_in_words(each.in_force, each.rules))
        for each in others.select_related("case", "in_force")
        if each.in_force and each.decided_on
    ]
    found += [
        Earlier(local_date(each.notice.published_at), each.case, _("Written notice (%(rule)s)") % {"rule": each.rule})
        for each in Breach.objects.filter(party=proceeding.party_id).select_related("case", "notice")
        if each.notice
    ]
    earlier = (each for each in found if each.day <= (proceeding.decided_on or date.max))
    return sorted(earlier, key=lambda each: each.day, reverse=True)


def record_in_words(proceeding: Proceeding) -> str:
    lines = [f"{in_words(each.day)}: {each.measures}." for each in earlier_sanctions(proceeding)]
    return " ".join(lines)[:2000] or _("It has had no earlier sanction.")
