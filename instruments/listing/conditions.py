"""The conditions of admission that software can check. A market's data names those that apply, with their articles."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from instruments.issuers.models import Standing
from instruments.listing.consents import consent_of
from instruments.listing.queries import row_numbers
from instruments.listing.questions import ABOUT_THE_ISSUER, CONTENTS, OWN_DOCUMENT, SECURITISED_CONTENTS
from instruments.models import Consent, Filing, Listing, ListingRow
from instruments.terms.checks import is_in_issuers_group
from instruments.terms.fields import settlement_systems
from membership.queries import members_of
from portal import clock
from portal.rulebook.refusal import RuleViolation
from portal.rulebook.time_limits import add_months
from portal.templatetags import figures
from portal.web.vocabulary import term

# Without these the instrument could not trade, or the application is not the applicant's to make.
FIXED = ("route", "provider", "provider_accepts", "specialist_accepts", "issuer_agrees", "rights_offer", "settleable")
# These are asked for when the application is signed, so they cannot hold its signature up.
CONSENTS = ("provider_accepts", "specialist_accepts", "issuer_agrees")
MET = ""


@dataclass(frozen=True)
class Finding:
    name: str
    rule: str
    # Empty where it is met.
    problem: str

    @property
    def label(self) -> str:
        return term(self.name)

    @property
    def is_consent(self) -> bool:
        return self.name in CONSENTS

    @property
    def can_be_waived(self) -> bool:
        return self.name not in FIXED


def condition_articles(listing: Listing) -> dict[str, str]:
    return {row["condition"]: row["article"] for row in listing.rules.option("listing_conditions", on=clock.today())}


def findings(listing: Listing, first_day: date | None = None) -> list[Finding]:
    """Those that apply. A list that staff load is held only to what concerns its rows."""
    checks, found = _Checks(listing, first_day), []
    for name, article in condition_articles(listing).items():
        check: Callable[[], str | None] = getattr(checks, name)
        if (listing.applicant_id or name == "rights_offer") and (problem := check()) is not None:
            rule = checks.route_row.get("article", article) if name == "route" else article
            found.append(Finding(name, rule, problem))
    return found


def refuse(failing: list[Finding]) -> None:
    """Under the first one's article. The others are named too, so that all show at once."""
    if failing:
        others = [f"{each.label} ({each.rule}): {each.problem}" for each in failing[1:]]
        raise RuleViolation(failing[0].rule, " ".join([*others, f"{failing[0].label}: {failing[0].problem}"]))


def _unless(is_met: object, problem: str) -> str:
    return MET if is_met else problem


