from decimal import Decimal
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from membership.discipline.sanctions.models import CRITERIA, FINE, MEASURES, SUSPENSION, Sanction
from portal.rulebook.markets import market_choices
from portal.web.forms import ConditionalForm, PriceField, QuantityField, TextField, show_only_when

MOST_SUSPENSION_DAYS = 3650
LONG_TEXT = 20_000


def euro_field(label: Any, **options: Any) -> PriceField:
    invalid = _("Enter an amount with no separators but a decimal point, such as 12500 or 12500.50.")
    messages = {"invalid": invalid, "max_decimal_places": invalid}
    return PriceField(label=label, decimal_places=2, min_value=Decimal(0), error_messages=messages, **options)


class MeasuresForm(ConditionalForm):
    measures = forms.MultipleChoiceField(
        label=_("Measures"), choices=MEASURES.items(), widget=forms.CheckboxSelectMultiple, required=False
    )
    fine = euro_field(_("Amount of the fine, in euro"), required=False)
    suspension_days = QuantityField(
        label=_("Days of suspension"),
        help_text=_("Calendar days, starting with the day of the decision."),
        min_value=1,
        max_value=MOST_SUSPENSION_DAYS,
        required=False,
    )
    show_only_when("measures", [FINE], fine)
    show_only_when("measures", [SUSPENSION], suspension_days)


def _criteria() -> dict[str, forms.Field]:
    fields: dict[str, forms.Field] = {
        name: forms.CharField(
            label=format_lazy("{}. {}", number, label),
            max_length=2000,
            widget=forms.Textarea({"rows": 1}),
            required=False,
        )
        for number, (name, label) in enumerate(CRITERIA.items(), 1)
    }
    fields["discovery"].help_text = _("The party reads all ten. Say nothing here of an alert or an inquiry.")
    show_only_when("measures", MEASURES, *fields.values())
    return fields


CriteriaForm: Any = type("CriteriaForm", (MeasuresForm,), _criteria())


class SanctionForm(CriteriaForm):
    reasons = TextField(label=_("Reasons"), help_text=_("The party is told these."), max_length=LONG_TEXT)
    publication = forms.ChoiceField(
        label=_("Publication"), choices=Sanction.Publication, widget=forms.RadioSelect, required=False
    )
    public_summary = TextField(label=_("Public description of the violation"), required=False)
    show_only_when("measures", MEASURES, publication)
    show_only_when("publication", [Sanction.Publication.NAMED, Sanction.Publication.UNNAMED], public_summary)
    # The action asks for them, under their article.
    optional = tuple(CRITERIA)


def sanction_from(data: dict[str, Any]) -> Sanction | None:
    """Of a valid form. It is not stored yet."""
    if not data.get("measures"):
        return None
    return Sanction(
        measures=[name for name in MEASURES if name in data["measures"]],
        criteria={name: data[name] for name in CRITERIA if data.get(name)},
        **{name: data[name] for name in ("fine", "suspension_days")},
        **{name: data.get(name, "") for name in ("reasons", "publication", "public_summary")},
    )


def initial_from(sanction: Sanction) -> dict[str, Any]:
    names = ("measures", "fine", "suspension_days", "reasons", "publication", "public_summary")
    return {name: getattr(sanction, name) for name in names} | dict(sanction.criteria)


class UseOfFinesForm(forms.Form):
    market = forms.ChoiceField(label=_("Market"), choices=market_choices)
    use = TextField(label=_("What fines are used for"))
