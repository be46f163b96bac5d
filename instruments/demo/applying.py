"""A fictional issuer's answers, and each step of its application."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from instruments.issuers.actions import save_issuer
from instruments.life import filing
from instruments.life.forms import OF_INSTRUMENT, OF_ISSUER
from instruments.listing import applying, deciding, loading
from instruments.listing.carrying_out import carry_out_listings
from instruments.listing.consents import ANSWERERS
from instruments.listing.questions import QuestionsForm
from instruments.models import Filing, Instrument, Issuer, Listing
from instruments.terms.fields import chosen_segments, settlement_systems
from membership.admission.letters import hash_of
from membership.demo.applying import PHONE, fictional_lei
from membership.models import Application
from portal import clock
from portal.accounts.models import User
from portal.api.forms import bind
from portal.casework.actions import take_step
from portal.files.importing import ReadOptions
from portal.files.uploads import TABLES, Upload, check_upload
from portal.language.phrases import english
from portal.rulebook.markets import get_market
from portal.rulebook.time_limits import add_months
from portal.tables.export import to_csv

WEBSITE = "https://issuer.example"
DECLARED = ("has_clear_terms", "has_auditor", "ratings_filed", "is_transferable", "automatic_exercise")


def register_issuer(person: User, name: str, *, years: int = 2, **changes: Any) -> Issuer:
    """A bank, with its accounts for the last years."""
    contacts = {
        f"{who}_{what}": value
        for who in ("contact", "substitute")
        for what, value in (("name", f"Demo {who}"), ("email", f"{who}@issuer.example"), ("phone", PHONE))
    }
    standing = {
        "is_supervised": True,
        "has_risk_controls": True,
        "own_funds": 400_000_000,
        "founded_on": date(1998, 5, 4),
    }
    particulars = {
        "name": name,
        "lei": fictional_lei(person.pk),
        "address": "Milano",
        "website": WEBSITE,
        "language": "en",
    }
    issuer = save_issuer(Issuer(**particulars | standing | contacts | changes), actor=person)
    last = add_months(clock.today(), -4).year - 1
    for year in range(last - years + 1, last + 1):
        file(
            issuer, "annual_accounts", person, year_end=date(year, 12, 31), opinion="clean", url=f"{WEBSITE}/{year}.pdf"
        )
    return issuer


def file(subject: Issuer | Instrument, kind: str, actor: User, **answers: object) -> Filing:
    if isinstance(subject, Issuer):
        return filing.file_for_issuer(subject, bind(OF_ISSUER[kind], answers, issuer=subject), actor=actor)
    return filing.file_for_instrument(subject, bind(OF_INSTRUMENT[kind], answers, instrument=subject), actor=actor)


def as_file(name: str, rows: Sequence[Mapping[str, object]]) -> Upload:
    """Each row gives its cells by their columns' names."""
    header = list(dict.fromkeys(column for row in rows for column in row))
    table: list[Sequence[object]] = [header, *([row.get(column, "") for column in header] for row in rows)]
    return check_upload(f"{name}.csv", to_csv(table), TABLES)


def answer(listing: Listing, actor: User, **changes: object) -> None:
    market, today = listing.rules, clock.today()
    usual = {
        **dict.fromkeys(DECLARED, True),
        "route": "supervised_issuer",
        "document_kind": "prospectus",
        "document_dated": add_months(today, -1),
        "published_on": add_months(today, -1),
        "document_url": f"{WEBSITE}/prospectus.pdf",
        "kid_url": f"{WEBSITE}/kids/",
        "settlement_system": settlement_systems(market, on=today)[0],
        "segment": chosen_segments(market)[0] if market.is_provider_led(on=today) else "",
    }
    asked = QuestionsForm(listing=listing).fields
    answers = {name: value for name, value in usual.items() if name in asked} | changes
    applying.save_answers(listing, bind(QuestionsForm, answers, listing=listing), actor=actor)


def draft(
    market: str, rows: Sequence[Mapping[str, object]], actor: User, *, issuer: Issuer | None = None, **answers: object
) -> Listing:
    listing = applying.start_application(get_market(market), issuer=issuer, actor=actor)
    answer(listing, actor, **answers)
    loading.load_rows(listing, as_file("instruments", rows), ReadOptions(market, "."), actor=actor)
    return listing


def sign(listing: Listing, actor: User, derogation: str = "") -> Listing:
    listing.refresh_from_db()
    text_hash = hash_of(applying.text_to_sign(listing))
    applying.sign_application(
        listing, signs_as=Application.Signer.values[0], derogation=derogation, text_hash=text_hash, actor=actor
    )
    return listing


def review(listing: Listing, staff: User) -> Listing:
    """Each party that was asked accepts, and staff find it complete."""
    for consent in listing.consents.filter(case__state="asked"):
        take_step(
            consent.case, "accept", actor=User.objects.with_role(ANSWERERS, [consent.organisation]).earliest("pk")
        )
    take_step(listing.case, "confirm", actor=staff)
    return listing


def propose(listing: Listing, staff: User, **changes: Any) -> Listing:
    usual: dict[str, Any] = {
        "reasons": "It meets each condition.",
        "first_day": listing.rules.calendar.on_or_after(clock.today()),
        "checked": list(map(english, deciding.checklist_of(listing.rules))),
        "route": next(iter(deciding.own_routes(listing)), ""),
    }
    deciding.propose(listing, **usual | changes, actor=staff)
    return listing


def approve(listing: Listing, approver: User) -> Listing:
    decision = listing.case.pending_decision()
    assert decision is not None
    deciding.approve(decision, actor=approver)
    carry_out_listings()
    listing.refresh_from_db()
    return listing