class _Checks:
    """Each method is a condition. It gives the problem, `MET`, or None where it does not apply."""

    def __init__(self, listing: Listing, first_day: date | None) -> None:
        self.listing, self.market, self.answers = listing, listing.rules, listing.answers
        self.today, self.first_day = clock.today(), first_day
        self.filed_on = listing.received_on or self.today
        self.labels: list[str] = self.answers.get("labels", [])
        self.rows: QuerySet[ListingRow] = listing.rows.filter(is_included=True, action=ListingRow.Action.ADMIT)
        # A guarantor meets the conditions in the issuer's place.
        self.obligor: Standing | None = listing.guarantor or listing.issuer

    def _value(self, name: str) -> Any:
        return self.market.option(name, on=self.today)

    def _day(self, name: str) -> date | None:
        return date.fromisoformat(self.answers[name]) if self.answers.get(name) else None

    def _declared(self, *names: str) -> str:
        return _unless(all(self.answers.get(name) for name in names), _("The applicant has not declared this."))

    def _no_rows(self, condition: Q, problem: str) -> str:
        numbers = row_numbers(self.rows.filter(condition))
        return numbers and _("%(problem)s Rows: %(rows)s.") % {"problem": problem, "rows": numbers}

    def _consent(self, role: str) -> str:
        consent = consent_of(self.listing, role)
        if consent is None:
            return _("It is asked for when the application is signed.")
        return _unless(consent.case.state == "given", f"{consent.organisation}: {consent.case.status}.")

    @cached_property
    def route_row(self) -> dict[str, Any]:
        return next(
            (row for row in self._value("admission_routes") or [] if row["route"] == self.answers.get("route")), {}
        )

    @cached_property
    def accounts(self) -> list[Filing]:
        """The last filing for each year, newest first."""
        filings = Filing.objects.filter(
            kind="annual_accounts", issuer=self.listing.issuer, guarantor=self.listing.guarantor
        )
        return list(filings.order_by("-day", "-pk").distinct("day"))

    def _is_by(self, route: str) -> bool:
        return bool(self.answers.get("route") == route)

    def route(self) -> str:
        return _unless(
            self.route_row.get("on_request"),
            _("Only the venue can start an admission by this route.") if self.route_row else _("Choose a route."),
        )

    def issuer_agrees(self) -> str | None:
        return None if self.listing.applicant_id == self.listing.issuer_id else self._consent(Consent.Role.ISSUER)

    def admission_document(self) -> str:
        if not (self.answers.get("document_kind") and self.answers.get("document_url")):
            return _("Give its kind, and the address at which it is published.")
        is_own = self.answers["document_kind"] == OWN_DOCUMENT
        return _unless(
            not is_own or self.answers.get("has_warning"),
            _("Its first page must say that no authority has examined it."),
        )

    def document_valid(self) -> str | None:
        kind, dated, start = (
            self.answers.get("document_kind"),
            self._day("document_dated"),
            self.first_day or self.today,
        )
        if kind == OWN_DOCUMENT:
            if not (self._value("interim_accounts") and self.accounts):
                return None
            is_recent = start <= self.market.time_limit("interim_accounts", on=self.today).ends(self.accounts[0].day)
            return _unless(
                is_recent or self.answers.get("has_interim"),
                _("The last annual accounts are too old to stand without interim ones."),
            )
        if kind == "offer_document":
            return None
        if dated is None or dated > self.filed_on:
            return _("It must have been approved by the day of the application.")
        ends = self.market.time_limit("document_validity", on=self.today).ends(dated)
        return _unless(start <= ends, _("It is valid only until %(day)s.") % {"day": date_format(ends)})

    def document_public(self) -> str:
        day = self._day("published_on")
        return _unless(
            day and day < (self.first_day or date.max),
            _("It must be on the issuer's website by the day before trading starts."),
        )

    def document_contents(self) -> str | None:
        if self.answers.get("document_kind") != OWN_DOCUMENT:
            return None
        needed = [name for name in CONTENTS if name not in SECURITISED_CONTENTS or "securitised" in self.labels]
        if self.answers.get("has_listed_shares"):
            spared = {*ABOUT_THE_ISSUER, *(["risks"] if "convertible" in self.labels else [])}
            needed = [name for name in needed if name not in spared]
        missing = "; ".join(str(CONTENTS[name]) for name in needed if name not in self.answers.get("contents", []))
        return missing and _("It lacks: %(parts)s.") % {"parts": missing}

    def sound_issuer(self) -> str:
        body, least = self.obligor, self._value("least_own_funds")
        is_vehicle = self.listing.issuer and self.listing.issuer.is_vehicle
        problem = _(
            "The issuer or its guarantor needs prudential supervision, risk controls and own funds of "
            "%(least)s euro, unless the issuer exists only to issue."
        )
        is_sound = body and body.is_supervised and body.has_risk_controls and (body.own_funds or 0) >= least
        return _unless(is_sound or is_vehicle, problem % {"least": figures.quantity(least)})

    def supervised(self) -> str | None:
        if not self._is_by("supervised_issuer"):
            return None
        if not any(body and body.is_supervised for body in (self.listing.issuer, self.listing.guarantor)):
            return _("Neither the issuer nor a guarantor is under prudential supervision.")
        return _unless(
            not self.answers.get("is_placed_with_clients"),
            _("Bonds that were placed mainly with the issuer's own clients belong on EuroTLX."),
        )

    def _audited(self, years: int) -> str:
        """The last financial year is one that ended at most 18 months ago, since its accounts have six months."""
        if not self.accounts or add_months(self.accounts[0].day, 18) < self.filed_on:
            return _("File the annual accounts of the last financial year, on the issuer's page.")
        latest, before = self.accounts[0], add_months(self.accounts[0].day, -12)
        if latest.details["opinion"] in ("adverse", "unaudited"):
            return _("The last accounts need an auditor's opinion that is not adverse.")
        is_young = self.obligor is not None and self.obligor.founded_on >= before
        has_both = any(add_months(before, -6) <= each.day <= add_months(before, 6) for each in self.accounts[1:])
        return _unless(years == 1 or is_young or has_both, _("File the annual accounts of the year before too."))

    def two_years_accounts(self) -> str:
        return self._audited(2) or self._declared("has_auditor")

    def one_year_accounts(self) -> str | None:
        return self._audited(1) if self._is_by("company_or_body") and "infrastructure" not in self.labels else None

    def ratings_filed(self) -> str:
        return self._declared("ratings_filed")

    def outside_investors(self) -> str | None:
        return self._declared("has_outside_investors") if self._is_by("company_or_body") else None

    def _segments(self) -> set[str]:
        return {
            each or self.listing.segment for each in self.rows.order_by().values_list("segment", flat=True).distinct()
        } or {self.listing.segment}

    def _is_professional(self) -> bool:
        return self._segments() <= set(self.market.restrictions(on=self.today))

    def professional_segment(self) -> str | None:
        problem = _("By this route, it trades on a segment for professional investors.")
        return _unless(self._is_professional(), problem) if self._is_by("company_or_body") else None

    def convertible(self) -> str | None:
        if "convertible" not in self.labels:
            return self._no_rows(Q(conversion_ends__isnull=False), _("Say that the bonds are convertible.")) or None
        return self._declared("shares_are_listed") or self._no_rows(
            Q(conversion_ends=None), _("Give the last trading day for conversion.")
        )

    def certified(self) -> str | None:
        return (
            self._declared("certifier", "certifier_is_independent", "certificate")
            if {"green", "social"} & set(self.labels)
            else None
        )

    def securitised(self) -> str | None:
        if "securitised" not in self.labels:
            return None
        is_met = self.answers.get("assurance") in ("rated", "sts") or self.answers.get("investor_report_url")
        return _unless(
            is_met, _("With no rating, it must be an STS securitisation, or have a verified investor report.")
        )

    def infrastructure(self) -> str | None:
        return self._declared("project_stage", "project_report") if "infrastructure" in self.labels else None

    def underlying(self) -> str:
        return self._no_rows(
            Q(underlying="") | Q(underlying_kind=""), _("Name the underlying, and its kind.")
        ) or self._no_rows(
            ~Q(underlying_kind__in=self._value("underlyings")),
            _("The underlying is of a kind that needs the venue's leave."),
        )

    def clear_terms(self) -> str:
        return self._declared("has_clear_terms")

    def separate_assets(self) -> str | None:
        return self._declared("has_separate_assets") if self.listing.issuer and self.listing.issuer.is_vehicle else None

    def provider(self) -> str:
        is_member = members_of(self.market.code).filter(pk=self.listing.provider_id or 0).exists()
        return _unless(is_member, _("Name one that is a member of %(market)s.") % {"market": self.market.name})

    def provider_accepts(self) -> str | None:
        return (
            None
            if self.listing.provider_id in (None, self.listing.applicant_id)
            else self._consent(Consent.Role.PROVIDER)
        )

    specialist_accepts = provider_accepts

    def specialist(self) -> str | None:
        """ExtraMOT 300 to 315."""
        listing = self.listing
        if self._is_professional():
            return None
        if listing.applicant_id != listing.issuer_id and listing.provider_id != listing.applicant_id:
            return _("A member that applies must itself be the specialist.")
        return self.provider()

    def outside_specialist(self) -> str | None:
        listing = self.listing
        if not listing.provider:
            return (
                self.provider() if self.rows.filter(instrument_class=next(iter(self.market.classes))).exists() else None
            )
        return _unless(
            not is_in_issuers_group(listing.provider, listing.issuer, ""),
            _("%(name)s is in the issuer's group.") % {"name": listing.provider},
        )

    def parity(self) -> str:
        return self._no_rows(
            Q(parity=None, instrument_class__in=self._value("classes_with_parity")), _("Its class needs a parity.")
        )

    def automatic_exercise(self) -> str:
        problem = _("It must be exercised automatically at maturity.")
        return (
            MET
            if self.answers.get("automatic_exercise")
            else self._no_rows(Q(automatic_exercise=False, maturity__isnull=False), problem)
        )

    def kid(self) -> str:
        return MET if self.answers.get("kid_url") else self._no_rows(Q(kid_url=""), _("Give the address of the KID."))

    def transferable(self) -> str:
        return self._declared("is_transferable")

    def settleable(self) -> str:
        chosen, segment = self.answers.get("settlement_system"), self.listing.segment
        problem = _("Choose a settlement system that serves the segment.")
        return _unless(chosen in settlement_systems(self.market, segment, on=self.today), problem)

    def substitute(self) -> str:
        issuer = self.listing.issuer
        return _unless(
            issuer and issuer.substitute_name and issuer.substitute_email,
            _("Name a substitute for the contact, on the issuer's page."),
        )

    def rights_offer(self) -> str | None:
        classes = [name for name, each in self.market.classes.items() if each.segment]
        has_rights = self.rows.filter(instrument_class__in=classes).exists()
        if not has_rights and not self.listing.offer:
            return None
        return _unless(
            has_rights and self.listing.offer,
            _("Unexercised rights, and only they, are admitted with the terms of their offer."),
        )
