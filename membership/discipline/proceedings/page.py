"""A proceeding's part of its case's page."""

from typing import Any

from django.utils.translation import gettext as _

from membership.discipline.independence import investigators_of
from membership.discipline.letters import in_euro
from membership.discipline.milestones import Milestone, milestones
from membership.discipline.proceedings.history import earlier_sanctions
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.proceedings.stages import decide_by, start_by
from membership.discipline.proceedings.wording import allegation_facts, hearing_facts
from membership.discipline.roles import APPROVERS, PARTIES
from membership.discipline.sanctions.models import Sanction
from membership.discipline.sanctions.publishing import is_to_be_published, publication_day
from membership.discipline.sanctions.wording import criteria_facts, measures_in_words, sanction_facts
from portal.accounts.models import User
from portal.casework.models import Case, Decision
from portal.casework.queries import cases_for
from portal.rulebook.calendars import local_date
from portal.web.facts import facts_of


def _dates(proceeding: Proceeding) -> list[Milestone]:
    rules, hearing, notice = proceeding.rules.articles, proceeding.hearing, proceeding.notice
    coming = {
        _("Last day to start"): not (proceeding.notified_on or proceeding.decided_on) and start_by(proceeding),
        _("Decision due"): not proceeding.decided_on and decide_by(proceeding),
        _("Publication"): is_to_be_published(proceeding) and publication_day(proceeding),
    }
    return milestones(
        (_("Violation"), None if proceeding.notified_on else proceeding.violated_on, ""),
        (_("Notified"), proceeding.notified_on, rules["notification"]),
        (_("Brief due"), None if proceeding.is_answered else proceeding.brief_by, rules["notification"]),
        (_("Hearing"), local_date(hearing.at) if hearing else None, rules["hearing"]),
        (_("Further brief due"), hearing.brief_by if hearing and not proceeding.decided_on else None, rules["hearing"]),
        (_("Decided"), proceeding.decided_on, ""),
        (
            _("Appeal due"),
            None if hasattr(proceeding, "appeal") else proceeding.appeal_by,
            proceeding.limit("appeal").rule,
        ),
        (_("Published"), local_date(notice.published_at) if notice else None, notice.rule if notice else ""),
        *((label, each.day, each.rule) for label, each in coming.items() if each),
    )


def terms_of(proceeding: Proceeding, sanction: Sanction | None) -> dict[str, Any] | None:
    market = proceeding.rules
    return (
        {"facts": sanction_facts(sanction, market), "criteria": criteria_facts(sanction, market)} if sanction else None
    )


def proposal_of(proceeding: Proceeding, decision: Decision | None) -> dict[str, Any] | None:
    if decision is None:
        return None
    terms = terms_of(proceeding, getattr(decision, "sanction", None))
    terms = terms or {"facts": [(_("Measures"), _("None")), *facts_of(decision, "reasons")]}
    return terms | {"facts": [*terms["facts"], *facts_of(decision, "proposed_by")]}


def decision_of(proceeding: Proceeding) -> dict[str, Any] | None:
    """With what became of it."""
    terms, market = terms_of(proceeding, proceeding.imposed), proceeding.rules
    if terms and proceeding.costs:
        terms["facts"].append((_("Costs"), f"{in_euro(proceeding.costs)} ({market.articles['sanction_costs']})"))
    if terms and proceeding.in_force != proceeding.imposed:
        left = measures_in_words(proceeding.in_force, market) if proceeding.in_force else _("Withdrawn, with the costs")
        terms["facts"].insert(1, (_("After review"), left))
    return terms


def proceeding_page(case: Case, viewer: User) -> dict[str, Any]:
    proceeding, is_party = case.discipline_proceeding, viewer.has_role(*PARTIES)
    context = {
        "proceeding": proceeding,
        "milestones": _dates(proceeding),
        "facts": [*facts_of(proceeding, "party", "market"), *allegation_facts(proceeding)],
        "intended": None if proceeding.decided_on else terms_of(proceeding, proceeding.intended),
        "decision": decision_of(proceeding),
        "hearings": [hearing_facts(each) for each in proceeding.hearings.all()],
        "briefs": proceeding.briefs.select_related("submitted_by"),
        "appeal": getattr(proceeding, "appeal", None),
        "may_ask_for_full_text": is_party and proceeding.imposed_id and not proceeding.full_text,
    }
    if not viewer.is_staff:
        return context
    pending, investigators = case.pending_decision(), investigators_of(proceeding)
    return context | {
        "proposal": proposal_of(proceeding, pending),
        "is_barred": pending and viewer.has_role(*APPROVERS) and viewer in investigators,
        "source": cases_for(viewer).filter(pk=proceeding.source_id or 0).first(),
        "investigators": investigators,
        "earlier": earlier_sanctions(proceeding),
    }
