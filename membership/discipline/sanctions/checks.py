"""Which sanctions the rules allow."""

import re
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from membership.discipline.parties import membership_of
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.sanctions.models import (
    ARTICLES,
    CRITERIA,
    EXCLUSION,
    FINE,
    MEASURES,
    SUSPENSION,
    Sanction,
)
from portal import clock
from portal.accounts.models import Organisation
from portal.rulebook.markets import Market
from portal.rulebook.refusal import RuleViolation
from portal.web.facts import in_words


def name_pattern(party: Organisation) -> re.Pattern[str]:
    """Its name, with or without a remark in brackets."""
    words = (re.sub(r"\(.*?\)", "", party.name).strip() or party.name).split()
    return re.compile(r"(?<!\w)" + r"\s+".join(map(re.escape, words)) + r"(?!\w)(\s*\(.*?\))?", re.IGNORECASE)


def check_sanction(proceeding: Proceeding, sanction: Sanction) -> None:
    market = proceeding.rules
    _check_fine(sanction, market)
    if sanction.bars_trading and not membership_of(proceeding.party_id, market.code):
        rule = market.articles[ARTICLES[EXCLUSION if EXCLUSION in sanction.measures else SUSPENSION]]
        problem = _("%(party)s is not a member of this market, so it cannot be suspended or excluded from trading.")
        raise RuleViolation(rule, problem % {"party": proceeding.party})
    if missing := [str(n) for n, name in enumerate(CRITERIA, 1) if not sanction.criteria.get(name)]:
        problem = _("A measure must take all ten criteria into account. Nothing is said on: %(numbers)s.")
        raise RuleViolation(market.articles["sanction_criteria"], problem % {"numbers": ", ".join(missing)})
    _check_publication(proceeding, sanction)


def _check_fine(sanction: Sanction, market: Market) -> None:
    allowed = market.parameter("fine", on=clock.today())
    least, most = (Decimal(allowed.value[end]) for end in ("least", "most"))
    if FINE in sanction.measures and not least <= (sanction.fine or 0) <= most:
        problem = _("A fine must be from %(least)s to %(most)s euro, and this is %(fine)s.")
        figures = {"least": in_words(least), "most": in_words(most), "fine": in_words(sanction.fine)}
        raise RuleViolation(allowed.rule, problem % figures)


def _check_publication(proceeding: Proceeding, sanction: Sanction) -> None:
    rule, choice = proceeding.rules.articles["sanction_names"], sanction.publication
    if choice == Sanction.Publication.NAMED and sanction.is_only_a_warning:
        raise RuleViolation(rule, _("A warning is never published with a name."))
    if choice == Sanction.Publication.NONE and sanction.bars_trading:
        problem = _("A suspension or an exclusion is published, with or without the name.")
        raise RuleViolation(proceeding.limit("sanction_publication").rule, problem)
    if choice == Sanction.Publication.UNNAMED and name_pattern(proceeding.party).search(sanction.public_summary):
        raise RuleViolation(rule, _("The public description names the party, and is to be published without its name."))


def _weight(sanction: Sanction) -> tuple[object, ...]:
    """The gravest measure decides, and then the next."""
    sizes = {FINE: sanction.fine, SUSPENSION: sanction.suspension_days}
    return tuple(sizes.get(name, 1) if name in sanction.measures else 0 for name in reversed(MEASURES))


def check_lesser(lesser: Sanction, standing: Sanction, market: Market) -> None:
    """A review can replace a measure by a lighter one, and makes no fine larger."""
    _check_fine(lesser, market)
    raises_fine = standing.fine and lesser.fine and lesser.fine > standing.fine
    if raises_fine or _weight(lesser) >= _weight(standing):
        raise ValidationError({"measures": _("Give measures that are lighter than those under review.")})
