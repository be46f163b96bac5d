"""The text of a proceeding's letters, which a publication in full repeats."""

from django.utils.translation import gettext as _

from membership.discipline.letters import in_euro
from membership.discipline.proceedings.models import Hearing, Proceeding
from membership.discipline.sanctions.wording import criteria_facts, measures_in_words, sanction_facts
from portal.files.letters import Block, Heading
from portal.web.facts import facts_of, in_words


def allegation_facts(proceeding: Proceeding) -> list[tuple[str, str]]:
    return facts_of(proceeding, "provisions", "allegation", "violated_on")


def hearing_facts(hearing: Hearing) -> list[tuple[str, str]]:
    return facts_of(hearing, "at", "place", "outcome", "representative", "capacity", "lawyer", "minutes", "brief_by")


def notification_blocks(proceeding: Proceeding) -> list[Block]:
    market = proceeding.rules
    invitation = _("You may submit a written brief, and ask for a hearing, by %(day)s (%(rule)s).")
    blocks: list[Block] = [
        *allegation_facts(proceeding),
        invitation % {"day": in_words(proceeding.brief_by), "rule": market.articles["notification"]},
    ]
    if intended := proceeding.intended:
        default = _("If you do neither, the venue applies what follows, and charges the costs (%(rule)s).")
        blocks += [Heading(_("The measure that the venue intends"))]
        blocks += [default % {"rule": market.articles["measure_by_default"]}]
        blocks += [*sanction_facts(intended, market), *criteria_facts(intended, market)]
    return blocks


def decision_blocks(proceeding: Proceeding, *, leaving_out: str = "", is_public: bool = False) -> list[Block]:
    """The public is not told of earlier sanctions, which can be warnings, or give a name away."""
    sanction, market = proceeding.imposed, proceeding.rules
    assert sanction is not None
    blocks: list[Block] = [*allegation_facts(proceeding), *facts_of(proceeding, "notified_on", "decided_on")]
    blocks += [(_("Measures"), measures_in_words(sanction, market, leaving_out=leaving_out))]
    if proceeding.is_by_default:
        text = _("No brief was submitted and no hearing asked for, so the measure indicated applies (%(rule)s).")
        blocks.append(text % {"rule": market.articles["measure_by_default"]})
    blocks += facts_of(sanction, "reasons")
    if proceeding.costs:
        blocks.append((_("Costs"), f"{in_euro(proceeding.costs)} ({market.articles['sanction_costs']})"))
    criteria = criteria_facts(sanction, market, withheld="record" if is_public else "")
    return [*blocks, Heading(_("The criteria")), *criteria]


def what_follows(proceeding: Proceeding) -> list[Block]:
    sanction, articles = proceeding.imposed, proceeding.rules.articles
    assert sanction is not None
    facts = {"day": in_words(proceeding.appeal_by), "rule": proceeding.limit("appeal").rule}
    blocks: list[Block] = [Heading(_("What follows")), _("The measures apply from today.")]
    if sanction.bars_trading:
        text = _("You may only close out open positions, under the venue's supervision (%(rule)s).")
        blocks.append(text % {"rule": articles["sanction_close_out"]})
    blocks.append(_("You may ask the Appeals Board for a review by %(day)s (%(rule)s).") % facts)
    blocks.append(
        _("You may ask for the whole decision to be published (%(rule)s).") % {"rule": articles["full_publication"]}
    )
    return [*blocks, *facts_of(sanction, "publication", "public_summary")]


def acts_of(proceeding: Proceeding) -> list[Block]:
    """The briefs, the hearings and the appeal, without their attachments."""
    blocks: list[Block] = [Heading(_("The acts of the proceeding"))]
    blocks += [(f"{brief}, {in_words(brief.submitted_at)}", brief.text) for brief in proceeding.briefs.all()]
    for hearing in proceeding.hearings.exclude(outcome=Hearing.Outcome.MOVED):
        blocks += [Heading(_("Hearing")), *hearing_facts(hearing)]
    if appeal := getattr(proceeding, "appeal", None):
        names = ("filed_on", "petition", "decided_on", "decided_by", "finding", "reasons", "response")
        blocks += [Heading(_("Appeal")), *facts_of(appeal, *names)]
    return blocks
