from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import F
from django.utils.translation import gettext_lazy as _

from instruments.issuers.queries import own_issuer
from instruments.listing import deciding
from instruments.listing.applying import markets_open_to, programmes_of, unmet
from instruments.listing.conditions import findings
from instruments.listing.workflow import ADMIT, REFUSE
from instruments.lists import cells
from instruments.lists.importer import DATES
from instruments.models import Issuer, Listing
from instruments.terms.forms import PRICE, MarketTermsForm
from membership.admission.forms import SignatureForm
from portal import clock
from portal.accounts.models import User
from portal.language.phrases import english
from portal.rulebook.currencies import all_currencies
from portal.rulebook.markets import Market
from portal.web.forms import (
    ConditionalForm,
    DateField,
    PriceField,
    TextField,
    drop_fields,
    set_choices,
    set_queryset,
    show_only_when,
)
from portal.web.vocabulary import choices, term

# An application gives these once, for all of its rows.
OF_THE_APPLICATION = ("liquidity_provider", "specialist", "issuer_name", "issuer_lei", "settlement_system")
STAFFS_OWN = ("ems", "tick_band", "limit_category", "specialist_group", "is_guaranteed", "settlement_days", "refusal")


class ProgrammeField(forms.ModelChoiceField[Listing]):
    def label_from_instance(self, listing: Listing) -> str:
        return f"{listing.case} · {listing.case.title}"


