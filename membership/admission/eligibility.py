"""The few questions that place a firm in a category of Sec.100.1, or show that it has none."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.admission.models import Category
from portal import clock
from portal.rulebook.markets import Market, get_market
from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures
from portal.web.forms import ConditionalForm, set_choices, show_only_when, yes_or_no

RECOGNITION = _("Is it in ESMA's register of third-country firms, or from a country where the venue may operate?")
HOMES = [("italy", _("Italy")), ("eu", _("Another EU country")), ("outside", _("Outside the EU"))]


@dataclass(frozen=True)
class Eligibility:
    markets: list[str]
    category: str
    is_outside_eu: bool = False
    answers: dict[str, Any] = field(default_factory=dict)


def admission_option(market: Market, name: str) -> bool:
    return bool(market.parameter("admission", on=clock.today()).value.get(name))


def least_resources(markets: Sequence[Market]) -> tuple[int, str]:
    """In euro, with its article."""
    strictest = max((each.parameter("least_resources", on=clock.today()) for each in markets), key=lambda p: p.value)
    return strictest.value, strictest.rule


class MarketsForm(ConditionalForm):
    markets = forms.MultipleChoiceField(label=_("Which markets?"), widget=forms.CheckboxSelectMultiple)

    def __init__(self, *args: Any, offered: Sequence[Market], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_choices(self, "markets", [(market.code, market.name) for market in offered])


class ForeignMemberForm(MarketsForm):
    """For a member that one market took though it was not recognised, which the others ask."""

    is_recognised = yes_or_no(RECOGNITION)


class EligibilityForm(MarketsForm):
    business = forms.ChoiceField(
        label=_("What is the firm authorised to do?"),
        choices=[
            ("dealing", _("To deal on its own account or execute clients' orders, as a bank or investment firm")),
            ("other", _("Other investment services, insurance, asset management or a pension fund")),
            ("own_account", _("Nothing: it trades only on its own account, which needs no authorisation")),
            ("none", _("None of these")),
        ],
        widget=forms.RadioSelect,
    )
    home = forms.ChoiceField(
        label=_("Where is it authorised?"), choices=HOMES, widget=forms.RadioSelect, required=False
    )
    is_recognised = yes_or_no(RECOGNITION, required=False)
    is_company = yes_or_no(
        _("Is it a società per azioni, a società a responsabilità limitata, or the like?"), required=False
    )
    has_resources = yes_or_no(_("Are its financial resources at least %(amount)s euro?"), required=False)
    seat = forms.ChoiceField(
        label=_("Where is it established?"), choices=HOMES, widget=forms.RadioSelect, required=False
    )
    has_agreement = yes_or_no(
        _("Does Consob have an agreement with that country's supervisory authority?"), required=False
    )
    show_only_when("business", ["dealing", "other"], home)
    show_only_when("home", ["outside"], is_recognised)
    show_only_when("business", ["own_account"], is_company, has_resources, seat)
    show_only_when("seat", ["outside"], has_agreement)

    def __init__(self, *args: Any, offered: Sequence[Market], **kwargs: Any) -> None:
        super().__init__(*args, offered=offered, **kwargs)
        question = self.fields["has_resources"]
        question.label = (
            str(question.label) % {"amount": figures.quantity(least_resources(offered)[0])} if offered else ""
        )


def check_eligibility(answers: dict[str, Any]) -> Eligibility:
    """`answers` are those of a valid `EligibilityForm`."""
    markets = [get_market(code) for code in answers["markets"]]
    if answers["business"] == "none":
        raise _refusal(
            markets[0], _("Only an authorised firm, or a company that trades on its own account, can be a member.")
        )
    category = _own_account(answers, markets) if answers["business"] == "own_account" else _authorised(answers, markets)
    return Eligibility(answers["markets"], category.value, "outside" in (answers["home"], answers["seat"]), answers)


def _refusal(market: Market, reason: StrOrPromise, article: str = "eligibility") -> RuleViolation:
    return RuleViolation(market.articles[article], str(reason))


def _authorised(answers: dict[str, Any], markets: list[Market]) -> Category:
    is_dealer = answers["business"] == "dealing"
    if answers["home"] != "outside":
        return (
            (Category.ITALIAN if answers["home"] == "italy" else Category.EU)
            if is_dealer
            else Category.OTHER_AUTHORISED
        )
    return foreign_category(markets, is_dealer=is_dealer, is_recognised=answers["is_recognised"] == "yes")


def foreign_category(markets: list[Market], *, is_dealer: bool, is_recognised: bool) -> Category:
    if is_recognised:
        return Category.THIRD_COUNTRY
    for market in markets:
        if not (is_dealer and admission_option(market, "any_foreign_dealer")):
            reason = _(
                "%(market)s admits a firm from outside the EU only if it is so registered, or from such a country."
            )
            raise _refusal(market, reason % {"market": market.name})
    return Category.EU


def _own_account(answers: dict[str, Any], markets: list[Market]) -> Category:
    if answers["is_company"] != "yes":
        raise _refusal(markets[0], _("A firm with no authorisation must be a company with limited liability."))
    if answers["has_resources"] != "yes":
        raise too_few_resources(markets)
    if answers["has_agreement"] == "no":
        reason = _("An own-account firm from outside the EU can join only once Consob has such an agreement.")
        raise _refusal(markets[0], reason, "consob_agreement")
    return Category.OWN_ACCOUNT


def too_few_resources(markets: Sequence[Market]) -> RuleViolation:
    amount, rule = least_resources(markets)
    reason = _("An own-account firm needs financial resources of at least %(amount)s euro.")
    return RuleViolation(rule, reason % {"amount": figures.quantity(amount)})
