"""The case in which listing staff answer a question about one instrument."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from instruments.events import trading_history
from instruments.issuers.queries import APPLICANTS, LISTERS, LISTING_VIEWERS
from instruments.models import Proceeding
from instruments.terms.actions import change_terms
from portal.accounts.models import User
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow

LOW_CAPITALISATION = "low_capitalisation"
Kind = Proceeding.Kind


def _page(case: Case, viewer: User) -> dict[str, Any]:
    proceeding = case.proceeding
    return {
        "proceeding": proceeding,
        "last_trade_day": trading_history.get().last_trade_day(proceeding.instrument.isin),
    }


def _is(*kinds: str) -> Any:
    return lambda case, viewer: case.proceeding.kind in kinds


def _restrict(case: Case, note: str, actor: User) -> None:
    proceeding = case.proceeding
    terms = {"restriction": LOW_CAPITALISATION if proceeding.kind == Kind.RESTRICTION else ""}
    change_terms(proceeding.instrument, terms, reason=note, rule=proceeding.rule, actor=actor)


WORKFLOW = Workflow(
    kind="proceeding",
    label=_("Proceeding on an instrument"),
    prefix="INS",
    staff_roles=LISTING_VIEWERS,
    party_roles=APPLICANTS,
    template="instruments/proceeding.html",
    context=_page,
    states={
        "open": State(_("Under review"), _("Listing staff decide it."), LISTERS),
        "carried_out": State(_("Carried out"), tone="good"),
        "set_aside": State(_("Refused or set aside"), tone="quiet"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
    },
    transitions={
        "delist": Transition(
            _("Delist it"),
            _("Delisting decided"),
            ("open",),
            "carried_out",
            LISTERS,
            "proceeding_delist",
            applies=_is(Kind.REQUEST, Kind.REVOCATION),
        ),
        "apply": Transition(
            _("Carry it out, with a Notice"),
            _("Carried out"),
            ("open",),
            "carried_out",
            LISTERS,
            explanation=_("It takes effect at once. Your note is published in the Notice."),
            needs_note=True,
            effect=_restrict,
            applies=_is(Kind.RESTRICTION, Kind.LIFTING),
        ),
        "set_aside": Transition(
            _("Refuse it, or set it aside"),
            _("Refused or set aside"),
            ("open",),
            "set_aside",
            LISTERS,
            needs_note=True,
            is_main=False,
        ),
        "withdraw": Transition(
            _("Withdraw it"),
            _("Withdrawn"),
            ("open",),
            "withdrawn",
            APPLICANTS,
            is_main=False,
            applies=_is(Kind.REQUEST),
        ),
    },
)
