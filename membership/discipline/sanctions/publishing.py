"""What the public is told of a sanction, and when. Call these with the proceeding locked."""

from django.db import transaction
from django.utils.translation import gettext as _

from membership.discipline.proceedings.models import Proceeding
from membership.discipline.proceedings.wording import acts_of, decision_blocks
from membership.discipline.roles import APPROVERS
from membership.discipline.sanctions.checks import name_pattern
from membership.discipline.sanctions.models import WARNING, Sanction
from membership.discipline.sanctions.wording import measures_in_words
from membership.measures.consob import tell_consob
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.casework.queries import people_of_parties
from portal.casework.workflows import Deadline
from portal.files.letters import as_text
from portal.language.phrases import Phrase, as_read, compose, phrase, verbatim, worded
from portal.notices.actions import publish_notice
from portal.notices.models import Notice
from portal.notifications.actions import notify
from portal.rulebook.calendars import ONE_DAY
from portal.rulebook.markets import get_market


def publication_day(proceeding: Proceeding) -> Deadline | None:
    """The first day on which it may be published. None while an appeal is open."""
    appeal = getattr(proceeding, "appeal", None)
    if not (proceeding.decided_on and proceeding.appeal_by) or (appeal and appeal.case.closed_at is None):
        return None
    if appeal and appeal.decided_on:
        wait = proceeding.deadline("publication_after_appeal", appeal.decided_on)
        return Deadline(wait.day + ONE_DAY, wait.rule)
    wait = proceeding.deadline("sanction_publication", proceeding.decided_on)
    # The time to appeal can run on to a trading day.
    return Deadline(max(wait.day, proceeding.appeal_by) + ONE_DAY, wait.rule)


def is_to_be_published(proceeding: Proceeding) -> bool:
    return _has_summary_to_come(proceeding) or bool(proceeding.full_text and not proceeding.full_notice_id)


def _has_summary_to_come(proceeding: Proceeding) -> bool:
    is_wanted = proceeding.imposed is not None and proceeding.imposed.publication != Sanction.Publication.NONE
    return is_wanted and proceeding.in_force is not None and proceeding.notice_id is None


def publish(proceeding: Proceeding) -> None:
    """Whatever is still to be published, once its day has come."""
    if _has_summary_to_come(proceeding):
        proceeding.notice = _publish_summary(proceeding)
    if proceeding.full_text and not proceeding.full_notice_id:
        proceeding.full_notice = _publish_in_full(proceeding)
    proceeding.save()


def _publish_summary(proceeding: Proceeding) -> Notice:
    imposed, sanction = proceeding.imposed, proceeding.in_force
    assert imposed is not None
    assert sanction is not None
    # A review can leave nothing but a warning of what was to be published with the name.
    is_named = imposed.publication == Sanction.Publication.NAMED and not sanction.is_only_a_warning
    facts = {
        "party": proceeding.party,
        "day": proceeding.decided_on,
        "measures": worded(measures_in_words, sanction, proceeding.rules, leaving_out=WARNING if is_named else ""),
    }
    if is_named:
        title, lead = phrase("Measure against %(party)s"), phrase("Applied to %(party)s on %(day)s: %(measures)s.")
    else:
        title, lead = phrase("Disciplinary measure"), phrase("Applied on %(day)s: %(measures)s.")
    rule = proceeding.limit("sanction_publication").rule
    return _announce(
        proceeding, rule, title % facts, compose("{}\n\n{}", lead % facts, imposed.public_summary), is_named=is_named
    )


def names_in_full(proceeding: Proceeding) -> bool:
    """Not even the party's own request puts a name to a warning (C011)."""
    return not any(each and each.is_only_a_warning for each in (proceeding.imposed, proceeding.in_force))


def _publish_in_full(proceeding: Proceeding) -> Notice:
    is_named = names_in_full(proceeding)
    leaving_out = WARNING if is_named else ""
    blocks = worded(decision_blocks, proceeding, leaving_out=leaving_out, is_public=True)
    if proceeding.in_force != proceeding.imposed:
        blocks.append(worded(_change_in_words, proceeding, leaving_out))
    if proceeding.full_text == Proceeding.FullText.ACTS and is_named:
        blocks += worded(acts_of, proceeding)
    lead = phrase("Published in full at the request of %(party)s.") % {"party": proceeding.party}
    title = phrase("Decision against %(party)s, in full") if is_named else phrase("Disciplinary decision, in full")
    body = worded(lambda: "\n\n".join(as_text("", [block]).strip() for block in as_read([lead, *blocks])))
    rule = proceeding.rules.articles["full_publication"]
    return _announce(proceeding, rule, title % {"party": proceeding.party}, body, is_named=is_named)


def _change_in_words(proceeding: Proceeding, leaving_out: str) -> str:
    left = proceeding.in_force and measures_in_words(proceeding.in_force, proceeding.rules, leaving_out=leaving_out)
    if not left:
        return _("On review, this measure was withdrawn.")
    return _("On review, this measure was reduced to: %(left)s.") % {"left": left}


def publish_change(proceeding: Proceeding) -> None:
    """A review has changed a measure that may be public already. Each Notice of it gets its own correction."""
    for notice in filter(None, (proceeding.notice, proceeding.full_notice)):
        is_named = bool(name_pattern(proceeding.party).search(notice.title))
        title = phrase("Change to the measure in Notice %(notice)s") % {"notice": notice}
        body = worded(_change_in_words, proceeding, WARNING if is_named else "")
        _announce(proceeding, notice.rule, title, body, is_named=is_named)


def _announce(proceeding: Proceeding, rule: str, title: Phrase, body: Phrase, *, is_named: bool) -> Notice:
    text = body if is_named else worded(lambda: name_pattern(proceeding.party).sub(_("the party"), str(body)))
    notice = publish_notice(market=proceeding.market, rule=rule, title=title, body=text, actor=None)
    case, summary = proceeding.case, phrase("Published in Notice %(notice)s") % {"notice": notice}
    case.timeline.create(actor=None, summary=summary, body=title)
    notify(people_of_parties(case), compose("{}: {}", case, summary), notice.get_absolute_url())
    return notice


@transaction.atomic
def set_use_of_fines(*, market: str, use: str, actor: User) -> Notice:
    require_role(actor, *APPROVERS)
    rules = get_market(market)
    rule, title = rules.articles["use_of_fines"], phrase("Use of fines on %(market)s") % {"market": rules.name}
    tell_consob(rule=rule, subject=title, body=verbatim(use), actor=actor)
    return publish_notice(market=market, rule=rule, title=title, body=verbatim(use), actor=actor)
