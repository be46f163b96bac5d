"""What a sanction does to the party's invoice and to its trading. Call these with the proceeding locked."""

from datetime import date, timedelta
from decimal import Decimal

from membership.discipline.parties import membership_of
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.sanctions.models import ARTICLES, EXCLUSION, SUSPENSION, Sanction
from membership.measures.actions import end_membership
from membership.measures.models import SANCTION, Measure
from membership.records.actions import begin, finish
from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.billing import charges
from portal.language.phrases import Phrase, compose, phrase, worded


def put_in_force(proceeding: Proceeding, sanction: Sanction | None, *, reason: str = "", actor: User) -> None:
    """Make the charges and the standing those of a sanction, or of none. What it shares with the last one stays."""
    before, proceeding.in_force = proceeding.in_force, sanction
    _bar(proceeding, sanction, reason, actor)
    _charge(proceeding, before, sanction, reason)
    proceeding.ends_membership = bool(sanction and EXCLUSION in sanction.measures)
    proceeding.save()
    record(
        "sanction.in_force",
        proceeding,
        actor=actor,
        before=worded(str, before or ""),
        after=worded(str, sanction or ""),
    )


def _charge(proceeding: Proceeding, before: Sanction | None, after: Sanction | None, reason: str) -> None:
    def add(key: str, description: Phrase, article: str, amount: Decimal) -> None:
        rule, text = proceeding.rules.articles[article], description % {"case": proceeding}
        charges.get().add(key, proceeding.party, market=proceeding.market, description=text, rule=rule, amount=amount)

    old, new = (each.fine if each else None for each in (before, after))
    if old and old != new:
        charges.get().withdraw(f"fine-{proceeding}-{old:.2f}", reason=reason)
    if new and old != new:
        add(f"fine-{proceeding}-{new:.2f}", phrase("Fine in %(case)s"), "fine", new)
    if after is None:
        charges.get().withdraw(f"costs-{proceeding}", reason=reason)
    elif before is None and proceeding.costs:
        add(f"costs-{proceeding}", phrase("Costs of %(case)s"), "sanction_costs", proceeding.costs)


def _wanted_bar(proceeding: Proceeding, sanction: Sanction | None) -> tuple[str, date | None] | None:
    """Its article and its end. A suspension runs from the day of the decision, even if it is fixed later."""
    if sanction and EXCLUSION in sanction.measures:
        return proceeding.rules.articles[ARTICLES[EXCLUSION]], None
    if sanction and sanction.suspension_days and proceeding.decided_on:
        until = proceeding.decided_on + timedelta(days=sanction.suspension_days)
        return (proceeding.rules.articles[ARTICLES[SUSPENSION]], until) if until > clock.today() else None
    return None


def _bar(proceeding: Proceeding, sanction: Sanction | None, reason: str, actor: User) -> None:
    membership = membership_of(proceeding.party_id, proceeding.market)
    if membership is None:
        return
    membership.firm.lock()
    old, wanted = Measure.objects.filter(pk=proceeding.bar_id or 0).first(), _wanted_bar(proceeding, sanction)
    if old and wanted == (old.rule, old.ends_on):
        return
    # The new one begins first, so that the firm cannot trade in between.
    if wanted:
        rule, until = wanted
        why = phrase("Suspended in %(case)s.") if until else phrase("Excluded in %(case)s.")
        close_out = phrase("It may only close out its positions, as supervision approves (%(rule)s).")
        facts = {"case": proceeding, "rule": proceeding.rules.articles["sanction_close_out"]}
        terms = {
            "kind": Measure.Kind.SUSPENSION,
            "ground": SANCTION,
            "reason": compose("{} {}", why, close_out) % facts,
        }
        dates = {"since": clock.today(), "until": until, "ends_on": until}
        bar = Measure(firm=membership.firm, market=proceeding.market, rule=rule, **terms, **dates)
        proceeding.bar = begin(bar, actor=actor)
    if old and old.is_open:
        finish(old, until=clock.today(), reason=reason, actor=actor)


def complete_exclusion(proceeding: Proceeding) -> None:
    """Once nothing can undo it. Until then the firm is barred but still a member, so that it can close out."""
    if membership := membership_of(proceeding.party_id, proceeding.market):
        membership.firm.lock()
        reason = phrase("The exclusion in %(case)s is final.") % {"case": proceeding}
        end_membership(membership, rule=proceeding.rules.articles[ARTICLES[EXCLUSION]], reason=reason, actor=None)
        proceeding.case.timeline.create(actor=None, summary=phrase("The membership has ended"), body=reason)
    proceeding.ends_membership = False
    proceeding.save()
