"""What a listing's case shows."""

from typing import Any

from django.utils.translation import gettext as _

from instruments.listing.conditions import findings
from instruments.listing.editing import editable_states
from instruments.listing.queries import notice_of, outlooks_in_words, progress_of
from instruments.listing.questions import QuestionsForm
from instruments.models import Listing, Offer
from instruments.offers.actions import offer_facts
from portal import clock
from portal.accounts.models import User
from portal.casework.models import Case
from portal.files.uploads import UploadField
from portal.web.facts import answers_in_words, facts_of
from portal.web.vocabulary import term

DECIDED = ("admitting", "admitted")


def offer_kind(listing: Listing) -> str:
    """That of the offer which can come with an admission to its market, if there is one."""
    kinds = (Offer.Kind.DISTRIBUTION, Offer.Kind.RIGHTS)
    return next((kind for kind in kinds if kind in listing.rules.articles and not listing.is_revision), "")


def answers_of(listing: Listing) -> list[tuple[str, str]]:
    facts = facts_of(listing, "market", "applicant", "issuer", "programme")
    if listing.applicant_id is None:
        return facts
    blank = QuestionsForm(listing=listing)
    form = QuestionsForm(blank.initial, listing=listing)
    form.is_valid()
    files = {
        str(field.label): listing.answers.get(name, "")
        for name, field in form.fields.items()
        if isinstance(field, UploadField)
    }
    return [*facts, *((label, said) for label, words in answers_in_words(form) if (said := files.get(label, words)))]


def decision_of(listing: Listing) -> list[tuple[str, str]]:
    """What staff have proposed, or decided."""
    waivers = [(_("Waived: %(name)s") % {"name": term(name)}, reason) for name, reason in listing.waivers.items()]
    route = [(_("Route to admission"), term(listing.answers["route"]))] if listing.answers.get("route") else []
    checked = [(_("Checked"), "\n".join(map(str, listing.checked)))] if listing.checked else []
    return [*facts_of(listing, "first_day", "conditions"), *route, *checked, *waivers]


def page_of(case: Case, viewer: User) -> dict[str, Any]:
    listing, is_decided = case.listing, case.state in DECIDED
    shows_decision = is_decided or (viewer.is_staff and case.state == "approval")
    limit = listing.rules.time_limit(listing.limit, on=clock.today()) if listing.limit else None
    time = (
        [
            (
                _("Time to decide"),
                _("%(days)d trading days (%(rule)s)") % {"days": limit.trading_days, "rule": limit.rule},
            )
        ]
        if limit
        else []
    )
    return {
        "listing": listing,
        "notice": notice_of(listing),
        "outlooks": outlooks_in_words(listing) if case.state != "admitting" else [],
        "facts": [
            *answers_of(listing),
            *facts_of(listing, "signed_by", "received_on", "derogation", "confirmed_on"),
            *time,
        ],
        "findings": []
        if is_decided or case.closed_at
        else findings(listing, listing.first_day if shows_decision else None),
        "decision": decision_of(listing) if shows_decision else [],
        "offer": offer_facts(listing.offer) if listing.offer else [],
        "offer_label": Offer.Kind(kind).label if (kind := offer_kind(listing)) else "",
        "may_edit": case.state in editable_states(viewer),
        "progress": progress_of(listing) if case.state == "admitting" else None,
    }