class StartForm(forms.Form):
    market = forms.ChoiceField(label=_("Market"), widget=forms.RadioSelect)
    issuer = forms.ModelChoiceField(
        Issuer.objects.all(), label=_("Issuer"), help_text=_("It is asked to agree when you sign.")
    )
    programme = ProgrammeField(
        None,
        label=_("Under the programme of"),
        to_field_name="reference",
        required=False,
        empty_label=_("None"),
        help_text=_("A further issue starts with that application's document and answers."),
    )

    def __init__(self, *args: Any, applicant: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_choices(self, "market", [(market.code, market.name) for market in markets_open_to(applicant)])
        set_queryset(self, "programme", programmes := programmes_of(applicant).annotate(reference=F("case__reference")))
        drop_fields(
            self, *(["issuer"] if own_issuer(applicant) else []), *([] if programmes.exists() else ["programme"])
        )


class ListingTermsForm(MarketTermsForm):
    instrument_class = forms.ChoiceField(label=_("Class"))
    refusal = forms.CharField(label=_("Why it is left out"), max_length=300, required=False)

    def __init__(self, *args: Any, listing: Listing, editor: User, **kwargs: Any) -> None:
        super().__init__(*args, market=listing.rules, **kwargs)
        drop_fields(
            self, *(OF_THE_APPLICATION if listing.applicant_id else ()), *(() if editor.is_staff else STAFFS_OWN)
        )


class RowForm(ListingTermsForm):
    is_included = forms.BooleanField(label=_("Include this row"), required=False)
    isin = forms.CharField(label=_("ISIN"))
    name = forms.CharField(label=_("Name"), max_length=200)
    symbol = forms.CharField(label=_("Symbol"), required=False, help_text=_("If empty, its ISIN."))
    currency = forms.ChoiceField(label=_("Currency"), choices=lambda: [(code, code) for code in all_currencies()])
    reference_price = PriceField(
        label=_("Reference price"), help_text=_("It does not trade until it has one."), **PRICE
    )
    starts_inactive = forms.BooleanField(label=_("It is inactive until its provider activates it"), required=False)
    field_order = [
        "is_included",
        "refusal",
        "isin",
        "name",
        "symbol",
        "instrument_class",
        "currency",
        "reference_price",
    ]

    def offer(self, market: Market) -> None:
        set_choices(self, "instrument_class", choices(market.classes))
        self.fields["maturity"].required = market.needs_maturity(on=clock.today())
        for name in ("lot", "ems"):
            self.fields[name].help_text = _("If empty, it takes its default.")

    def clean(self) -> None:
        checks: dict[str, Any] = {"isin": cells.isin, "symbol": cells.symbol}
        if self.cleaned_data.get("is_included", True):
            checks |= dict.fromkeys(DATES, lambda day: cells.coming(day, clock.today()))
        for name, check in checks.items():
            try:
                if self.cleaned_data.get(name):
                    self.cleaned_data[name] = check(self.cleaned_data[name])
            except ValueError as error:
                self.add_error(name, str(error))


def _yes_no_or_as_it_is(label: Any) -> forms.TypedChoiceField:
    options = [("", _("Leave as it is")), ("yes", _("Yes")), ("no", _("No"))]
    return forms.TypedChoiceField(
        label=label, choices=options, coerce=lambda answer: answer == "yes", empty_value=None, required=False
    )


class RowsForm(ListingTermsForm):
    of_class = forms.ChoiceField(label=_("Rows to change"), required=False)
    is_included = _yes_no_or_as_it_is(_("Included"))
    is_guaranteed = _yes_no_or_as_it_is(_("Guaranteed by a central counterparty"))  # type: ignore[assignment]
    automatic_exercise = _yes_no_or_as_it_is(_("Exercised automatically at maturity"))  # type: ignore[assignment]
    starts_inactive = _yes_no_or_as_it_is(_("Admitted as inactive"))
    field_order = ["of_class", "instrument_class", "lot", "ems", "tick_band", "limit_category"]
    empty_label = _("Leave as it is")

    def offer(self, market: Market) -> None:
        set_choices(self, "of_class", [("", _("Every row")), *choices(market.classes)])
        set_choices(self, "instrument_class", [("", self.empty_label), *choices(market.classes)])
        self.fields["instrument_class"].required = False
        self.fields["refusal"] = self.fields.pop("refusal")
        drop_fields(self, "is_acquirer", "free_float", "outstanding", "strike", "barrier")


class SignForm(SignatureForm):
    derogation = TextField(
        label=_("Why the venue should waive the conditions that are not met"),
        required=False,
        help_text=_("Or go back, and meet them."),
    )
    field_order = ["derogation"]

    def __init__(self, *args: Any, listing: Listing, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["is_signed"].label = _("I am that person, and I sign the application above.")
        self.unmet = unmet(listing)
        drop_fields(self, *([] if any(each.can_be_waived for each in self.unmet) else ["derogation"]))


class ProposalForm(ConditionalForm):
    outcome = forms.ChoiceField(
        label=_("Decision"),
        choices=[(ADMIT, _("Approve")), (REFUSE, _("Refuse"))],
        initial=ADMIT,
        widget=forms.RadioSelect,
    )
    first_day = DateField(
        label=_("First trading day"), required=False, help_text=_("With today's date, it takes effect on approval.")
    )
    route = forms.ChoiceField(label=_("Route to admission"), widget=forms.RadioSelect, required=False)
    checked = forms.MultipleChoiceField(label=_("Checklist"), widget=forms.CheckboxSelectMultiple, required=False)
    waive_checklist = TextField(label=_("Reason for waiving any item that is not ticked"), required=False)
    conditions = TextField(
        label=_("Conditions to attach, if any"), required=False, help_text=_("They are published in the Notice.")
    )
    reasons = TextField(label=_("Reasons"))
    show_only_when("outcome", [ADMIT], first_day, route, checked, waive_checklist, conditions)

    def __init__(self, *args: Any, listing: Listing, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        admits = deciding.admits(listing)
        items, routes = (
            deciding.checklist_of(listing.rules) if admits else [],
            deciding.own_routes(listing) if admits else {},
        )
        set_choices(self, "checked", [(english(item), item) for item in items])
        set_choices(self, "route", [(name, f"{term(name)} ({article})") for name, article in routes.items()])
        drop_fields(self, *([] if items else ["checked", "waive_checklist"]), *([] if routes else ["route"]))
        if not admits:
            self.fields["first_day"].label = _("Takes effect on")
            drop_fields(self, "conditions")
        for each in findings(listing, self._day_asked()):
            if each.problem and each.can_be_waived:
                label = _("Reason for waiving: %(name)s (%(rule)s)") % {"name": each.label, "rule": each.rule}
                self.fields[f"waive_{each.name}"] = field = TextField(
                    label=label, help_text=each.problem, required=False
                )
                show_only_when("outcome", [ADMIT], field)
        self.fields["reasons"] = self.fields.pop("reasons")
        self.optional = [name for name in self.fields if name != "first_day"]

    def _day_asked(self) -> Any:
        """Some conditions depend on it."""
        try:
            return self.fields["first_day"].to_python(self["first_day"].value())
        except ValidationError:
            return None


class ChecklistForm(forms.Form):
    items = TextField(label=_("Items"), help_text=_("One on each line."))

    def clean_items(self) -> list[str]:
        return list(dict.fromkeys(filter(None, map(str.strip, self.cleaned_data["items"].splitlines()))))
