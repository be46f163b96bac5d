"""The word of a liquidity provider, a specialist or an issuer on someone else's application."""

import hashlib
from typing import Any

from django.utils.translation import gettext_lazy as _

from instruments.issuers.queries import APPLICANTS, LISTING_VIEWERS
from instruments.models import Consent, Listing
from portal.accounts.models import Organisation, User
from portal.accounts.roles import Role
from portal.casework.actions import close_by_itself, open_case
from portal.casework.models import Case
from portal.casework.queries import people_of_parties
from portal.casework.workflows import State, Transition, Workflow
from portal.language.phrases import compose, phrase, worded
from portal.notifications.actions import notify

ANSWERERS = (*APPLICANTS, Role.SPECIALIST)
MOST_SHOWN = 100


def digest_of(listing: Listing) -> str:
    return hashlib.sha256(" ".join(listing.rows.order_by("isin").values_list("isin", flat=True)).encode()).hexdigest()


def _asked_of(listing: Listing) -> dict[str, Organisation]:
    parties = {Consent.Role.PROVIDER.value: listing.provider, Consent.Role.ISSUER.value: listing.issuer}
    return {role: party for role, party in parties.items() if party and party.pk != listing.applicant_id}


def consent_of(listing: Listing, role: str) -> Consent | None:
    """The latest that was asked of the party now named, about the instruments now in it."""
    party = _asked_of(listing).get(role)
    latest = listing.consents.filter(role=role, organisation=party.pk if party else 0).select_related("case").first()
    return latest if latest and latest.digest == digest_of(listing) else None


def ask_for_consents(listing: Listing, *, actor: User) -> None:
    """Part of signing. One that was given, or is still being considered, is not asked for again."""
    standing = []
    for role, party in _asked_of(listing).items():
        consent = consent_of(listing, role)
        if consent is None or consent.case.state not in ("asked", "given"):
            title = phrase("%(applicant)s applies to %(market)s") % {
                "applicant": listing.applicant,
                "market": listing.rules.name,
            }
            case = open_case(
                WORKFLOW, title=title, summary=worded(str, Consent.Role(role).label), parties=[party], actor=actor
            )
            consent = listing.consents.create(case=case, organisation=party, role=role, digest=digest_of(listing))
        standing.append(consent.pk)
    end_consents(listing, but=standing)


def end_consents(listing: Listing, *, but: list[int] | None = None) -> None:
    waiting = Case.objects.filter(consent__listing=listing, closed_at=None).exclude(consent__in=but or [])
    for case in waiting.select_for_update(no_key=True, of=["self"]):
        close_by_itself(case, "ended", summary=phrase("The application has ended, or has changed"))


def _page(case: Case, viewer: User) -> dict[str, Any]:
    consent = case.consent
    rows = consent.listing.rows.all() if consent.digest == digest_of(consent.listing) else consent.listing.rows.none()
    return {"consent": consent, "listing": consent.listing, "rows": rows[:MOST_SHOWN], "count": rows.count()}


def _tell_application(answer: Any) -> Any:
    def effect(case: Case, note: str, actor: User) -> None:
        application = case.consent.listing.case
        summary = compose("{}: {}", case.consent.organisation, answer)
        application.timeline.create(actor=actor, summary=summary, body=note)
        notify(
            [*people_of_parties(application), *filter(None, [application.owner])],
            compose("{}: {}", application, summary),
            application.get_absolute_url(),
        )

    return effect


WORKFLOW = Workflow(
    kind="consent",
    label=_("Consent to an application"),
    prefix="CON",
    staff_roles=LISTING_VIEWERS,
    party_roles=ANSWERERS,
    template="instruments/consent.html",
    context=_page,
    states={
        "asked": State(_("Yet to answer"), _("Read what is asked, and accept or decline."), ANSWERERS, "warn"),
        "given": State(_("Accepted"), tone="good"),
        "declined": State(_("Declined"), tone="bad"),
        "ended": State(_("No longer asked"), tone="quiet"),
    },
    transitions={
        "accept": Transition(
            _("Accept"), _("Accepted"), ("asked",), "given", ANSWERERS, effect=_tell_application(_("Accepted"))
        ),
        "decline": Transition(
            _("Decline"),
            _("Declined"),
            ("asked",),
            "declined",
            ANSWERERS,
            needs_note=True,
            is_main=False,
            effect=_tell_application(_("Declined")),
        ),
    },
)
