"""Listing staff propose, and a second person approves."""

from collections.abc import Collection, Mapping
from datetime import date
from itertools import islice

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from instruments.issuers.queries import LISTERS
from instruments.listing import carrying_out
from instruments.listing.building import ROWS_AT_A_TIME, Builder, changes_of, each_row
from instruments.listing.conditions import findings, refuse
from instruments.listing.consents import end_consents
from instruments.listing.page import decision_of
from instruments.listing.queries import ADMITTING, rows_that_are
from instruments.listing.workflow import ADMIT, check_rows
from instruments.models import Checklist, Instrument, Listing, Offer
from instruments.offers.actions import check_offer
from instruments.terms.changes import set_terms
from instruments.terms.checks import check_terms
from portal import clock, jobs
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.casework.actions import lock_case, propose_decision, review_decision
from portal.casework.documents import store_document
from portal.casework.models import Decision
from portal.files.letters import Block, as_letter
from portal.language.phrases import compose, phrase, worded
from portal.rulebook.markets import Market
from portal.rulebook.refusal import RuleViolation
from portal.rulebook.time_limits import add_months
from portal.web.facts import facts_of
from portal.web.vocabulary import term

CHECKLIST = "checklist"


def checklist_of(market: Market) -> list[str]:
    """Empty on a market whose conditions are in its rules."""
    own = Checklist.objects.filter(market=market.code).first()
    return list(own.items) if own else [worded(term, name) for name in market.option(CHECKLIST, on=clock.today()) or []]


@transaction.atomic
def set_checklist(market: Market, items: list[str], *, actor: User) -> None:
    require_role(actor, *LISTERS)
    before = checklist_of(market)
    checklist = Checklist.objects.update_or_create(market=market.code, defaults={"items": items})[0]
    record("checklist.set", checklist, actor=actor, before=before, after=items)


def admits(listing: Listing) -> bool:
    return rows_that_are(listing, *ADMITTING).exists()


def own_routes(listing: Listing) -> dict[str, str]:
    """Those by which the venue admits a list of its own accord, each with its article."""
    rows = listing.rules.option("admission_routes", on=clock.today()) if listing.applicant_id is None else None
    return {row["route"]: row["article"] for row in rows or [] if not row["on_request"]}


def _check_day(listing: Listing) -> None:
    market, day, today, offer = listing.rules, listing.first_day, clock.today(), listing.offer
    if day is None or day < today or not market.calendar.is_open(day):
        raise RuleViolation(
            market.articles["admission_notice"], _("It takes effect on a trading day that has not passed.")
        )
    if day > add_months(today, 12):
        raise ValidationError({"first_day": _("Give a day within a year.")})
    if offer:
        check_offer(offer)
        if offer.kind == Offer.Kind.RIGHTS and day != offer.first_day:
            raise RuleViolation(offer.rule, _("The rights start trading on the first day of their offer."))
        if offer.kind == Offer.Kind.DISTRIBUTION and day <= offer.last_day:
            raise RuleViolation(offer.rule, _("Trading starts after the distribution has ended."))


def _check_admission(listing: Listing) -> None:
    _check_day(listing)
    check_rows(listing)
    refuse([each for each in findings(listing, listing.first_day) if each.problem and each.name not in listing.waivers])
    builder = Builder(listing)
    check_terms(listing.rules, map(builder.build, each_row(rows_that_are(listing, *ADMITTING))), on=builder.day)
    changing = each_row(rows_that_are(listing, "change"))
    while rows := list(islice(changing, ROWS_AT_A_TIME)):
        # These copies are changed only to be checked.
        known = Instrument.objects.in_bulk([row.isin for row in rows], field_name="isin")
        by_terms: dict[str, list[Instrument]] = {}
        for row in rows:
            set_terms(known[row.isin], changes_of(row))
            by_terms.setdefault(row.changed, []).append(known[row.isin])
        for names, instruments in by_terms.items():
            check_terms(listing.rules, instruments, on=builder.day, only=names.split())


@transaction.atomic
def propose(
    listing: Listing,
    *,
    outcome: str = ADMIT,
    reasons: str,
    first_day: date | None = None,
    conditions: str = "",
    waivers: Mapping[str, str] | None = None,
    checked: Collection[str] = (),
    route: str = "",
    actor: User,
) -> Decision:
    """`waivers` gives a reason by the name of a condition, or under `CHECKLIST` for the items not `checked`."""
    lock_case(listing.case, actor=actor, roles=LISTERS, states=["loaded", "review"])
    listing.refresh_from_db()
    listing.first_day, listing.conditions, listing.waivers, listing.checked = None, "", {}, []
    if outcome == ADMIT:
        listing.first_day, listing.conditions = first_day, conditions
        _check_day(listing)
        items = checklist_of(listing.rules) if admits(listing) else []
        listing.checked, missing = (
            [item for item in items if item in checked],
            [item for item in items if item not in checked],
        )
        failing = [each.name for each in findings(listing, first_day) if each.problem and each.can_be_waived] + [
            CHECKLIST
        ] * bool(missing)
        listing.waivers = {name: reason for name, reason in (waivers or {}).items() if reason and name in failing}
        if missing and CHECKLIST not in listing.waivers:
            reason = _("Tick these items of the checklist, or waive them with a reason: %(items)s.")
            raise RuleViolation(
                listing.rules.articles["admission_notice"], reason % {"items": "; ".join(map(str, missing))}
            )
        if (routes := own_routes(listing)) and admits(listing):
            if route not in routes:
                raise RuleViolation(
                    listing.rules.parameter("admission_routes", on=clock.today()).rule,
                    _("Say by which route the venue admits these."),
                )
            listing.answers = {"route": route}
        _check_admission(listing)
    listing.save()
    return propose_decision(listing.case, "propose", outcome=outcome, reasons=reasons, actor=actor)


@transaction.atomic
def approve(decision: Decision, *, actor: User) -> None:
    """A job then publishes the Notice, and carries out the rows."""
    review_decision(decision, "approve", approve=True, actor=actor)
    listing = Listing.objects.get(case=decision.case)
    if decision.outcome == ADMIT:
        _check_admission(listing)
        jobs.run_after_commit(carrying_out.JOB)
    end_consents(listing)
    if listing.applicant_id:
        outcome = (
            phrase("The application is accepted.")
            if decision.outcome == ADMIT
            else phrase("The application is refused.")
        )
        people = compose("{}, {}, {}", decision.proposed_by, actor, clock.now())
        blocks: list[Block] = [
            *worded(facts_of, listing, "applicant", "market"),
            outcome,
            (phrase("Reasons"), decision.reasons),
            *worded(decision_of, listing),
            (phrase("Decided by"), people),
        ]
        title = phrase("Decision on %(case)s") % {"case": listing.case}
        store_document(
            listing.case,
            as_letter(f"{listing.case}-decision", title, lambda: blocks),
            label=phrase("Decision"),
            actor=actor,
        )


def send_back(decision: Decision, *, note: str, actor: User) -> None:
    review_decision(decision, "send_back", approve=False, note=note, actor=actor)
