"""What the market is told of a member: what affects trading, and never the reasons (AIM 6001.8)."""

from datetime import date

from membership.firms.models import Firm, Membership
from membership.measures.models import SANCTION, Measure
from portal import clock
from portal.accounts.models import User
from portal.language.phrases import Phrase, joined, phrase
from portal.notices.actions import publish_notice
from portal.rulebook.markets import Market

# Its first day, and the first day after it, if that is known.
Period = tuple[date, date | None]


def tell_the_market(firm: Firm, market: Market, title: Phrase, body: Phrase, actor: User) -> None:
    facts = {"firm": firm, "market": market.name}
    publish_notice(
        market=market.code, rule=market.articles["market_told"], title=title % facts, body=body % facts, actor=actor
    )


def suspended_periods(membership: Membership, *, with_sanctions: bool = True) -> list[Period]:
    """Those that are running or to come, on whatever grounds."""
    suspensions = Measure.objects.filter(
        firm=membership.firm_id, market=membership.market, kind=Measure.Kind.SUSPENSION
    )
    if not with_sanctions:
        suspensions = suspensions.exclude(ground=SANCTION)
    periods: list[Period] = []
    for each in suspensions.confirmed_from(membership.admitted_on).order_by("since"):
        if periods and (end := periods[-1][1] or date.max) >= each.since:
            periods[-1] = (periods[-1][0], each.until and periods[-1][1] and max(end, each.until))
        else:
            periods.append((each.since, each.until))
    return [(start, end) for start, end in periods if end is None or end > clock.today()]


def announce_suspensions(membership: Membership, actor: User) -> None:
    """Publish a Notice if the periods are no longer those that the market was last told.

    A sanction is left out, since its publication has a date of its own (AIM C040).
    """
    today, periods = clock.today(), suspended_periods(membership, with_sanctions=False)
    current = [[start.isoformat(), end and end.isoformat()] for start, end in periods]
    told = [each for each in membership.periods_announced if each[1] is None or each[1] > today.isoformat()]
    if current == told:
        return
    sentences = []
    for start, end in periods:
        sentences.append(phrase("From %(day)s, %%(firm)s is suspended from trading on %%(market)s.") % {"day": start})
        sentences += [phrase("It may trade again from %(day)s.") % {"day": end}] if end else []
    if told and told[0][0] <= today.isoformat() and not (periods and periods[0][0] <= today):
        ended = (
            phrase("From %(day)s, the suspension of %%(firm)s from %%(market)s that was announced no longer applies.")
            if any(start <= today for start, _end in suspended_periods(membership))
            else phrase("From %(day)s, %%(firm)s may trade on %%(market)s again.")
        )
        sentences.insert(0, ended % {"day": today})
    title = phrase("Suspension of %(firm)s") if periods else phrase("End of the suspension of %(firm)s")
    body = joined(" ", sentences) or phrase(
        "The suspension of %(firm)s from %(market)s that was announced is called off."
    )
    tell_the_market(membership.firm, membership.rules, title, body, actor)
    membership.periods_announced = current
    membership.save(update_fields=["periods_announced"])
