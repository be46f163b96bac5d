"""Opening the case of a missed obligation, and the written notice that ends a market maker's."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from membership.discipline.independence import put_to_approver, review
from membership.discipline.letters import file_letter
from membership.discipline.parties import check_party
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.quoting.models import Breach, MissedDay
from membership.discipline.quoting.wording import annex_of, figures_of, summary_of
from membership.discipline.quoting.workflow import WORKFLOW
from membership.discipline.roles import INVESTIGATORS
from membership.discipline.steps import begin_step, lock
from membership.firms.models import Firm
from membership.measures.consob import tell_consob
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.casework.actions import disclose, open_case, take_step
from portal.casework.models import Case, Decision
from portal.files.letters import Block
from portal.language.phrases import compose, joined, phrase, worded
from portal.notices.actions import publish_notice
from portal.rulebook.markets import get_market
from portal.rulebook.refusal import RuleViolation


def _open(breach: Breach, actor: User | None) -> Breach:
    title = compose("{}, {}", breach.party, breach.rules.name)
    breach.case = open_case(WORKFLOW, title=title, summary=phrase("Quoting obligation missed"), parties=[], actor=actor)
    breach.save()
    return breach


@transaction.atomic
def add_missed_days(firm: Firm, market: str, days: list[MissedDay], *, is_of_market_maker: bool) -> Breach:
    """For a job. They join the firm's case that is still to be looked at, or else open one."""
    subject = {"party": firm, "market": market, "is_of_market_maker": is_of_market_maker}
    breach = Breach.objects.filter(case__state="open", description="", **subject).first()
    if breach:
        lock(breach)
    if breach and breach.case.state == "open":
        breach.case.timeline.create(actor=None, summary=phrase("Missed again: %(count)d more") % {"count": len(days)})
    else:
        breach = _open(Breach(**subject), None)
    for day in days:
        day.breach = breach
    MissedDay.objects.bulk_create(days, batch_size=1000)
    return breach


@transaction.atomic
def open_for_market_maker(*, firm: Firm, market: str, description: str, actor: User) -> Breach:
    """For what presence does not measure, such as making a market with no agreement."""
    require_role(actor, *INVESTIGATORS)
    check_party(firm, get_market(market))
    return _open(Breach(party=firm, market=market, is_of_market_maker=True, description=description), actor)


def hand_over(source: Case, proceeding: Proceeding, actor: User) -> None:
    """Part of opening a proceeding. A breach that it comes from needs nothing more."""
    if breach := Breach.objects.filter(case=source).first():
        if breach.is_of_market_maker:
            raise RuleViolation(breach.rule, _("A market maker's breach takes a written notice, and no proceeding."))
        if (breach.party_id, breach.market) != (proceeding.party_id, proceeding.market):
            raise ValidationError({"source": _("That case is about another firm, or another market.")})
        take_step(breach.case, "pursue", note=proceeding.case.reference, actor=actor)


@transaction.atomic
def propose_notice(breach: Breach, *, reason: str, actor: User) -> Decision:
    begin_step(breach, "propose", actor)
    return put_to_approver(breach, "propose", outcome="written_notice", reasons=reason, actor=actor)


@transaction.atomic
def approve_notice(breach: Breach, *, decision: Decision, actor: User) -> None:
    """The firm, the public and Consob are all told at once."""
    begin_step(breach, "approve", actor)
    disclose(breach.case, breach.party)
    review(breach, decision, "approve", approve=True, actor=actor)
    facts = {"firm": breach.party, "market": breach.rules.name, "rule": breach.rule}
    title = phrase("%(firm)s did not comply with its obligations as a market maker") % facts
    summary, figures = worded(summary_of, breach), worded(figures_of, breach)
    breach.notice = publish_notice(
        market=breach.market, rule=breach.rule, title=title, body=summary, annex=worded(annex_of, breach), actor=actor
    )
    breach.save()
    lei = Firm.objects.get(pk=breach.party_id).lei
    lead = phrase("%(firm)s (LEI %(lei)s), on %(market)s.") % (facts | {"lei": lei})
    tell_consob(rule=breach.rule, subject=title, body=joined("\n", [lead, summary, *figures]), actor=actor)
    told = phrase("The failure is made public and reported to Consob. There is no brief or appeal (%(rule)s).") % facts
    blocks: list[Block] = [summary, joined("\n", figures), (phrase("Reasons"), decision.reasons), told]
    file_letter(breach, "notice", phrase("Written notice"), lambda: blocks, actor)


@transaction.atomic
def send_back(breach: Breach, *, decision: Decision, note: str, actor: User) -> None:
    begin_step(breach, "send_back", actor)
    review(breach, decision, "send_back", approve=False, note=note, actor=actor)
