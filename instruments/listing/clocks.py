"""An application's two times: the venue's to decide, and its own to be completed (SeDeX Sec.20; ExtraMOT 224)."""

from django.db import transaction
from django.utils.translation import gettext as _

from instruments.issuers.queries import live_instruments
from instruments.listing.consents import end_consents
from instruments.models import Listing
from portal import clock
from portal.accounts.models import User
from portal.casework.actions import close_by_itself
from portal.casework.models import Case
from portal.casework.workflows import Deadline
from portal.language.phrases import phrase
from portal.rulebook.calendars import ONE_DAY
from portal.rulebook.refusal import RuleViolation

USUAL, FIRST = "instrument_decision", "first_instrument_decision"
WAITING_FOR_APPLICANT = ("information", "paused")


def has_clock(listing: Listing) -> bool:
    return listing.rules.option(USUAL, on=clock.today()) is not None


def _limit_name(listing: Listing) -> str:
    """The longer one is for an issuer with nothing listed, or a document that no earlier application had."""
    earlier = Listing.objects.filter(
        issuer=listing.issuer, case__state="admitted", answers__document_url=listing.answers.get("document_url", "")
    )
    is_known = live_instruments().filter(issuer=listing.issuer).exists() and earlier.exists()
    return FIRST if not is_known and listing.rules.option(FIRST, on=clock.today()) else USUAL


def start(case: Case, note: str, actor: User) -> None:
    listing = case.listing
    listing.confirmed_on, listing.limit = clock.today(), _limit_name(listing) if has_clock(listing) else ""
    listing.save()


def from_zero(case: Case) -> Deadline | None:
    listing, today = case.listing, clock.today()
    limit = listing.rules.time_limit(listing.limit, on=today) if listing.limit else None
    return Deadline(limit.ends(today), limit.rule) if limit else None


def pause(case: Case, note: str, actor: User) -> None:
    listing, today = case.listing, clock.today()
    assert case.deadline is not None
    listing.days_left = listing.rules.calendar.count(today + ONE_DAY, case.deadline + ONE_DAY)
    listing.save()


def with_days_left(case: Case) -> Deadline:
    listing, today = case.listing, clock.today()
    return Deadline(
        listing.rules.calendar.add(today, listing.days_left or 0),
        listing.rules.time_limit(listing.limit, on=today).rule,
    )


def lapse(case: Case) -> Deadline | None:
    """From its last receipt. Where the venue has itself used that time up, from today."""
    listing, today = case.listing, clock.today()
    if not listing.rules.option("lapse", on=today):
        return None
    limit = listing.rules.time_limit("lapse", on=today)
    ends = limit.ends(listing.received_on or today)
    return Deadline(ends if ends > today else limit.ends(today), limit.rule)


def check_not_lapsed(case: Case) -> None:
    """The job may not have come round yet."""
    if case.state in WAITING_FOR_APPLICANT and case.is_overdue:
        raise RuleViolation(case.deadline_rule, _("The application has lapsed."))


@transaction.atomic
def lapse_due() -> None:
    late = Case.objects.filter(listing__isnull=False, state__in=WAITING_FOR_APPLICANT, deadline__lt=clock.today())
    for case in late.select_for_update(no_key=True, of=["self"]):
        close_by_itself(
            case, "lapsed", summary=phrase("Lapsed, since it was not completed in time"), note=case.deadline_rule
        )
        end_consents(case.listing)
