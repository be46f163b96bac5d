"""An appeal's part of its case's page. The Board reads here all that it may know of the measure."""

from typing import Any

from django.utils.translation import gettext as _

from membership.discipline.appeals.models import Appeal
from membership.discipline.board.queries import sitting
from membership.discipline.milestones import milestones
from membership.discipline.proceedings.page import decision_of
from membership.discipline.proceedings.wording import allegation_facts, hearing_facts
from membership.discipline.roles import INVESTIGATORS, PARTIES
from membership.discipline.sanctions.wording import measures_in_words
from membership.records.kinds import kind_of
from portal import clock
from portal.accounts.models import User
from portal.casework.models import Case
from portal.casework.queries import cases_for
from portal.web.facts import facts_of


def finding_facts(appeal: Appeal) -> list[tuple[str, str]]:
    if not appeal.finding:
        return []
    lesser = [(_("Lesser measures"), measures_in_words(appeal.lesser, appeal.rules))] if appeal.lesser else []
    return [
        *facts_of(appeal, "finding"),
        *lesser,
        *facts_of(appeal, "reasons", "decided_by", "fees", "loser", "response"),
    ]


def _referred(appeal: Appeal) -> dict[str, Any]:
    if proceeding := appeal.proceeding:
        return {
            "subject": allegation_facts(proceeding),
            "decision": decision_of(proceeding),
            "briefs": proceeding.briefs.select_related("submitted_by"),
            "hearings": [hearing_facts(each) for each in proceeding.hearings.all()],
        }
    assert appeal.measure is not None
    return {"subject": [*kind_of(appeal.measure).facts(appeal.measure), *facts_of(appeal.measure, "since", "until")]}


def appeal_page(case: Case, viewer: User) -> dict[str, Any]:
    appeal = case.discipline_appeal
    arbitration, rule = getattr(appeal, "arbitration", None), appeal.limit("appeal_decision").rule
    related = [each.case_id for each in (appeal.proceeding, arbitration) if each]
    is_open_to_arbitration = not arbitration and appeal.arbitration_by and clock.today() <= appeal.arbitration_by
    return _referred(appeal) | {
        "facts": facts_of(appeal, "party", "market", "petition", "assigned_to"),
        "finding": finding_facts(appeal),
        "board": sitting() if case.state == "review" else [],
        "related": cases_for(viewer).filter(pk__in=related),
        "may_arbitrate": is_open_to_arbitration and viewer.has_role(*PARTIES, *INVESTIGATORS),
        "milestones": milestones(
            (_("Filed"), appeal.filed_on, appeal.limit("appeal").rule),
            (_("Decided"), appeal.decided_on, rule) if appeal.finding else (_("Decision due"), appeal.decide_by, rule),
            (_("Last day for arbitration"), appeal.arbitration_by, appeal.limit("arbitration_start").rule),
        ),
    }
