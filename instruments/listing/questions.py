"""What an application asks. Each question comes with the market's condition that needs it."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.models import Listing
from instruments.terms.fields import chosen_segments, settlement_systems
from instruments.terms.forms import period_choices
from membership.queries import members_of
from portal import clock
from portal.calculators.kinds import DayField
from portal.files.uploads import UploadField
from portal.web.forms import ConditionalForm, UrlField, drop_fields, set_choices, set_queryset, show_only_when
from portal.web.vocabulary import choices

OWN_DOCUMENT = "own_document"
APPROVED_DOCUMENTS = ("prospectus", "base_prospectus", "registration_document")
LABELS = (
    "commercial_paper",
    "money_market",
    "covered",
    "project",
    "infrastructure",
    "securitised",
    "convertible",
    "green",
    "social",
)
# ExtraMOT Sec.10.1.
CONTENTS = {
    "people": _("Who is responsible for it"),
    "risks": _("Risk factors"),
    "issuer": _("The issuer's history"),
    "originator": _("The originator"),
    "structure": _("The issuer's organisation"),
    "shareholders": _("Major shareholders"),
    "finances": _("Financial information"),
    "transaction": _("Structure of the transaction"),
    "instruments": _("The instruments"),
    "assets": _("The underlying assets"),
}
SECURITISED_CONTENTS = ("originator", "transaction", "assets")
ABOUT_THE_ISSUER = ("people", "issuer", "originator", "structure", "shareholders")
# These are fields of the listing itself, and the rest are kept as its answers.
PARTIES = ("guarantor", "provider", "segment")
QUESTIONS = {
    "route": ("route", "labels"),
    "admission_document": ("guarantor", "document_kind", "has_warning"),
    "document_valid": ("document_dated",),
    "document_public": ("published_on",),
    "document_contents": ("has_listed_shares", "contents"),
    "two_years_accounts": ("has_auditor", "has_interim"),
    "ratings_filed": ("ratings_filed",),
    "supervised": ("is_placed_with_clients",),
    "outside_investors": ("has_outside_investors",),
    "convertible": ("shares_are_listed",),
    "certified": ("certifier", "certifier_is_independent", "certificate"),
    "securitised": ("assurance", "investor_report_url"),
    "infrastructure": ("project_stage", "project_report"),
    "clear_terms": ("has_clear_terms",),
    "separate_assets": ("has_separate_assets",),
    "provider": ("request_period_ms", "starts_inactive"),
    "automatic_exercise": ("automatic_exercise",),
    "kid": ("kid_url",),
    "transferable": ("is_transferable",),
}


def _box(label: Any) -> forms.BooleanField:
    return forms.BooleanField(label=label, required=False)


def _radio(label: Any, options: Any = ()) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=options, widget=forms.RadioSelect, required=False)


class QuestionsForm(ConditionalForm):
    """Any answer can wait. The application's page shows which conditions are still not met."""

    route = _radio(_("Route to admission"))
    is_placed_with_clients = _box(_("The bonds were placed mainly with the issuer's own clients"))
    has_outside_investors = _box(_("They are not all held by the issuer's shareholders"))
    guarantor = forms.ModelChoiceField[Any](
        None,
        label=_("Guarantor"),
        required=False,
        empty_label=_("None"),
        help_text=_("Guarantors are added on the issuer's page."),
    )
    labels = forms.MultipleChoiceField(
        label=_("Kind of bond, if it is not a plain one"),
        choices=lambda: choices(LABELS),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    shares_are_listed = _box(_("The shares into which it converts trade on a regulated market"))
    certifier = forms.CharField(label=_("Who certifies the projects"), max_length=200, required=False)
    certifier_is_independent = _box(
        _("The certifier is expert, independent, and paid so as to have no conflict of interest")
    )
    certificate = UploadField(label=_("The certification"), required=False)
    assurance = _radio(
        _("The securitisation"),
        [
            ("rated", _("Is rated")),
            ("sts", _("Is an STS securitisation")),
            ("report", _("Has an investor report that an institutional investor has verified")),
        ],
    )
    investor_report_url = UrlField(label=_("Address of the investor report"), required=False)
    project_stage = _radio(
        _("The project"),
        [
            ("greenfield", _("Is new, and has an audited financial plan")),
            ("brownfield", _("Is partly or wholly built, and has audited pro-forma accounts")),
        ],
    )
    project_report = UploadField(label=_("That plan, or those accounts"), required=False)

    document_kind = _radio(_("Admission document"))
    document_dated = DayField(label=_("Day on which it was approved"), required=False)
    has_warning = _box(_("Its first page says, in bold, that neither Consob nor the venue has examined it"))
    has_interim = _box(_("It has interim accounts for the half-year after the last annual ones"))
    has_listed_shares = _box(_("The issuer's shares trade on a regulated market or a multilateral facility"))
    contents = forms.MultipleChoiceField(
        label=_("What it covers"), choices=CONTENTS, widget=forms.CheckboxSelectMultiple, required=False
    )
    document_url = UrlField(label=_("Address at which the document is published"), max_length=300, required=False)
    published_on = DayField(label=_("Day from which it is there"), required=False)
    document = UploadField(label=_("Copy of the document"), required=False)
    kid_url = UrlField(
        label=_("Address of the KIDs"),
        max_length=300,
        required=False,
        help_text=_("For each instrument that gives none of its own."),
    )

    provider = forms.ModelChoiceField[Any](
        None,
        label=_("Specialist"),
        required=False,
        empty_label=_("None"),
        help_text=_("It is asked to accept when you sign."),
    )
    segment = forms.ChoiceField(label=_("Segment"), required=False)
    settlement_system = _radio(_("Settlement system"))
    request_period_ms = forms.TypedChoiceField(
        label=_("Period of a request for execution"), coerce=int, empty_value=None, required=False
    )
    starts_inactive = _box(_("Admit them as inactive, for the liquidity provider to activate"))
    wanted_day = DayField(label=_("Preferred first trading day"), required=False)

    automatic_exercise = _box(_("Each is exercised automatically at maturity, if it then has a value"))
    has_clear_terms = _box(_("Their terms are unambiguous, follow the underlying, and provide for adjustments"))
    has_separate_assets = _box(_("The assets behind each issue are kept apart, for its holders alone"))
    has_auditor = _box(_("An auditor is appointed for the current year"))
    ratings_filed = _box(_("Every public rating of the last twelve months is filed"))
    is_transferable = _box(_("The instruments are freely transferable"))

    show_only_when("route", ["supervised_issuer"], is_placed_with_clients)
    show_only_when("route", ["company_or_body"], has_outside_investors)
    show_only_when("labels", ["convertible"], shares_are_listed)
    show_only_when("labels", ["green", "social"], certifier, certifier_is_independent, certificate)
    show_only_when("labels", ["securitised"], assurance)
    show_only_when("assurance", ["report"], investor_report_url)
    show_only_when("labels", ["infrastructure"], project_stage, project_report)
    show_only_when("document_kind", APPROVED_DOCUMENTS, document_dated)
    show_only_when("document_kind", [OWN_DOCUMENT], has_warning, has_interim, has_listed_shares, contents)

    def __init__(self, *args: Any, listing: Listing, **kwargs: Any) -> None:
        saved = listing.answers | {
            "guarantor": listing.guarantor_id,
            "provider": listing.provider_id,
            "segment": listing.segment,
        }
        files = [name for name, field in self.base_fields.items() if isinstance(field, UploadField)]
        kwargs["initial"] = {name: value for name, value in saved.items() if name not in files}
        super().__init__(*args, **kwargs)
        market, today, issuer = listing.rules, clock.today(), listing.issuer
        assert issuer is not None
        self.optional = list(self.fields)
        for name in filter(saved.get, files):
            self.fields[name].help_text = _("%(name)s is attached. Another would take its place.") % {
                "name": saved[name]
            }
        routes = market.option("admission_routes", on=today) or []
        words = dict(choices(row["route"] for row in routes))
        set_choices(self, "route", [(row["route"], f"{words[row['route']]} ({row['article']})") for row in routes])
        set_choices(self, "document_kind", choices(market.option("admission_documents", on=today) or []))
        is_led = market.is_provider_led(on=today)
        set_choices(self, "segment", [*([] if is_led else [("", _("None"))]), *choices(chosen_segments(market))])
        set_choices(self, "settlement_system", choices(settlement_systems(market, on=today)))
        set_choices(self, "request_period_ms", period_choices(market))
        set_queryset(self, "guarantor", issuer.guarantors.all())
        set_queryset(self, "provider", members_of(market.code))
        if is_led:
            self.fields["provider"].label = _("Liquidity provider")
        conditions = [row["condition"] for row in market.option("listing_conditions", on=today)]
        drop_fields(
            self, *(name for condition, names in QUESTIONS.items() if condition not in conditions for name in names)
        )
        drop_fields(
            self, *([] if issuer.is_vehicle else ["has_separate_assets"]), *([] if market.segments else ["segment"])
        )
