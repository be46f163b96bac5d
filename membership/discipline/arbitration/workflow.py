"""The states and steps of an arbitration's record."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from membership.discipline.appeals.subjects import had_no_hand_in
from membership.discipline.milestones import milestones
from membership.discipline.roles import APPROVERS, INVESTIGATORS, PARTIES, STAFF
from membership.discipline.sanctions.wording import measures_in_words
from portal import clock
from portal.accounts.models import User
from portal.casework.models import Case
from portal.casework.workflows import Deadline, State, Transition, Workflow
from portal.web.facts import facts_of

NAMING = ("venue_names", "party_names")
FACTS = (
    *("party", "market", "started_by", "subject", "first_arbitrator", "second_arbitrator", "is_second_by_court"),
    *("chair", "is_chair_by_court", "place", "finding", "reasons"),
)


def _page(case: Case, viewer: User) -> dict[str, Any]:
    arbitration = case.discipline_arbitration
    facts, rule = facts_of(arbitration, *FACTS), arbitration.rules.articles["arbitrators"]
    if arbitration.lesser:
        facts.append((str(_("Lesser measures")), measures_in_words(arbitration.lesser, arbitration.rules)))
    dates = milestones(
        (str(_("Started")), arbitration.started_on, arbitration.limit("arbitration_start").rule),
        (str(_("Second arbitrator due")), arbitration.second_by, rule),
        (str(_("Chair due")), arbitration.chair_by, rule),
    )
    return {"facts": facts, "appeal": arbitration.appeal, "milestones": dates}


def _names_second(case: Case, viewer: User) -> bool:
    """Staff also record whom the court has appointed for a party that named nobody."""
    if viewer.is_staff:
        return case.state == "venue_names" or clock.today() > case.discipline_arbitration.second_by
    return case.state == "party_names"


def _chair_due(case: Case) -> Deadline | None:
    arbitration = case.discipline_arbitration
    return Deadline(arbitration.chair_by, arbitration.rules.articles["arbitrators"]) if arbitration.chair_by else None


WORKFLOW = Workflow(
    kind="arbitration",
    label=_("Arbitration"),
    prefix="ARB",
    staff_roles=STAFF,
    party_roles=PARTIES,
    template="discipline/arbitration.html",
    context=_page,
    states={
        "venue_names": State(_("Started by the party"), _("The venue names its arbitrator."), INVESTIGATORS),
        "party_names": State(_("Started by the venue"), _("The party names its arbitrator."), PARTIES, "warn"),
        "chair": State(
            _("Two arbitrators named"), _("They agree on a chair, or the court appoints one."), INVESTIGATORS
        ),
        "sitting": State(_("Before the arbitrators"), _("An approver records the award once it is made."), APPROVERS),
        "awarded": State(_("Award made"), tone="good"),
        "ended": State(_("Ended with no award"), tone="quiet"),
    },
    transitions={
        "second": Transition(
            _("Name the second arbitrator"),
            _("Second arbitrator named"),
            NAMING,
            "chair",
            (*INVESTIGATORS, *PARTIES),
            "arbitration_second",
            deadline=_chair_due,
            applies=_names_second,
        ),
        "chair": Transition(
            _("Record the chair"),
            _("Chair appointed"),
            ("chair",),
            "sitting",
            INVESTIGATORS,
            "arbitration_chair",
            deadline=lambda case: None,
        ),
        "award": Transition(
            _("Record the award"),
            _("Award recorded"),
            ("sitting",),
            "awarded",
            APPROVERS,
            "arbitration_award",
            needs_second_person=True,
            applies=lambda case, viewer: had_no_hand_in(case.discipline_arbitration.appeal, viewer),
        ),
        "end": Transition(
            _("Record that it ended"),
            _("Ended with no award"),
            (*NAMING, "chair", "sitting"),
            "ended",
            APPROVERS,
            is_main=False,
            needs_note=True,
            explanation=_("For a dispute that was settled or given up. The measure stays as it is."),
        ),
    },
)
